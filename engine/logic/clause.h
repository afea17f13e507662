/*
 * A policy as clauses. A clause says that one of its literals is true wherever its condition is.
 * The literals are the open ones, which resolution works on; the condition gathers all that is
 * decided, as one formula, so that `or` and `in` there multiply nothing.
 */
#ifndef LI_LOGIC_CLAUSE_H
#define LI_LOGIC_CLAUSE_H

#include "engine/logic/equality.h"

struct li_literal {
    li_term atom;
    uint32_t clause : 31;
    uint32_t is_negative : 1;
};

struct li_clause {
    uint32_t statement;
    uint32_t first_literal, literal_count; /* the first is the head that the author wrote */
    uint32_t variable_count;               /* the statement's own come first */
    li_term condition;                     /* or LI_NO_TERM */
};

/* A literal that is stated outright, with no variable or condition: the paper's E0. */
struct li_fact {
    li_term atom;
    uint32_t statement : 31;
    uint32_t is_negative : 1;
};

struct li_clauses {
    LI_VECTOR(struct li_clause) clauses;
    LI_VECTOR(struct li_literal) literals;
    LI_VECTOR(struct li_fact) facts;
    LI_VECTOR(li_term) torn;         /* terms that are stated to differ from themselves */
    LI_VECTOR(li_term) denied_names; /* subjects whose misspelling could hide a refusal */
    LI_VECTOR(li_term) group_names;
};

struct li_translation {
    const struct li_program *program;
    const uint32_t *followed_units; /* for each of the program's followed programs */
    struct li_terms *terms;
    struct li_aliases aliases;
    struct li_clauses *out;
    size_t size; /* so far, against LI_MAX_LITERALS */
};

/* False after reporting an error, or when the work has stopped. */
bool li_add_clauses(struct li_translation *translation, const struct li_statement *statement,
                    uint32_t number);

void li_clauses_free(struct li_clauses *clauses);

#endif
