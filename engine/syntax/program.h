/*
 * A policy as its author wrote it, parsed and checked: every name is resolved, every term has its
 * sort, every variable is bound, and closed predicates are stratified. Nesting is within
 * LI_MAX_NESTING, with at most two expressions to a level, so code may recurse over it.
 */
#ifndef LI_SYNTAX_PROGRAM_H
#define LI_SYNTAX_PROGRAM_H

#include "engine/base/arena.h"
#include "engine/base/text.h"
#include "engine/base/vector.h"
#include "engine/builtins/table.h"
#include "engine/limits.h"
#include "engine/lithium.h"
#include "engine/system/sources.h"
#include "engine/values/calendar.h"

/* Bytes of one of the program's files. */
struct li_span {
    uint32_t file, offset, length;
};

struct li_source_file {
    const char *path;
    const char *text; /* UTF-8, NUL-terminated */
    size_t length;
    uint32_t list_of; /* the predicate whose rows it holds, or LI_NO_LIST */
};

enum {
    LI_NO_LIST = 0 /* the first symbol is an action, and has none */
};

enum li_symbol_kind {
    LI_OPEN_PREDICATE,
    LI_CLOSED_PREDICATE,
    LI_FUNCTION
};

/* Symbols begin with the built-in actions, numbered as in enum li_action, and then these. */
enum {
    LI_SYMBOL_PERMITTED = LI_ACTION_COUNT, /* the open predicate permitted(Subject, Action) */
    LI_SYMBOL_GRANT,                       /* the action grant(Subject, Text, Time) */
    LI_BUILTIN_SYMBOLS
};

/*
 * Two actions are given only by name, since a policy that says "any action" did not mean them.
 * Returns the `enum li_use` without which a policy cannot permit `symbol`; 0 for all other actions.
 */
static inline unsigned li_use_to_permit(uint32_t symbol)
{
    if (symbol == LI_APPEND)
        return LI_NAMES_APPEND;
    return symbol == LI_SYMBOL_GRANT ? LI_NAMES_GRANT : 0;
}

/* A predicate, a function, or an action, which is a function whose result is LI_ACTION. */
struct li_symbol {
    const char *name;
    enum li_symbol_kind kind;
    uint16_t arity, result;
    const uint16_t *sorts;
    struct li_span span;
    /* Closed predicates share one exactly when they are defined in terms of each other. From 1. */
    uint32_t component;
    /* For each Text argument, a bit for each built-in sort that it serves as. */
    uint8_t text_uses[LI_MAX_ARITY];
};

enum li_expr_kind {
    /* Terms */
    LI_EXPR_VARIABLE, /* variable */
    LI_EXPR_NAME,     /* name: a constant; normal where the sort is LI_PATH */
    LI_EXPR_NUMBER,   /* value */
    LI_EXPR_TIME,     /* value: seconds since the epoch */
    LI_EXPR_APPLY,    /* symbol(arguments): a declared function or any action */
    LI_EXPR_CALL,     /* builtin(arguments); `t - 6w` is SHIFT of t and a negative number */

    /* Conditions */
    LI_EXPR_ATOM,    /* symbol(arguments) */
    LI_EXPR_BUILTIN, /* builtin(arguments); `a != b` without a CALL is NOT over EQUAL */
    LI_EXPR_IN,      /* the first argument is one of the others, which are constants */
    LI_EXPR_NOT,
    LI_EXPR_AND, /* of two or more arguments */
    LI_EXPR_OR,
};

struct li_expr {
    uint8_t kind;
    bool is_open;  /* a condition that mentions an open predicate or `permitted` */
    uint16_t sort; /* of a term: that of its position, even where a Text value stands in it */
    uint32_t count;
    struct li_expr **arguments;
    struct li_span span;
    union {
        uint32_t variable; /* in the statement's variables */
        uint32_t symbol;
        uint32_t builtin;
        uint32_t text_uses; /* of a Text constant: as for a symbol's argument */
    };
    union {
        const char *name;
        int64_t value;
        uint32_t followed; /* of the built-in `follows`: which of the program's */
    };
};

/* Whether it is a name of a built-in sort, or Text that is passed to a position of that sort. */
static inline bool li_serves_as(const struct li_expr *expr, enum li_sort sort)
{
    return expr->kind == LI_EXPR_NAME && (expr->sort == sort || expr->text_uses & 1U << sort);
}

struct li_variable {
    const char *name; /* without its mark; NULL for `_` */
    uint16_t sort;
    bool is_also_text; /* it stands in a Text position as well as in one of its own sort */
    uint8_t text_uses;
};

enum li_statement_kind {
    LI_STATEMENT_RULE, /* also a fact, and a row of a list */
    LI_STATEMENT_EQUAL,
    LI_STATEMENT_DISTINCT,
    LI_STATEMENT_PERMIT,
    LI_STATEMENT_FORBID,
    LI_STATEMENT_ALWAYS_FORBID,
};

struct li_statement {
    enum li_statement_kind kind;
    bool is_negated; /* the head of a rule */
    /*
     * A rule has one ATOM, and an equality fact one EQUAL. A policy has a `permitted` ATOM for each
     * action, with browse, modify and access spelt out. Heads call no built-in but NOW, TODAY and
     * SHIFT, and equality facts none.
     */
    struct li_expr **heads;
    uint32_t head_count;
    uint32_t variable_count;
    struct li_variable *variables;
    struct li_expr *condition; /* `if` and `unless` together, or NULL */
    const char *because;       /* or NULL */
    struct li_span span;
    uint32_t line;
};

/* One circumstance of an expectation, named and written like the flag of `lithium query`. */
struct li_setting {
    const char *name, *value;
    struct li_span span;
};

/* expect VERDICT SUBJECT ACTION [with NAME VALUE {, NAME VALUE}]; */
struct li_expectation {
    unsigned verdicts; /* a bit for each enum li_verdict that satisfies it */
    struct li_expr *subject, *action;
    struct li_setting *settings;
    uint32_t setting_count;
    struct li_span span;
    uint32_t line;
};

/* Beside `enum li_use`: it declares a function that yields a Number or a Time. */
enum {
    LI_DECLARES_QUANTITIES = 1 << 16
};

struct li_program {
    struct li_arena arena;
    struct li_reporter reporter;
    struct li_sources sources; /* all that was read, for followed programs and the zone too */
    struct li_zone zone;
    LI_VECTOR(struct li_source_file) files;
    li_strings sorts;
    LI_VECTOR(struct li_symbol) symbols;
    LI_VECTOR(struct li_statement *) statements;
    LI_VECTOR(struct li_expectation) expectations;
    LI_VECTOR(struct li_program *) followed;
    unsigned uses;                 /* enum li_use, of the programs that it follows too */
    const struct li_program *root; /* itself, unless it is read because another follows it */
    struct li_text zones;          /* of the root only: a catalogue of those that windows name */
    /* Of the root only, which owns them: all that it follows, however indirectly, each once. */
    LI_VECTOR(struct li_program *) descendants;
    struct li_dictionary
        *dictionary; /* the checker's, kept for terms and facts that are parsed later */
};

/* False where no request for the action `symbol` is ever permitted, whatever the rules say. */
static inline bool li_program_may_permit(const struct li_program *program, uint32_t symbol)
{
    return !(li_use_to_permit(symbol) & ~program->uses);
}

/* The zone in which a window is read. False if it names one that this machine lacks. */
bool li_window_zone(const struct li_program *program, const struct li_window *window,
                    struct li_zone *zone);

/* Reads and checks a policy. Returns NULL after reporting at least one error. */
struct li_program *li_program_read(const struct li_load_options *options);

/* The same for one file held in memory. It can include, list and follow nothing. */
struct li_program *li_program_parse(const char *name, const char *bytes, size_t length,
                                    struct li_reporter reporter);
void li_program_free(struct li_program *program);

/*
 * A ground term of `sort` that calls no built-in, such as a request's action. It lives in `arena`,
 * and its spans mean nothing. `origin` names the text in diagnostics. NULL after reporting.
 */
struct li_expr *li_parse_term(struct li_program *program, struct li_arena *arena,
                              const char *origin, const char *text, uint16_t sort);

/* The same, but where `now` is given, the term may count from it: grant(ann, oncall, now + 4h). */
struct li_expr *li_parse_term_at(struct li_program *program, struct li_arena *arena,
                                 const char *origin, const char *text, uint16_t sort,
                                 const int64_t *now);

/* A ground literal or an equality. The program owns it but does not list it as a statement. */
struct li_statement *li_parse_fact(struct li_program *program, const char *origin,
                                   const char *text);

/* Sends a diagnostic about `span` to the program's reporter. `code` and `hint` may be NULL. */
void li_report(const struct li_program *program, enum li_severity severity, const char *code,
               struct li_span span, const char *hint, const char *format, ...) LI_PRINTF(6, 7);

/* The line, from 1, on which `span` begins. */
unsigned li_span_line(const struct li_program *program, struct li_span span);

#endif
