/* Which entries of a directory are policy files. */
#ifndef LI_SYSTEM_LISTING_H
#define LI_SYSTEM_LISTING_H

#include <stdint.h>

#include "engine/base/arena.h"
#include "engine/base/text.h"

struct li_listing {
    const char **paths; /* in byte order */
    size_t count;
    uint64_t hash; /* of the names alone */
};

bool li_is_policy_name(const char *name);

/*
 * Lists the *.li files that are not hidden, each as `path`/NAME. Takes over the descriptor. False
 * after adding the reason to `problem`.
 */
bool li_list_policy_files(int *directory, const char *path, struct li_arena *arena,
                          struct li_listing *listing, struct li_text *problem);

#endif
