/* The rights of an account: each action and object that it can ever use, how, and by which rule. */
#ifndef CLI_REVIEW_EVER_RIGHTS_H
#define CLI_REVIEW_EVER_RIGHTS_H

#include "cli/review/ever/places.h"

/* The object of a right to any service that has no row of its own, or to any arguments. */
#define ANY_OBJECT "*"
/* These get rows of their own even where the policy does not name them. */
#define USUAL_SERVICES "sshd login su sudo"
#define NO_END INT64_MAX

enum {
    HALF_HOURS = 7 * 48
};

/* What a right asks of a request. */
struct terms {
    const char *words; /* "" for nothing */
    int64_t until;     /* the first moment from which it can never be used, or NO_END */
    bool needs_grant;
    /* For each half hour from Monday 00:00, '#', '.' or '+' for in part. NULL if hours are free. */
    const char *week;
};

/* Accounts that have the same right share one of these. */
struct right {
    size_t model;
    uint32_t symbol;
    const char *action, *object;
    bool is_one_path; /* otherwise a path takes in all that is under it */
    const struct li_statement *statement;
    uint32_t rule; /* that statement's number */
    const struct terms *terms;
    bool is_undecided; /* the analysis could not tell whether it can ever be used */
    term tag, place;
    formula holds;
    uint64_t content; /* the same for rights that differ only in their rule */
};

/* While it is open it must not move. */
struct rights {
    struct reach *reach;
    const struct landmarks *landmarks;
    struct li_arena arena;
    struct ids services; /* that get rows of their own, in byte order */
    LI_VECTOR(struct right) list;

    /* What is already worked out */
    LI_VECTOR(struct right) openings; /* rights as they would be if nothing were forbidden */
    LI_VECTOR(struct terms *) terms;
    struct map first_openings, rights_of_openings, identities, rights_by_formula, terms_by_formula;
};

void rights_open(struct rights *rights, struct reach *reach, const struct landmarks *landmarks);
void rights_close(struct rights *rights);

#define AUTO_RIGHTS __attribute__((cleanup(rights_close))) struct rights

/* Adds the numbers of the rights that a policy gives the reach's account, in a steady order. */
void add_rights(struct rights *rights, size_t model, struct ids *numbers);

/* Of the account's rights under one policy, adds those that allow more than the other's do. */
void add_rights_beyond(struct rights *rights, const struct ids *own, const struct ids *others,
                       struct ids *beyond);

static inline bool is_on_file(uint32_t symbol)
{
    return symbol > LI_LOGIN && symbol < LI_ACTION_COUNT;
}

#endif
