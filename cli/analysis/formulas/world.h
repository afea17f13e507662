/* One request with all its circumstances: a value for every term and a truth for every formula. */
#ifndef CLI_ANALYSIS_FORMULAS_WORLD_H
#define CLI_ANALYSIS_FORMULAS_WORLD_H

#include "cli/analysis/formulas/atoms.h"
#include "engine/values/network.h"

struct world {
    struct store *store;
    struct li_zone zone;
    int64_t usual_time; /* examples stay as near to it as they can */
    bool has_accounts;  /* it matters who has one; then nobody is in a group without */

    struct ids literals; /* that it was made to satisfy */
    struct map values;   /* of unknowns, and of lookups of constants */
    struct map facts;    /* from a ground fact to the literal that settled it */
    struct map known;    /* formulas that were evaluated */
    struct li_address address;
    enum obstacle obstacle; /* why the last search for one was undecided */

    /* Tells whether any row of a list holds, without trying them all. See solve/lists.h. */
    bool (*has_true_row)(struct world *world, formula list);
    struct lists *lists;
};

/* Forgets the request, so that another can be built. */
void world_clear(struct world *world);
void world_free(struct world *world);

#define AUTO_WORLD __attribute__((cleanup(world_free))) struct world

static inline enum outcome give_up(struct world *world, enum obstacle obstacle)
{
    world->obstacle = obstacle;
    return UNDECIDED;
}

/* What was left open gets an ordinary value when it is first asked for, and keeps it. */
term world_value(struct world *world, term t);
const char *world_text(struct world *world, term t);
int64_t world_number(struct world *world, term t);
bool world_satisfies(struct world *world, formula f);

/* Local, from Monday 00:00. */
int minute_of_week(struct world *world);

/* The fact with values in place of its arguments. */
formula world_ground(struct world *world, formula f);

/* Adds ordinary values for an unknown or a lookup that nothing else in the world has yet. */
void add_ordinary_names(struct world *world, term t, struct ids *names);
int64_t ordinary_number(const struct world *world, term t);

#endif
