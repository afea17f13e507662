/* The locks on one file, as ranges of bytes. */
#ifndef GUARD_TREE_LOCK_SET_H
#define GUARD_TREE_LOCK_SET_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "engine/base/vector.h"

struct handle;

struct lock {
    bool is_flock; /* those and record locks never meet */
    int type;      /* F_RDLCK, F_WRLCK, or in a request F_UNLCK */
    int64_t first, last;
    uint64_t owner;
    pid_t pid;
    const struct handle *handle; /* through which it was taken */
    bool may_be_closed;          /* see locks_note_close */
};

/* A zeroed set is empty. */
struct lock_set {
    struct lock *items;
    size_t count, capacity;
};

/* The lowest lock that stands in the way, or NULL. */
struct lock *lock_set_conflict(const struct lock_set *set, const struct lock *wanted);

/* Replaces what the owner holds in that range. False, with no change, if there is no room. */
bool lock_set_apply(struct lock_set *set, const struct lock *wanted);

void lock_set_drop_handle(struct lock_set *set, const struct handle *handle);

#endif
