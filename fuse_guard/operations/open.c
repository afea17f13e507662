/* Opening and closing files. */
#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/operations/operations.h"
#include "fuse_guard/tree/locks.h"
#include "fuse_guard/tree/private_opens.h"

/* The kernel marks an open by execve with this, and lets no program pass it. */
#define OPEN_TO_EXECUTE 0x20

/* As the flags ask. */
static struct handle handle_for(int flags)
{
    struct handle handle = {.reading = flags & OPEN_TO_EXECUTE ? LI_EXECUTE : LI_READ,
                            .is_readable = (flags & O_ACCMODE) != O_WRONLY,
                            .is_writable = (flags & O_ACCMODE) != O_RDONLY};
    if (handle.is_readable)
        handle.granted |= ACTION_BIT(handle.reading);
    if (handle.is_writable || flags & O_TRUNC)
        handle.granted |= ACTION_BIT(LI_WRITE) | ACTION_BIT(LI_APPEND);
    return handle;
}

/*
 * Leaves out of `handle->granted` what the policy refuses and the open can do without: writing
 * anywhere, if it appends; and reading, if it makes the file, since mkstemp always asks for that.
 */
static void narrow(const struct call *call, const struct object *file, int flags,
                   struct handle *handle)
{
    if (!handle->is_writable)
        return;
    if (flags & O_APPEND && (handle->is_creator || !(flags & O_TRUNC)) &&
        call_policy_uses(call, LI_NAMES_APPEND) && !judge_permits(call, LI_WRITE, file))
        handle->granted &= ~ACTION_BIT(LI_WRITE);
    if (handle->is_creator && handle->is_readable && !judge_permits(call, LI_READ, file))
        handle->granted &= ~ACTION_BIT(LI_READ);
}

/* A permissive mount logs as it would otherwise, but withholds nothing. */
static bool is_narrowed(const struct call *call, const struct handle *handle, int flags)
{
    return handle->granted != handle_for(flags).granted && !call_is_permissive(call);
}

/*
 * O_APPEND comes with each write, since fcntl can change it. O_TRUNC comes as a request of its
 * own, after the kernel's checks. Our buffers are not aligned for O_DIRECT.
 */
int backing_flags(int flags)
{
    int kept = O_ACCMODE | O_SYNC | O_DSYNC | (options.read_only ? 0 : O_NOATIME);
    return flags & kept;
}

static int judge_open(const struct call *call, const struct object *file,
                      const struct handle *handle)
{
    unsigned granted = handle->granted;
    int error =
        granted & ACTION_BIT(handle->reading) ? judge_object(call, handle->reading, file) : 0;
    if (!error && granted & ACTION_BIT(LI_APPEND))
        error = judge_object(call, granted & ACTION_BIT(LI_WRITE) ? LI_WRITE : LI_APPEND, file);
    return error;
}

/* Takes over the file's descriptor, which has been opened as the caller asked. */
static int finish_open(const struct call *call, struct object *file, struct handle *model,
                       bool is_watched, struct fuse_file_info *info)
{
    model->node = file->node;
    model->descriptor = file->descriptor;
    model->first_size = file->status.stat.st_size;
    model->opener = call_actor(call, &file->status.stat);

    /* Passthrough charges space to whoever this thread is acting as. */
    int error = options.read_only || options.check_io ? 0 : privileges_act_as(model->opener);
    if (error)
        return error;
    file->descriptor = -1;
    if ((error = handle_open(model, info)))
        return error;

    /* Passthrough always clears set-id bits, which root's writes must keep. */
    int backing_id = handle_of(info)->backing_id;
    info->direct_io =
        options.check_io || is_watched || node_is_private(file->node) ||
        (backing_id && model->is_writable && is_set_id_file(file->status.stat.st_mode));
    wire_pass_through(info, backing_id);
    return 0;
}

/* Writing through a mapping strips nothing, so it could make a privileged program one's own. */
static int disarm(const struct call *call, const struct object *file, int flags)
{
    if (!is_unprivileged_under_policy(call) || !handle_for(flags).is_writable)
        return 0;
    struct descriptor_path path = backing_path_of(file->descriptor);
    if (getxattr(path.text, CAPABILITY_XATTR, NULL, 0) >= 0 &&
        removexattr(path.text, CAPABILITY_XATTR) != 0 && errno != ENODATA)
        return errno;
    mode_t mode = file->status.stat.st_mode;
    return is_set_id_file(mode) ? error_of(chmod(path.text, mode & ~(mode_t)(S_ISUID | S_ISGID)))
                                : 0;
}

/* ESTALE if the open must come again, on another node. */
static int check_node(const struct call *call, const struct node *node, bool must_be_private)
{
    const struct fuse_ctx *caller = fuse_req_ctx(call->request);
    if (node_is_private(node)) {
        private_open_arrived(caller);
        return node_is_open_to(node, call->uid) ? 0 : ESTALE;
    }
    if (must_be_private)
        private_open_expect(caller, node_identity(node));
    return must_be_private ? ESTALE : 0;
}

static int open_file(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    AUTO_CALL call;
    OBJECT(file);
    struct handle model = handle_for(info->flags);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) || (error = object_open(&file, id)))
        return error;
    narrow(&call, &file, info->flags, &model);
    bool is_watched = is_narrowed(&call, &model, info->flags);
    if ((error = check_node(&call, file.node, is_watched && model.is_readable)) ||
        (error = judge_open(&call, &file, &model)) || (error = disarm(&call, &file, info->flags)))
        return error;
    AUTO_OPENING opening;
    opening_begin(&opening, &file.status.identity, call.uid);
    call_end(&call);
    int descriptor = backing_reopen(file.descriptor, backing_flags(info->flags));
    li_close(&file.descriptor);
    file.descriptor = descriptor;
    return descriptor < 0 ? -descriptor : finish_open(&call, &file, &model, is_watched, info);
}

/* The kernel would take ENOSYS to mean that it need never ask again. */
void reply_opened(fuse_req_t request, int error, const struct fuse_file_info *info)
{
    if (error)
        fuse_reply_err(request, error == ENOSYS ? EIO : error);
    else
        fuse_reply_open(request, info);
}

static void on_open(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    reply_opened(request, open_file(request, id, info), info);
}

/* A file that is there after all was not judged. ESTALE makes the kernel find it and open it. */
static int create_at(int directory, const char *name, mode_t mode, int flags)
{
    int descriptor =
        openat(directory, name, backing_flags(flags) | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0)
        return errno == EEXIST && !(flags & O_EXCL) ? -ESTALE : -errno;
    return descriptor;
}

static int create_file(fuse_req_t request, fuse_ino_t parent, const char *name, mode_t mode,
                       struct fuse_file_info *info, struct fuse_entry_param *entry)
{
    AUTO_CALL call;
    OBJECT(directory);
    OBJECT(made);
    struct handle model = handle_for(info->flags);
    model.is_creator = true;
    mode |= S_IFREG;
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) ||
        (error = object_open(&directory, parent)) ||
        (error = object_name(&made, &directory, name)) ||
        (error = prepare_creation(&call, &made, &mode)))
        return error;
    narrow(&call, &made, info->flags, &model);
    bool is_watched = is_narrowed(&call, &model, info->flags);
    if ((error = judge_open(&call, &made, &model)))
        return error;

    made.descriptor = create_at(directory.descriptor, name, mode, info->flags);
    if (made.descriptor < 0)
        return -made.descriptor;
    if ((error = finish_creation(&call, &directory, name)) ||
        (error = backing_status(made.descriptor, "", &made.status)))
        return error;
    struct status named = made.status;
    if ((error = object_enter(&directory, name, &named, entry)) ||
        (is_watched && model.is_readable && (error = private_open_enter(entry, call.uid))))
        return error;
    made.node = node_from_id(entry->ino);
    bool is_still_there = identity_compare(&named.identity, &made.status.identity) == 0;
    error = is_still_there ? finish_open(&call, &made, &model, is_watched, info) : ESTALE;
    made.retains_node = error; /* the kernel will not hear of that lookup */
    return error;
}

static void on_create(fuse_req_t request, fuse_ino_t parent, const char *name, mode_t mode,
                      struct fuse_file_info *info)
{
    struct fuse_entry_param entry;
    int error = create_file(request, parent, name, mode, info, &entry);
    if (error)
        fuse_reply_err(request, error);
    else
        fuse_reply_create(request, &entry, info);
}

static int flush_backing(const struct handle *handle)
{
    if (!handle->is_writable || !backing_close_may_fail(node_identity(handle->node)))
        return 0;
    int copy = backing_duplicate(handle->descriptor);
    int error = copy < 0 ? 0 : error_of(close(copy));
    return error == ENOSYS ? EIO : error;
}

static void on_flush(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    (void)id;
    int error = flush_backing(handle_of(info));
    locks_note_close(handle_of(info), info->lock_owner);
    fuse_reply_err(request, error);
}

static void on_release(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    (void)id;
    struct handle *handle = handle_of(info);
    locks_release(handle);
    handle_release(handle);
    fuse_reply_err(request, 0);
}

void add_open_operations(struct fuse_lowlevel_ops *table)
{
    table->open = on_open;
    table->create = on_create;
    table->flush = on_flush;
    table->release = on_release;
    table->releasedir = on_release;
}
