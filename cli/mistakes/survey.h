/*
 * What the warnings share: every part of every statement of one policy, each with what it can do
 * to a request and what its value is used as, however many predicates and lists lie between.
 */
#ifndef CLI_MISTAKES_SURVEY_H
#define CLI_MISTAKES_SURVEY_H

#include "cli/common/map.h"
#include "cli/common/strings.h"
#include "engine/syntax/program.h"

/* What a part does by holding or, for a constant, by being matched. `not` swaps each pair. */
enum effect {
    HELPS_PERMIT,
    HINDERS_PERMIT,
    HELPS_FORBID,
    HINDERS_FORBID,
    EFFECTS
};

/* A set of requests has a bit for each enum li_action, and these. */
enum {
    OTHER_ACTIONS = 1 << LI_ACTION_COUNT,
    LOGIN_BY_SSHD = OTHER_ACTIONS << 1
};

/* For each effect, the set of requests on which a part can have it. */
struct reach {
    uint16_t requests[EFFECTS];
};

static inline unsigned can_grant(struct reach reach)
{
    return reach.requests[HELPS_PERMIT] | reach.requests[HINDERS_FORBID];
}

static inline unsigned can_refuse(struct reach reach)
{
    return reach.requests[HINDERS_PERMIT] | reach.requests[HELPS_FORBID];
}

/* What a value is used as. */
enum use {
    AS_THE_PATH = 1 << 0,    /* it is compared with the path of the request */
    AS_THE_SERVICE = 1 << 1, /* likewise */
    AS_NOW = 1 << 2,
    AS_DIRECTORY = 1 << 3,
    AS_WINDOW = 1 << 4,
    AS_ORIGIN = 1 << 5,
    AS_PATTERN = 1 << 6,
    AS_PATH_PATTERN = 1 << 7,
    AS_HOST = 1 << 8,
    AS_NAME = 1 << 9, /* Text that must be matched letter for letter */
    AS_NETGROUP = 1 << 10,
    AS_METHOD = 1 << 11,
    AS_HELD_ROLE = 1 << 12,
    AS_GIVEN_ROLE = 1 << 13,
    AS_GRANTER = 1 << 14,
};

struct part {
    const struct li_statement *statement;
    const struct li_expr *expr;
    const struct part *parent; /* NULL for a head, and for the whole condition */
    uint32_t position;         /* among the parent's arguments */
    uint32_t number, first;    /* among the survey's parts: its own, and its statement's first */
    bool is_in_head;
    bool is_positive; /* within its statement */
    struct reach reach;
    /* Terms between which a value can pass, by a variable, an argument or `=`, share a flow. */
    uint64_t flow;
    unsigned uses; /* enum use, of the whole flow */
};

/* Sets of built-ins, with a bit for each. */
struct builtins {
    uint64_t plain, negated;
};

#define BUILTIN_BIT(name) (UINT64_C(1) << LI_BUILTIN_##name)

struct predicate {
    LI_VECTOR(const struct li_statement *) definitions; /* its facts and rules */
    struct reach reach[2];                              /* of those, and of the negated ones */
    struct builtins builtins;
    bool has_builtins;
};

enum {
    /* Definitions are followed so deep. What lies deeper raises no warning. */
    DEEPEST_DEFINITION = 32
};

struct survey {
    const struct li_program *program;
    struct li_arena arena;
    struct predicate *predicates; /* by symbol */
    /* Statement by statement, and each before its arguments. `access(x)` counts as one head. */
    LI_VECTOR(struct part *) parts;
    bool follows_to_refuse; /* a permit in a followed policy can refuse someone */

    struct map kinships;       /* by statement and uses */
    struct map known_readings; /* see services.c */
    LI_VECTOR(struct reading) readings;
};

/* Each statement of a policy that `is_followed_to_refuse` can both grant and refuse. */
void survey_open(struct survey *survey, const struct li_program *program,
                 bool is_followed_to_refuse);
void survey_close(struct survey *survey);

/* Sets the flow and the uses of each part. */
void trace_flows(struct survey *survey);

/* NULL past the last. */
static inline const struct part *part_numbered(const struct survey *survey, size_t number)
{
    return number < survey->parts.count ? survey->parts.items[number] : NULL;
}

#define EACH_PART(each, survey)                                                                    \
    for (const struct part *(each) = part_numbered(survey, 0); (each);                             \
         (each) = part_numbered(survey, (each)->number + 1))

/* The next part of the same statement, or NULL. */
const struct part *next_part_beside(const struct survey *survey, const struct part *part);

const struct part *argument_of(const struct survey *survey, const struct part *part,
                               uint32_t position);

#define EACH_PART_BESIDE(other, survey, one)                                                       \
    for (const struct part *(other) = part_numbered(survey, (one)->first); (other);                \
         (other) = next_part_beside(survey, other))

/* Those that a condition asks, itself or through predicates. It may be NULL. */
struct builtins builtins_in(struct survey *survey, const struct li_expr *condition);

/* Whether plain or negated. */
static inline uint64_t builtins_asked(struct survey *survey, const struct li_expr *condition)
{
    struct builtins asked = builtins_in(survey, condition);
    return asked.plain | asked.negated;
}

/* Below a `not` or an `unless`, even a second one, a test can give no variable a value. */
bool can_give_values(const struct part *test);

static inline bool is_builtin(const struct li_expr *expr, enum li_builtin builtin)
{
    return (expr->kind == LI_EXPR_BUILTIN || expr->kind == LI_EXPR_CALL) &&
           expr->builtin == builtin;
}

static inline bool is_variable(const struct li_expr *expr, uint32_t variable)
{
    return expr->kind == LI_EXPR_VARIABLE && expr->variable == variable;
}

static inline bool is_junction(const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR;
}

/* `=`, `!=` or `in`. */
static inline bool is_match(const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_IN ||
           (expr->kind == LI_EXPR_BUILTIN && li_is_equality(expr->builtin));
}

/* `<`, `<=`, `>` or `>=`. */
static inline bool is_ordering(const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_BUILTIN && expr->builtin >= LI_BUILTIN_LESS &&
           expr->builtin <= LI_BUILTIN_AT_LEAST;
}

/* The same comparison as read from the operand on `side`: `a < b` is GREATER from side 1. */
enum li_builtin ordering_from(const struct li_expr *comparison, uint32_t side);

/* The time that `term` shifts, or `term` itself. Adds the shift to `*seconds`. */
const struct li_expr *unshifted(const struct li_expr *term, int64_t *seconds);

/* Of two expressions in one statement. */
bool are_the_same(const struct li_expr *one, const struct li_expr *other);

/* The argument of the head's action if that is the built-in `action`; else NULL. */
const struct li_expr *object_of(const struct li_expr *head, enum li_action action);

/*
 * Equal for constants that act the same way in statements which differ only in values with these
 * `uses`, as the forbids on sudo and on sudo-i for one group do.
 */
uint64_t kinship(struct survey *survey, const struct part *constant, unsigned uses);

uint64_t hash_of_name(const char *name, uint64_t seed);

#endif
