/*
 * Formulas about a request that is not yet known.
 *
 * A term is a value, which may depend on the request: the subject, its uid, the path's parent. An
 * atom is one test of terms, and a literal is an atom or its negation. A formula joins literals by
 * "and" and "or". All of them are nodes of one store, and are known by their numbers.
 *
 * Equal things are built once and so have equal numbers, even across two policies. Whatever is
 * constant is worked out as it is built.
 */
#ifndef CLI_ANALYSIS_FORMULAS_FORMULA_H
#define CLI_ANALYSIS_FORMULAS_FORMULA_H

#include "cli/common/map.h"
#include "engine/base/arena.h"

typedef uint32_t term;    /* a node's number, or 0 for none */
typedef uint32_t formula; /* twice a node's number, plus one if it is negated */

enum {
    ALWAYS,
    NEVER
};

enum outcome {
    IMPOSSIBLE,
    POSSIBLE,
    UNDECIDED
};

/* Why a question is undecided. obstacle_words() explains each. */
enum obstacle {
    NO_OBSTACLE,
    OBSTACLE_PATTERN,
    OBSTACLE_COMPARISON,
    OBSTACLE_NUMBER,
    OBSTACLE_EQUALITY,
    OBSTACLE_RECURSION,
    OBSTACLE_SIZE,
    OBSTACLE_GUESS,
    OBSTACLE_DENIAL,
    OBSTACLE_NAMESAKE,
    OBSTACLE_STRINGS,
    OBSTACLE_SEARCH,
    OBSTACLE_UNCONFIRMED,
};

enum {
    /* A longer "and" or "or" is a list, as from the rows of a file: see solve/lists.h. */
    LONGEST_FLATTENED = 64,
    /* Of "for some ...", one within another. A variable's level is its depth among them. */
    VARIABLE_LEVELS = 8,
};

enum node_kind {
    ALL_OF, /* of `items`; node 0 has none */

    /* Atoms */
    ATOM_IN,      /* `left` is one of the names in the set `right` */
    ATOM_GLOB,    /* `left` matches `text` */
    ATOM_UNDER,   /* `left` is the directory `text` or lies below it */
    ATOM_DEEP,    /* `left` has at least `number` segments */
    ATOM_EQUAL,   /* `left` and `right` are the same string */
    ATOM_AT_MOST, /* `left` - `right` <= `number`, where no term stands for zero */
    ATOM_WINDOW,  /* the time is in the window packed into `number`, in the zone `text` */
    ATOM_NETWORK, /* the address is in the network `text` */
    ATOM_FACT,    /* the relation `number`, named `text`, holds of `items` */
    ATOM_SOME,    /* the formula `number` holds for some value of the variable `left` */

    /* Terms */
    TERM_NAME,     /* text */
    TERM_NUMBER,   /* number */
    TERM_COMPOUND, /* text(items) */
    TERM_UNKNOWN,  /* one value, to be chosen; told apart by `number`, and named like `text` */
    TERM_VARIABLE, /* of an ATOM_SOME, at the level `number` */
    TERM_LOOKUP,   /* the attribute `number` of `left` */
    TERM_PARENT,   /* `number` levels above `left`; "" where there is none */
    TERM_SEGMENT,  /* segment `number` of `left`; "" where there is none */
    TERM_SHIFT,    /* `left` + `number` */
    TERM_NUMERAL,  /* the number that the text `left` spells; 0 if it spells none */

    NAME_SET, /* `items`, in byte order */
};

enum domain {
    DOMAIN_NAME,
    DOMAIN_SERVICE,
    DOMAIN_HOST,
    DOMAIN_PATH,
    DOMAIN_NUMBER, /* this and those below are numbers */
    DOMAIN_UID,    /* or a gid */
    DOMAIN_COUNT,
    DOMAIN_TIME,
};

/* What can be looked up of a term, a user or a file. */
enum attribute {
    ATTRIBUTE_NUMBER, /* that a credential gives a term, as in age(bo) = 18 */
    ATTRIBUTE_TIME,   /* likewise */
    ATTRIBUTE_UID,    /* this and the next three are of a user */
    ATTRIBUTE_GID,
    ATTRIBUTE_SHELL,
    ATTRIBUTE_SESSIONS,
    ATTRIBUTE_OWNER, /* this and those below are of a file */
    ATTRIBUTE_GROUP,
    ATTRIBUTE_CREATED,
    ATTRIBUTES
};

/* Each is so worded that it is false of the most ordinary request. The later are the rarer. */
enum relation {
    FACT_MEMBER,        /* user, group */
    FACT_NETGROUP,      /* user, netgroup */
    FACT_GRANTED,       /* user, role */
    FACT_GRANTED_BY,    /* user, role, granter */
    FACT_HOST_NETGROUP, /* netgroup */
    FACT_AUTHENTICATED, /* method */
    FACT_HAS_ADDRESS,
    FACT_HAS_REMOTE_NAME,
    FACT_HAS_TERMINAL,
    FACT_HAS_INVOKER,
    FACT_HAS_SHARE,
    FACT_HAS_METHODS, /* the request says how the user authenticated */

    /* Every world does without the rest where it can. */
    FACT_NO_USER,
    FACT_NO_GROUP,
    FACT_NO_FILE,
    FACT_NO_BIRTH,     /* the file has no time of creation */
    FACT_SHOWN,        /* a credential */
    FACT_SHOWN_NOT,    /* a credential that is negated */
    FACT_SHOWN_NUMBER, /* a credential that gives a term its ATTRIBUTE_NUMBER */
    FACT_SHOWN_TIME,
    FACT_OPAQUE, /* stands for a condition that the analysis cannot see into */
};

/* The parts of a request. They are the first terms of every store. */
enum {
    THE_SUBJECT = 1,
    THE_ACTION, /* only which one: "login/1" */
    THE_SERVICE,
    THE_PATH,
    THE_INVOKER,
    THE_TERMINAL,
    THE_SHARE,
    THE_HOST,
    THE_REMOTE_NAME,
    THE_TIME,
    THE_TODAY, /* the start of its day */
    REQUEST_TERMS
};

struct node {
    uint8_t kind, domain;
    bool is_ground; /* of a term */
    /* For each variable that is in it and not bound there: its level's bit, and see is_guess(). */
    uint16_t variables;
    uint32_t height; /* of nested conjunctions or compounds */
    uint32_t left, right, count;
    int64_t number;
    const char *text;
    const uint32_t *items;
};

struct store {
    struct li_arena arena;
    LI_VECTOR(const struct node *) nodes;
    struct li_table table;
    LI_VECTOR(struct named_zone) zones; /* that windows name */
    struct ids valued;    /* terms that some policy gives values, and those of its functions */
    uint64_t string_work; /* spent so far on searching for strings */
};

void store_open(struct store *store);
void store_close(struct store *store);

/* The number of the node like this one. What it points to is copied. */
uint32_t intern(struct store *store, struct node node);

static inline const struct node *term_node(const struct store *store, term t)
{
    return store->nodes.items[t];
}

static inline const struct node *formula_node(const struct store *store, formula f)
{
    return store->nodes.items[f / 2];
}

static inline formula negation(formula f)
{
    return f ^ 1;
}

static inline bool is_negated(formula f)
{
    return f & 1;
}

static inline formula negated_if(bool negated, formula f)
{
    return f ^ negated;
}

static inline formula unsigned_form(formula f)
{
    return f & ~1U;
}

static inline formula truth_value(bool value)
{
    return value ? ALWAYS : NEVER;
}

static inline formula body_of(const struct node *some)
{
    return (formula)some->number;
}

static inline bool is_list(const struct node *node)
{
    return node->kind == ALL_OF && node->count > LONGEST_FLATTENED;
}

formula all_of(struct store *store, const formula *parts, size_t count);
formula any_of(struct store *store, const formula *parts, size_t count);
formula both(struct store *store, formula a, formula b);
formula either(struct store *store, formula a, formula b);
formula implication(struct store *store, formula premise, formula conclusion);

/* Adds the formulas whose conjunction is `f`. */
void add_conjuncts(const struct store *store, formula f, struct ids *conjuncts);

/* Adds each atom of `f`, unsigned, that is not yet in `seen`; of an ATOM_SOME, those within. */
void add_atoms(const struct store *store, formula f, struct map *seen, struct ids *atoms);

/* The set of these names, which it reorders. */
uint32_t name_set(struct store *store, struct ids *names);

#endif
