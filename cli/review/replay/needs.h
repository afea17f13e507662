/* Widens unregulated requests to networks and directories, so that a few rules can admit them. */
#ifndef CLI_REVIEW_REPLAY_NEEDS_H
#define CLI_REVIEW_REPLAY_NEEDS_H

#include "cli/english/gist.h"
#include "cli/review/replay/tally.h"

struct need {
    const struct batch *batch;
    const char *key;           /* the same for needs that differ only in their user */
    const struct gist *object; /* a condition on ?service or ?path */
    const struct gist *origin; /* or the share; NULL for none */
};

typedef LI_VECTOR(struct need) need_list;

/* Adds them in the order of their keys. Returns how many requests no rule can safely name. */
size_t add_needs(need_list *needs, const struct tally *tally, struct li_arena *arena);

#endif
