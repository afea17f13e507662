/* Conditions. They are simplified as they are made, and equal ones are the same pointer. */
#ifndef CLI_IMPORT_DRAFT_COND_H
#define CLI_IMPORT_DRAFT_COND_H

#include "cli/import/draft/draft.h"
#include "engine/limits.h"

/* Leaves room for the parentheses, and for what a stack puts around a module's conditions. */
enum {
    DEEPEST_COND = LI_MAX_NESTING / 4
};

enum variable {
    OF_USER = 1 << 0,
    OF_OBJECT = 1 << 1 /* ?service or ?path */
};

enum cond_kind {
    COND_CONSTANT,
    COND_ATOM,
    COND_EQUALS,
    COND_CALL,
    COND_NOT,
    COND_AND,
    COND_OR,
    COND_DOUBT /* its parts are its two bounds */
};

struct cond {
    enum cond_kind kind;
    unsigned variables;          /* those of an atom's or an equality's own text */
    const char *text, *value;    /* policy text: an atom, or the two sides of an equality */
    struct predicate *predicate; /* of a call; or a list, whose name goes before an atom's text */
    unsigned rank;
    enum bound bound; /* of a call; of a doubt, the first at which the policy is not exact */
    struct note *note;
    struct cond **parts;
    size_t count;

    unsigned depth;
    uint64_t stamp;
    size_t tally; /* for whoever counts or groups conditions, who must first clear it */
    struct cond *settled[BOUNDS];
    struct cond *assumed; /* what the simplifier knows of it from the conditions around it */
    struct cond *name;    /* a call that stands for it, once it has been given one */
};

extern struct cond cond_constants[2];
#define NEVER (&cond_constants[false])
#define ALWAYS (&cond_constants[true])

/* The operands of an `and` or an `or`, while they are collected. */
struct conds {
    struct cond **items;
    size_t count, capacity;
};

void conds_add(struct conds *conds, struct cond *cond);

/* Adds the parts of a condition of that kind, or any other condition whole. */
void conds_add_operands(struct conds *conds, struct cond *cond, enum cond_kind kind);

/* Each empties and frees `conds`. The first two make a doubt of what is nested too deeply. */
struct cond *cond_all(struct draft *draft, struct conds *conds);
struct cond *cond_any(struct draft *draft, struct conds *conds);
struct cond *cond_join(struct draft *draft, enum cond_kind kind, struct conds *conds);

struct cond *cond_and(struct draft *draft, struct cond *left, struct cond *right);
struct cond *cond_or(struct draft *draft, struct cond *left, struct cond *right);
struct cond *cond_not(struct draft *draft, struct cond *cond);
struct cond *cond_unless(struct draft *draft, struct cond *cond, struct cond *exception);

struct cond *cond_atom(struct draft *draft, unsigned variables, const char *format, ...)
    LI_PRINTF(3, 4);
struct cond *cond_equals(struct draft *draft, unsigned variables, const char *term,
                         const char *value);
struct cond *cond_call(struct draft *draft, struct predicate *predicate, unsigned rank);

/* That the term is in a predicate's list. */
struct cond *cond_listed(struct draft *draft, unsigned variables, struct predicate *list,
                         const char *term);

/*
 * A condition that lies between two others. Its note becomes an error if the policy comes to
 * depend on it.
 */
struct cond *cond_doubt(struct draft *draft, struct cond *least, struct cond *most,
                        struct note *note);

/* One that is exact where it grants, and that may be failed where it denies. */
struct cond *cond_doubt_denial(struct draft *draft, struct cond *cond, struct note *note);

/* The same, where it takes another condition to deny safely. */
struct cond *cond_doubt_denial_by(struct draft *draft, struct cond *granting, struct cond *denying,
                                  struct note *note);

/* That bound of the condition. Marks the predicates that it needs, and the doubts that it meets. */
struct cond *cond_settle(struct draft *draft, struct cond *cond, enum bound bound);

static inline bool cond_is_junction(const struct cond *cond)
{
    return cond->kind == COND_AND || cond->kind == COND_OR;
}

/* The term, if the condition says just that it has one of some values; or NULL. */
const char *cond_list_term(const struct cond *cond);

/* Whether it is an atom whose text begins so, as one that tests a network does with `from("`. */
bool cond_opens_with(const struct cond *cond, const char *opening);

/* Goes by their form alone, so it may miss a case. */
bool cond_implies(const struct cond *first, const struct cond *second);

/* Of a settled condition, once its predicates know theirs. */
unsigned cond_variables(const struct cond *cond);

#endif
