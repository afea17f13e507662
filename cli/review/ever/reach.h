/*
 * What one account can ever do: from the present on, from any origin and with any grant, but with
 * today's groups and on this machine. Whatever the inquiry's circumstances state is taken as given.
 */
#ifndef CLI_REVIEW_EVER_REACH_H
#define CLI_REVIEW_EVER_REACH_H

#include "cli/analysis/particulars.h"
#include "cli/common/inquiry.h"

/* What is left of a rule once more is known of the request. */
struct residue {
    const struct li_statement *statement;
    uint32_t number; /* among the program's statements */
    formula holds;
};

typedef LI_VECTOR(struct residue) residue_list;

struct standing {
    residue_list permits, forbids; /* a permit where it surely applies, a forbid where it may */
    formula refused, permitted;    /* by any of the forbids; by some permit, and not refused */
};

void standing_free(struct standing *standing);

/* While it is open it must not move. */
struct reach {
    struct inquiry *inquiry;
    struct progress progress;
    struct analysis analysis;
    struct store *store;
    struct directory directory;
    int64_t present;
    const char *host;
    struct standing of_anyone[2], of_account[2]; /* under each policy */
    struct account account;
    struct map outcomes;
    struct map action_places;
    LI_VECTOR(struct particulars) of_actions;
};

/* Exits for a circumstance that cannot be taken as given. `command` is for that message. */
void check_ever_circumstances(const char *command, const struct circumstances *circumstances);

/* The first policy is the inquiry's; a second may be given, to be compared with it. */
void reach_open(struct reach *reach, struct inquiry *inquiry, const struct policy *policies,
                size_t count);
void reach_close(struct reach *reach);

#define AUTO_REACH __attribute__((cleanup(reach_close))) struct reach

/* Sets `account` and `of_account`. False if a lookup failed. */
bool reach_account(struct reach *reach, const char *name);

enum outcome can_ever(struct reach *reach, formula f);

/* The value that THE_ACTION has for this symbol of a policy; none if it is no action. */
term action_tag_of(struct reach *reach, size_t model, uint32_t symbol);

formula for_action(struct reach *reach, term tag, formula f);
formula for_service(struct reach *reach, term service, formula f);
formula for_path(struct reach *reach, term path, formula f);

/* For an action as a request has it, with what the disk says of the files that it names. */
formula for_request(struct reach *reach, const struct li_expr *action, formula f);

/* Puts in place of each unsigned atom what `settle` makes of it. */
typedef formula atom_settler(struct store *store, formula atom, const void *context);
formula settle_atoms(struct store *store, formula f, atom_settler *settle, const void *context);

/* Rebuilds `f` with the unsigned formulas in `known` replaced by their values. It adds to those. */
formula substitute(struct store *store, formula f, struct map *known);

#endif
