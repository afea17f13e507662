/*
 * File locks. The kernel's own would cover one name of a file and not the others, so they are
 * kept here. A request that has to wait occupies no worker.
 */
#ifndef GUARD_TREE_LOCKS_H
#define GUARD_TREE_LOCKS_H

#include "fuse_guard/tree/handles.h"
#include "fuse_guard/tree/lock_set.h"

/* Replaces `*lock` by one that stands in its way, if there is any. */
bool locks_test(struct lock *lock);

/* Replies to the request, now or once the lock is had. */
void locks_set(fuse_req_t request, const struct lock *lock, bool may_wait);

/*
 * A process has closed a descriptor, and so loses its record locks on that file. If it was the last
 * one, the handle's own locks end too; but the kernel tells us that only after close has returned.
 */
void locks_note_close(const struct handle *handle, uint64_t owner);
void locks_release(const struct handle *handle);

#endif
