/*
 * The state of reading one program, and the passes that share it. Each pass reports its errors and
 * carries on, so that one run finds several; a program with any error is thrown away.
 */
#ifndef LI_SYNTAX_READER_H
#define LI_SYNTAX_READER_H

#include "engine/syntax/dictionary.h"
#include "engine/values/date.h"

/* What the parser leaves where the checker has yet to tell a name's meaning. Both use `name`. */
enum {
    LI_RAW_WORD = LI_EXPR_OR + 1, /* with any arguments */
    LI_RAW_STRING
};

#define LI_NOWHERE ((struct li_span){LI_NONE, 0, 0})

enum li_declaration_kind {
    LI_DECLARE_SORT,
    LI_DECLARE_OPEN,
    LI_DECLARE_CLOSED,
    LI_DECLARE_FUNCTION,
    LI_DECLARE_ACTION,
    LI_DECLARE_CONSTANT,
};

/* from "PATH" [columns ("HEADING" [optional], ...)] [dates ORDER] */
struct li_list_source {
    const struct li_expr *path;     /* NULL: the predicate has no list */
    const char *const *headings;    /* one for each argument, or NULL */
    bool is_optional[LI_MAX_ARITY]; /* a row whose cell for that argument is empty states nothing */
    enum li_date_order date_order;
};

struct li_declaration {
    enum li_declaration_kind kind;
    const struct li_expr *shape;  /* the name, with sorts for arguments */
    const struct li_expr *result; /* the sort of a function or a constant */
    struct li_list_source list;
    uint32_t symbol; /* once it is declared; LI_NONE if it is at fault */
};

typedef LI_VECTOR(struct li_expr *) li_exprs;

/* Shared by a program and all that it follows. */
struct li_tally {
    unsigned errors, lone_variables, zones;
    size_t parts, binding_steps;
    bool has_stopped; /* at a limit or without memory, so nothing more is reported */
};

enum {
    LI_MESSAGE_BYTES = 1024
};

struct li_reader {
    struct li_program *program;
    struct li_arena *arena;
    struct li_tally *tally;
    bool is_request;         /* strings hold real names, so any byte stands for itself */
    const int64_t *now;      /* of the request that a term belongs to, or NULL */
    bool lacks_declarations; /* some were lost to an error, so an unknown name is no news */
    LI_VECTOR(struct li_declaration) declarations;
    li_exprs includes; /* strings */
    li_exprs follows;  /* the built-ins, once checked */
    char hint[LI_MESSAGE_BYTES];
};

/* reader.c. The reporting functions return false, for their callers to pass on. */

bool li_fail(struct li_reader *reader, struct li_span span, const char *hint, const char *format,
             ...) LI_PRINTF(4, 5);
bool li_out_of_memory(struct li_reader *reader);

/* Ends the reading after an error that would only repeat itself. */
bool li_abandon(struct li_reader *reader);

/* Lasts until the next call. */
const char *li_hint(struct li_reader *reader, const char *format, ...) LI_PRINTF(2, 3);

/* These return NULL after reporting. */
void *li_reader_copy(struct li_reader *reader, const void *items, size_t count, size_t size);
struct li_expr **li_exprs_copy(struct li_reader *reader, struct li_expr *const *exprs,
                               size_t count);
struct li_expr *li_expr_new(struct li_reader *reader, unsigned kind, struct li_span span,
                            struct li_expr *const *arguments, size_t count);

/* Copies the path and the text, and makes them the program's last file. */
bool li_add_file(struct li_reader *reader, const char *path, const char *text, size_t length,
                 uint32_t list_of);
void li_reader_free(struct li_reader *reader);

/* The passes, in order. */

void li_parse_file(struct li_reader *reader, uint32_t file);
void li_declare_all(struct li_reader *reader);
void li_read_rows(struct li_reader *reader, uint32_t file, struct li_list_source source);
bool li_check_statement(struct li_reader *reader, struct li_statement *statement);
bool li_check_ground_term(struct li_reader *reader, struct li_expr *term, uint16_t sort);

/* For a file that holds nothing else. NULL after reporting. */
struct li_expr *li_parse_lone_term(struct li_reader *reader, uint32_t file);
struct li_statement *li_parse_lone_statement(struct li_reader *reader, uint32_t file);

#endif
