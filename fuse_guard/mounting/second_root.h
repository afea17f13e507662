/*
 * The kernel makes a mount's root before it learns that we serve ACLs, and so never caches that
 * one's: every path through it costs a request. So the root has a second node, under a name that
 * only a helper process can look up. The helper binds that beneath the mount, and takes the first
 * away. Before Linux 6.5 it cannot, and the mount stays as it is.
 */
#ifndef GUARD_MOUNTING_SECOND_ROOT_H
#define GUARD_MOUNTING_SECOND_ROOT_H

#include <fuse_lowlevel.h>
#include <stdbool.h>

/* mount -a cannot recognise such a mount. By this attribute a second guard does, and leaves it. */
#define MOUNTED_AS_XATTR "system.lithium.mounted-as"

/* Whether a guard with the same directories and options is serving the mount point. */
bool is_mounted_already(void);

/* Call it once mounted, before giving up privileges or starting a thread. */
void second_root_start(struct fuse_session *session);

/* Holds up any caller but the helper, briefly, so that nobody settles in the mount that goes. */
void second_root_await(pid_t caller);

/*
 * Someone may hold the first root still. If they led the kernel to think that this name is gone, or
 * is another file's, it would undo every mount on or below the second root.
 */
bool second_root_has_name(fuse_ino_t parent, const char *name);

bool second_root_is_helper(pid_t caller);

#endif
