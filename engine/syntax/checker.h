/* The state of checking one statement: what its names mean, and the sorts of its terms. */
#ifndef LI_SYNTAX_CHECKER_H
#define LI_SYNTAX_CHECKER_H

#include "engine/syntax/reader.h"

struct li_checker {
    struct li_reader *reader;
    struct li_statement *statement; /* NULL for a ground term */
    li_exprs comparisons;           /* and `matches`: their sorts wait for the whole statement */
};

/* Functions that return false have reported why. */

/* resolve.c */

/* With LI_ANY_SORT, an application keeps its own sort, and other terms are left for later. */
bool li_resolve_term(struct li_checker *checker, struct li_expr *term, uint16_t sort);
bool li_resolve_condition(struct li_checker *checker, struct li_expr *condition);

bool li_is_declared(const struct li_program *program, const char *constant, uint16_t sort);

/* As li_clock_named, for a term that is not yet resolved. */
enum li_builtin li_clock_of(const struct li_program *program, const struct li_expr *term);

/* sorts.c */

/* Notes that a variable stands in a position of `sort`. */
bool li_use_variable(struct li_checker *checker, struct li_expr *variable, uint16_t sort);

/* Whether a value of sort `own` may stand where `wanted` is. */
bool li_sort_fits(uint16_t own, uint16_t wanted);
bool li_settle_sorts(struct li_checker *checker);

/* literals.c */

/* Makes a word or a string a constant of `sort`. */
bool li_make_constant(struct li_reader *reader, struct li_expr *name, uint16_t sort);

bool li_check_service(struct li_reader *reader, const struct li_expr *constant);

/* Validates the windows, networks, patterns and file names that are written into a built-in. */
bool li_check_literals(struct li_reader *reader, struct li_expr *builtin);

#endif
