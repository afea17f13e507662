/* The lines of some stacks. Steps that do the same share one, whichever services they are in. */
#ifndef CLI_IMPORT_STACK_LINES_H
#define CLI_IMPORT_STACK_LINES_H

#include "cli/import/stack.h"

enum {
    FAILURE_CODES = 5
};

/* All that a known module returns, other than success. */
extern const int failure_codes[FAILURE_CODES];

struct service_case {
    size_t served;
    struct cond *when;
};

/* A condition that may differ by service. It is false for a service that has no case. */
struct cases {
    struct service_case *items;
    size_t count, capacity;
};

struct module {
    const char *name;
    void (*import)(struct draft *draft, li_strings arguments);
    const char *stem; /* of a predicate for its refusals, if they come one by one from a file */
    bool stays;       /* in the stack, though the policy follows what it does there */
};

struct line {
    const struct module *module; /* NULL: one that stays, and is taken to accept the user */
    LI_VECTOR(const struct step *) steps; /* each that stands in a place of its own */
    struct cases users, users_after_time; /* the services that run it; those that ran pam_time */
    bool is_private; /* to one step, since what it does depends on the way there */

    bool is_read;
    const char *prefix; /* of the names that come of it */
    size_t first, end;  /* its entries in the draft; the last is left empty, for `other_refusals` */
    struct predicate *refuses;
    struct cond *fails[FAILURE_CODES];
    bool is_asked; /* a stack goes on after `refuses` holds, and needs to know */
    struct cases refusals[FAILURE_CODES]; /* where that failure refuses the login */
    struct cases other_refusals;
    struct cond *may_jump; /* a doubt, for a module that stays */
};

struct lines {
    struct draft *draft;
    const struct served *all;
    size_t count;
    LI_VECTOR(struct line *) distinct;
    struct line ***of_step; /* by service and then by step; NULL for the head of a substack */
};

struct lines lines_find(struct draft *draft, const struct served *all, size_t count);
void lines_free(struct lines *lines);

/* Shows the steps of a line in comments, and makes the first the present site. */
void line_quote(struct lines *lines, const struct line *line);

/* Imports its module. `has_run_time` is for a private line: that pam_time came before it. */
void line_read(struct lines *lines, struct line *line, struct cond *has_run_time);

/* Once every stack has been walked, turns the failures of each line into statements. */
void lines_conclude(struct lines *lines);

void cases_add(struct cases *cases, size_t served, struct cond *when);

/* The rule that refuses a login where one of the cases holds, and the condition too. */
struct entry cases_forbid(struct lines *lines, const struct cases *cases, struct cond *condition);

#endif
