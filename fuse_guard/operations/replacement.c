/* A save by renaming that counts as an edit must leave the file as writing to it would. */
#include <fcntl.h>
#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/operations/operations.h"
#include "fuse_guard/tree/births.h"

struct xattr_buffers {
    char names[XATTR_LIST_MAX], value[XATTR_SIZE_MAX];
};

static bool is_carried(const char *name)
{
    return strcmp(name, ACCESS_ACL_XATTR) == 0 || strcmp(name, WINDOWS_ACL_XATTR) == 0 ||
           (strncmp(name, "user.", strlen("user.")) == 0 && strcmp(name, BIRTH_XATTR) != 0);
}

/* Gives `to` those attributes of `from`, or if `from` is `to` removes them. */
static int carry_xattrs(const char *from, const char *to, struct xattr_buffers *buffers)
{
    ssize_t length = listxattr(from, buffers->names, sizeof buffers->names);
    if (length < 0)
        return errno == EOPNOTSUPP ? 0 : errno;
    for (const char *name = buffers->names; name < buffers->names + length;
         name += strlen(name) + 1) {
        if (!is_carried(name))
            continue;
        ssize_t result = from == to ? removexattr(to, name)
                                    : getxattr(from, name, buffers->value, sizeof buffers->value);
        if (result < 0 ||
            (from != to && setxattr(to, name, buffers->value, (size_t)result, 0) != 0))
            return errno;
    }
    return 0;
}

static int copy_xattrs(const char *from, const char *to)
{
    struct xattr_buffers *buffers = malloc(sizeof *buffers);
    int error = buffers ? privileges_administer(true) : ENOMEM; /* for the Windows ACL */
    if (!error)
        error = carry_xattrs(to, to, buffers);
    if (!error)
        error = carry_xattrs(from, to, buffers);
    privileges_administer(false);
    free(buffers);
    return error;
}

static bool may_set_attributes(const struct call *call, const struct object *file)
{
    return (options.policy_alone || call->uid == 0 || call->uid == file->status.stat.st_uid) &&
           judge_permits(call, LI_SETATTR, file);
}

/* The owner comes last, so that after a failure the caller can still remove their file. */
int take_place_of(const struct call *call, const struct object *file, const struct object *replaced)
{
    struct descriptor_path path = backing_path_of(file->descriptor);
    struct descriptor_path old_path = backing_path_of(replaced->descriptor);
    const struct stat *old = &replaced->status.stat;
    bool keeps_own = may_set_attributes(call, replaced);
    mode_t mode = (keeps_own ? &file->status.stat : old)->st_mode & ACCESSPERMS;
    int error = keeps_own ? 0 : copy_xattrs(old_path.text, path.text);
    if (!error && !keeps_own)
        error = error_of(utimensat(AT_FDCWD, path.text, NULL, 0));
    if (!error && call_policy_uses(call, LI_USES_CREATED))
        error = birth_inherit(file->descriptor, replaced->descriptor);
    if (!error)
        error = error_of(chmod(path.text, mode));
    return error ? error : error_of(chown(path.text, old->st_uid, old->st_gid));
}
