/* The name service as the guard's deciders ask it: through lookup_cache.h. */
#ifndef FUSE_GUARD_JUDGING_ACCOUNTS_H
#define FUSE_GUARD_JUDGING_ACCOUNTS_H

#include "engine/lithium.h"

extern const struct li_provider accounts_provider;

#endif
