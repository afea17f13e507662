/*
 * Descriptors of the directories in which names were just looked up, so that a run of lookups need
 * not find its directory each time. One may have been moved behind the guard's back since. So they
 * serve only for names and attributes, which the kernel keeps for longer anyway, never for a call
 * that is judged.
 */
#ifndef GUARD_TREE_RECENT_DIRECTORIES_H
#define GUARD_TREE_RECENT_DIRECTORIES_H

#include "fuse_guard/tree/nodes.h"

enum {
    RECENT_DIRECTORY_MS = 100
};

/* Hands over a descriptor of the directory, and the now_ms at which it is too old. Else -1. */
int recent_directory_take(const struct node *node, int64_t *end);

/* Takes over the descriptor. */
void recent_directory_keep(const struct node *node, int descriptor, int64_t end);

/* To be called now and again, so that an idle guard holds none. */
void recent_directories_close(void);

#endif
