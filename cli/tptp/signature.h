/* The sorts and symbols of a TPTP theory, and the axioms that tell its terms apart. */
#ifndef CLI_TPTP_SIGNATURE_H
#define CLI_TPTP_SIGNATURE_H

#include "engine/syntax/program.h"

struct signature {
    const struct li_program *program;
    struct li_text types, axioms; /* of all that has been used so far */
    size_t line_count;
    void *declared;               /* a tsearch tree of spellings */
    struct li_text *unless_alias; /* by sort: "N = "x" | " for each name that stands for another */
};

void signature_open(struct signature *signature, const struct li_program *program,
                    struct li_statement *const *statements, size_t count);
void signature_close(struct signature *signature);

/* Adds any bytes in a form that may stand within either kind of quotes, or in a comment. */
void add_escaped(struct li_text *out, const char *bytes, const char *also_escaped);

/* Each adds a spelling to `out`, and declares it when it is first used. */
void add_sort(struct signature *signature, struct li_text *out, uint16_t sort);
void add_name(struct signature *signature, struct li_text *out, uint16_t sort, const char *name);
void add_symbol(struct signature *signature, struct li_text *out, uint32_t number);
void add_builtin(struct signature *signature, struct li_text *out, const struct li_expr *call);
void add_definedness(struct signature *signature, struct li_text *out, const struct li_expr *call);
void add_conversion(struct signature *signature, struct li_text *out, uint16_t from, uint16_t to);

/* Add "![A0: sort, A1: sort]: " and "(A0, A1)" for the arguments of a symbol, if it has any. */
void add_for_all_arguments(struct signature *signature, struct li_text *out,
                           const struct li_symbol *symbol);
void add_arguments(struct li_text *out, const struct li_symbol *symbol);

#endif
