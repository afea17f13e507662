/* The handlers of the kernel's requests. Each file of this folder fills in its part of the table.
 */
#ifndef GUARD_OPERATIONS_H
#define GUARD_OPERATIONS_H

#include <fuse_lowlevel.h>

#include "fuse_guard/judging/call.h"
#include "fuse_guard/tree/handles.h"
#include "fuse_guard/tree/object.h"

#define CAPABILITY_XATTR "security.capability"
#define ACCESS_ACL_XATTR "system.posix_acl_access"
#define WINDOWS_ACL_XATTR "security.NTACL"

void add_attribute_operations(struct fuse_lowlevel_ops *table);
void add_data_operations(struct fuse_lowlevel_ops *table);
void add_directory_operations(struct fuse_lowlevel_ops *table);
void add_lock_operations(struct fuse_lowlevel_ops *table);
void add_name_operations(struct fuse_lowlevel_ops *table);
void add_open_operations(struct fuse_lowlevel_ops *table);
void add_removal_operations(struct fuse_lowlevel_ops *table);
void add_xattr_operations(struct fuse_lowlevel_ops *table);

void reply_opened(fuse_req_t request, int error, const struct fuse_file_info *info);

/* Judges the making of `name`, and readies this thread to make it as the caller, with `*mode`. */
int prepare_creation(const struct call *call, const struct object *name, mode_t *mode);

/* Gives a file that was just made what the options ask and making it could not; or removes it. */
int finish_creation(const struct call *call, const struct object *directory, const char *name);

/* Gives `file` the owner, group, age and attributes of the one that it is about to replace. */
int take_place_of(const struct call *call, const struct object *file,
                  const struct object *replaced);

/* Whether the caller has the file open, as the descriptor that made it. */
bool is_creator(const struct call *call, const struct object *file);

/* Judges writing or appending to an open file, and readies this thread to do it as the opener. */
int prepare_write(fuse_req_t request, const struct handle *handle, enum li_action action);

/* Those of the caller's open flags with which the backing file is opened. */
int backing_flags(int flags);

/* With permissions=policy the kernel checks no ownership, so some things are left to root. */
bool is_unprivileged_under_policy(const struct call *call);

static inline bool is_set_id_file(mode_t mode)
{
    return !S_ISDIR(mode) && mode & (S_ISUID | S_ISGID);
}

#endif
