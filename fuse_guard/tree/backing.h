/*
 * The tree behind the mount. It is reached only from a descriptor of its root and never through
 * a symbolic link, so nothing that others do to it can lead outside.
 *
 * Here and throughout the guard, a function that returns a descriptor fails with a negated error
 * number, and any other that returns int returns 0 or an error number.
 */
#ifndef GUARD_TREE_BACKING_H
#define GUARD_TREE_BACKING_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

/* Tells a file from all others, even from a later one that reuses its inode number. */
struct identity {
    uint64_t device, inode, birth, type;
};

struct status {
    struct stat stat; /* as users see it */
    struct identity identity;
};

/* A path that leads to exactly what a descriptor holds, for calls that take no O_PATH one. */
struct descriptor_path {
    char text[sizeof "/proc/self/fd/2147483647"];
};

int backing_attach(const char *source);

/* An O_PATH descriptor. `path` is normal, starts at the root of the tree, and may be any length. */
int backing_open(const char *path);

/* Of `name` in the directory `descriptor`, or of `descriptor` itself if `name` is empty. */
int backing_status(int descriptor, const char *name, struct status *status);

int backing_reopen(int descriptor, int flags);
int backing_duplicate(int descriptor);
struct descriptor_path backing_path_of(int descriptor);

/* NFS and its kin report a failed write only when a descriptor is closed. */
bool backing_close_may_fail(const struct identity *file);

/* The inode number that users see, which keeps files on different devices apart. */
uint64_t backing_inode_number(uint64_t device, uint64_t inode);

int identity_compare(const struct identity *left, const struct identity *right);

static inline int error_of(long result)
{
    return result < 0 ? errno : 0;
}

static inline int descriptor_or_error(long result)
{
    return result < 0 ? -errno : (int)result;
}

#endif
