/* Extended attributes, POSIX ACLs among them. */
#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>

#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/operations/operations.h"

enum kind {
    KIND_USER,
    KIND_ACL,
    KIND_CAPABILITY,
    KIND_SECURITY,
    KIND_UNSERVED /* the kernel leaves their checks to us, or they need CAP_SYS_ADMIN */
};

static bool starts_with(const char *name, const char *prefix)
{
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

static enum kind kind_of(const char *name)
{
    if (starts_with(name, "user."))
        return KIND_USER;
    if (strcmp(name, "system.posix_acl_access") == 0 ||
        strcmp(name, "system.posix_acl_default") == 0)
        return KIND_ACL;
    if (strcmp(name, CAPABILITY_XATTR) == 0)
        return KIND_CAPABILITY;
    return starts_with(name, "security.") ? KIND_SECURITY : KIND_UNSERVED;
}

static enum li_action reading_of(const struct object *file)
{
    return S_ISDIR(file->status.stat.st_mode) ? LI_LIST : LI_READ;
}

/*
 * The kernel asks for security attributes in the name of users who only write, and `ls -l` asks
 * for every file. That one is absent is no secret, and is not logged as a refusal.
 */
static int judge_reading(const struct call *call, const struct object *file, const char *name)
{
    enum kind kind = name ? kind_of(name) : KIND_USER;
    if (kind == KIND_ACL)
        return 0;
    if (kind == KIND_UNSERVED)
        return ENODATA;
    struct descriptor_path path = backing_path_of(file->descriptor);
    if (kind != KIND_USER && getxattr(path.text, name, NULL, 0) < 0)
        return errno;
    return judge_object(call, reading_of(file), file);
}

/* Lists them if `name` is NULL. */
static int read_xattr(fuse_req_t request, fuse_ino_t id, const char *name, char *bytes,
                      size_t *size)
{
    AUTO_CALL call;
    OBJECT(file);
    bool is_acl = name && kind_of(name) == KIND_ACL;
    int error;
    if ((error = call_begin(&call, request, is_acl ? CALL_LOOKS : CALL_JUDGES)) ||
        (error = object_open_anywhere(&file, id)) || (error = judge_reading(&call, &file, name)))
        return error;
    struct descriptor_path path = backing_path_of(file.descriptor);
    ssize_t length =
        name ? getxattr(path.text, name, bytes, *size) : listxattr(path.text, bytes, *size);
    if (length < 0)
        return errno;
    *size = (size_t)length;
    return 0;
}

static void on_getxattr(fuse_req_t request, fuse_ino_t id, const char *name, size_t room)
{
    char bytes[XATTR_SIZE_MAX];
    size_t size = room < sizeof bytes ? room : sizeof bytes;
    int error = read_xattr(request, id, name, bytes, &size);
    if (error)
        fuse_reply_err(request, error);
    else if (room)
        fuse_reply_buf(request, bytes, size);
    else
        fuse_reply_xattr(request, size);
}

static void on_listxattr(fuse_req_t request, fuse_ino_t id, size_t room)
{
    on_getxattr(request, id, NULL, room);
}

static int judge_changing(const struct call *call, const struct object *file, enum kind kind,
                          bool is_removal)
{
    if (kind == KIND_UNSERVED)
        return EOPNOTSUPP;
    /* The kernel removes a file's capabilities in the name of whoever writes to it. */
    if (kind == KIND_CAPABILITY && is_removal && judge_would_allow(call, LI_WRITE, file))
        return 0;
    bool makes_set_id =
        kind == KIND_CAPABILITY || (kind == KIND_ACL && is_set_id_file(file->status.stat.st_mode));
    if (makes_set_id && !is_removal && is_unprivileged_under_policy(call))
        return EPERM;
    return judge_object(call, LI_SETATTR, file);
}

/* Removes it if `value` is NULL. */
static int change_xattr(fuse_req_t request, fuse_ino_t id, const char *name, const char *value,
                        size_t size, int flags)
{
    AUTO_CALL call;
    OBJECT(file);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) ||
        (error = object_open_anywhere(&file, id)) ||
        (error = judge_changing(&call, &file, kind_of(name), !value)) ||
        (error = privileges_act_as(call_actor(&call, &file.status.stat))))
        return error;
    struct descriptor_path path = backing_path_of(file.descriptor);
    error = error_of(value ? setxattr(path.text, name, value, size, flags)
                           : removexattr(path.text, name));
    /* An ACL sets the mode, which the kernel allows for only where it checks ACLs itself. */
    if (!error && kind_of(name) == KIND_ACL)
        wire_drop_attributes(id);
    return error;
}

static void on_setxattr(fuse_req_t request, fuse_ino_t id, const char *name, const char *value,
                        size_t size, int flags)
{
    fuse_reply_err(request, change_xattr(request, id, name, value, size, flags));
}

static void on_removexattr(fuse_req_t request, fuse_ino_t id, const char *name)
{
    fuse_reply_err(request, change_xattr(request, id, name, NULL, 0, 0));
}

void add_xattr_operations(struct fuse_lowlevel_ops *table)
{
    table->getxattr = on_getxattr;
    table->listxattr = on_listxattr;
    table->setxattr = on_setxattr;
    table->removexattr = on_removexattr;
}
