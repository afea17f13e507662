/* stat, chmod, chown, truncate, utimes, access and statfs. */
#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/judging/gains.h"
#include "fuse_guard/operations/operations.h"

enum {
    SET_OWNERS = FUSE_SET_ATTR_UID | FUSE_SET_ATTR_GID,
    SET_TIMES = FUSE_SET_ATTR_ATIME | FUSE_SET_ATTR_MTIME,
    SET_ANYTHING = SET_OWNERS | SET_TIMES | FUSE_SET_ATTR_MODE | FUSE_SET_ATTR_SIZE
};

struct change {
    int fields;
    const struct stat *wanted;
    struct timespec times[2];
};

static void reply_status(fuse_req_t request, int error, const struct object *file)
{
    const struct stat *status = &file->status.stat;
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_attr(request, status, node_attribute_life(file->node, status));
}

static int look_at(fuse_req_t request, fuse_ino_t id, struct object *file)
{
    AUTO_CALL call;
    int error = call_begin(&call, request, CALL_LOOKS);
    return error ? error : object_open_for_status(file, id);
}

static void on_getattr(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    OBJECT(file);
    if (!info) {
        reply_status(request, look_at(request, id, &file), &file);
        return;
    }
    const struct handle *handle = handle_of(info);
    file.node = handle->node;
    reply_status(request, backing_status(handle->descriptor, "", &file.status), &file);
}

static struct timespec time_to_set(bool is_set, bool is_now, struct timespec time)
{
    if (!is_set || is_now)
        time.tv_nsec = is_set ? UTIME_NOW : UTIME_OMIT;
    return time;
}

static bool is_given(struct timespec time)
{
    return time.tv_nsec != UTIME_NOW && time.tv_nsec != UTIME_OMIT;
}

static bool is_owner_or_root(const struct call *call, const struct stat *file)
{
    return call->uid == 0 || call->uid == file->st_uid;
}

/* An open file may have been handed on, which matters where there are bits to clear. */
static bool may_be_writing(const struct call *call, const struct object *file)
{
    AUTO_HANDLES open = handles_on(file->node);
    for (size_t i = 0; i < open.count; i++)
        if (open.items[i]->is_writable &&
            (open.items[i]->opener.uid == call->uid || is_set_id_file(file->status.stat.st_mode)))
            return true;
    return false;
}

/*
 * A change of nothing is chown(-1, -1), or else the kernel's notice that a write will have to clear
 * set-id bits. The write does that by itself, and must not fail for want of `setattr`.
 */
static bool may_herald_write(const struct call *call, const struct object *file,
                             const struct change *change)
{
    return !(change->fields & SET_ANYTHING) && may_be_writing(call, file) &&
           !(is_owner_or_root(call, &file->status.stat) &&
             judge_would_allow(call, LI_SETATTR, file));
}

/* A set-gid directory gives its group to new files, which is as good as chgrp. */
static bool is_privileged_mode(const struct call *call, const struct stat *file, mode_t mode)
{
    if (!S_ISDIR(file->st_mode))
        return mode & (S_ISUID | S_ISGID);
    return mode & ~file->st_mode & S_ISGID && !call_has_group(call, file->st_gid);
}

static bool may_change_group(const struct call *call, const struct object *file, gid_t group)
{
    return call->uid == file->status.stat.st_uid && call_has_group(call, group) &&
           gains_may_regroup(call, file, group);
}

/* The checks that the kernel leaves to us. Returns what forbids the change, or NULL. */
static const char *restriction_on(const struct call *call, const struct object *object,
                                  const struct change *change)
{
    const struct stat *file = &object->status.stat, *wanted = change->wanted;
    int fields = change->fields;
    if (!(fields & SET_ANYTHING) && !is_owner_or_root(call, file) &&
        is_set_id_file(file->st_mode)) {
        bool keeps_bits =
            !(file->st_mode & (S_ISUID | S_IXGRP)) && call_has_group(call, file->st_gid);
        return keeps_bits ? NULL : "only its owner may clear a file's set-id bits";
    }
    if (!is_unprivileged_under_policy(call))
        return NULL;
    if (fields & FUSE_SET_ATTR_UID && wanted->st_uid != file->st_uid)
        return "only root may change a file's owner";
    if (fields & FUSE_SET_ATTR_GID && wanted->st_gid != file->st_gid &&
        !may_change_group(call, object, wanted->st_gid))
        return "only root may give this file to that group";
    if (fields & FUSE_SET_ATTR_MODE && is_privileged_mode(call, file, wanted->st_mode))
        return "only root may set that set-id bit";
    return NULL;
}

static int judge_change(const struct call *call, const struct object *file,
                        const struct change *change)
{
    int fields = change->fields;
    bool only_writes = fields & SET_ANYTHING && !(fields & (SET_OWNERS | FUSE_SET_ATTR_MODE)) &&
                       !is_given(change->times[0]) && !is_given(change->times[1]);
    if (fields & FUSE_SET_ATTR_SIZE) {
        int error = judge_object(call, LI_WRITE, file);
        if (error || only_writes)
            return error;
    }
    bool is_touch = only_writes && !judge_would_allow(call, LI_SETATTR, file);
    struct question question = question_about(is_touch ? LI_WRITE : LI_SETATTR, file);
    question.by_creator = is_creator(call, file);
    return judge(call, &question);
}

/*
 * The kernel lets only a file's owner set its ACL, even where the policy alone decides. cp -p onto
 * a colleague's file sets the times, then closes the file to all with one ACL, and opens it with
 * another. So whoever is writing a file and may change it is named as its owner in the reply to
 * that change. The reply is not cached, so stat never shows it.
 */
static bool may_act_as_owner(const struct call *call, const struct object *file)
{
    return is_unprivileged_under_policy(call) && call->uid != file->status.stat.st_uid &&
           !is_set_id_file(file->status.stat.st_mode) && may_be_writing(call, file) &&
           judge_permits(call, LI_SETATTR, file);
}

static int truncate_file(int file, off_t size)
{
    LI_AUTO_CLOSE writable = backing_reopen(file, O_WRONLY);
    return writable < 0 ? -writable : error_of(ftruncate(writable, size));
}

static int apply(const struct call *call, const struct object *file, const struct change *change)
{
    int fields = change->fields;
    const struct stat *wanted = change->wanted;
    struct descriptor_path path = backing_path_of(file->descriptor);
    struct actor actor = call_actor(call, &file->status.stat);
    /* The kernel has taken out a set-gid bit that the caller has no right to. */
    actor.keeps_set_id |= fields & FUSE_SET_ATTR_MODE && wanted->st_mode & S_ISGID;

    int error = privileges_act_as(actor);
    if (!error && (fields & SET_OWNERS || !(fields & SET_ANYTHING)))
        error = error_of(chown(path.text, fields & FUSE_SET_ATTR_UID ? wanted->st_uid : (uid_t)-1,
                               fields & FUSE_SET_ATTR_GID ? wanted->st_gid : (gid_t)-1));
    if (!error && fields & FUSE_SET_ATTR_MODE)
        error = error_of(chmod(path.text, wanted->st_mode & ALLPERMS));
    if (!error && fields & FUSE_SET_ATTR_SIZE)
        error = truncate_file(file->descriptor, wanted->st_size);
    if (!error && fields & SET_TIMES)
        error = error_of(utimensat(AT_FDCWD, path.text, change->times, 0));
    return error;
}

static int change_file(fuse_req_t request, fuse_ino_t id, const struct change *change,
                       struct object *file, bool *acts_as_owner)
{
    AUTO_CALL call;
    int error = call_begin(&call, request, CALL_JUDGES);
    if (error || (error = object_open_anywhere(file, id)) || may_herald_write(&call, file, change))
        return error;
    const char *restriction = restriction_on(&call, file, change);
    if (restriction)
        return judge_restrict(&call, LI_SETATTR, file, restriction);
    if ((error = judge_change(&call, file, change)))
        return error;
    *acts_as_owner = !(change->fields & FUSE_SET_ATTR_SIZE) && may_act_as_owner(&call, file);
    if (change->fields & FUSE_SET_ATTR_SIZE) /* which may take long */
        call_end(&call);
    error = apply(&call, file, change);
    return error ? error : backing_status(file->descriptor, "", &file->status);
}

static int truncate_handle(fuse_req_t request, const struct handle *handle, off_t size,
                           struct object *file)
{
    int error = prepare_write(request, handle, LI_WRITE);
    if (error || (error = error_of(ftruncate(handle->descriptor, size))))
        return error;
    file->node = handle->node;
    return backing_status(handle->descriptor, "", &file->status);
}

static void on_setattr(fuse_req_t request, fuse_ino_t id, struct stat *wanted, int fields,
                       struct fuse_file_info *info)
{
    struct change change = {
        fields, wanted,
        .times = {time_to_set(fields & FUSE_SET_ATTR_ATIME, fields & FUSE_SET_ATTR_ATIME_NOW,
                              wanted->st_atim),
                  time_to_set(fields & FUSE_SET_ATTR_MTIME, fields & FUSE_SET_ATTR_MTIME_NOW,
                              wanted->st_mtim)}};
    OBJECT(file);
    bool acts_as_owner = false;
    int error = info && (fields & SET_ANYTHING) == FUSE_SET_ATTR_SIZE
                    ? truncate_handle(request, handle_of(info), wanted->st_size, &file)
                    : change_file(request, id, &change, &file, &acts_as_owner);
    if (error || !acts_as_owner) {
        reply_status(request, error, &file);
        return;
    }
    file.status.stat.st_uid = fuse_req_ctx(request)->uid;
    fuse_reply_attr(request, &file.status.stat, 0);
}

/* Sent only with permissions=policy. What may be made in a directory depends on its name. */
static int check_access(fuse_req_t request, fuse_ino_t id, int mask)
{
    AUTO_CALL call;
    OBJECT(file);
    int error = call_begin(&call, request, CALL_JUDGES);
    if (error || (error = object_open_anywhere(&file, id)))
        return error;
    mode_t mode = file.status.stat.st_mode;
    if (!call.policy ||
        (mask & R_OK && !judge_would_allow(&call, S_ISDIR(mode) ? LI_LIST : LI_READ, &file)))
        return EACCES;
    if (S_ISDIR(mode))
        return 0;
    if (mask & W_OK && !judge_would_allow(&call, LI_WRITE, &file))
        return EACCES;
    bool has_execute_bit = mode & (S_IXUSR | S_IXGRP | S_IXOTH);
    return mask & X_OK && !(has_execute_bit && judge_would_allow(&call, LI_EXECUTE, &file)) ? EACCES
                                                                                            : 0;
}

static void on_access(fuse_req_t request, fuse_ino_t id, int mask)
{
    fuse_reply_err(request, check_access(request, id, mask));
}

static void on_statfs(fuse_req_t request, fuse_ino_t id)
{
    OBJECT(file);
    struct statvfs status;
    int error = look_at(request, id, &file);
    if (error || (error = error_of(fstatvfs(file.descriptor, &status))))
        fuse_reply_err(request, error);
    else
        fuse_reply_statfs(request, &status);
}

void add_attribute_operations(struct fuse_lowlevel_ops *table)
{
    table->getattr = on_getattr;
    table->setattr = on_setattr;
    table->access = on_access;
    table->statfs = on_statfs;
}
