/* The logins by which the caller came to be running this command. */
#ifndef CLI_APPLY_WAYS_IN_H
#define CLI_APPLY_WAYS_IN_H

#include "cli/common/strings.h"

/* What PAM was told. The last three may be NULL. */
struct way_in {
    const char *user, *service;
    const char *from, *terminal, *invoker;
};

typedef LI_VECTOR(struct way_in) way_list;

/* Adds them, with strings from `arena`, as this process and its ancestors show them. */
void find_ways_in(way_list *ways, struct li_arena *arena);

#endif
