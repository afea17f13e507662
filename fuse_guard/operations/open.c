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

/* The kernel marks an open by execve with this, and lets no program pass it. */
#define OPEN_TO_EXECUTE 0x20

static struct handle handle_for(int flags)
{
    return (struct handle){.reading = flags & OPEN_TO_EXECUTE ? LI_EXECUTE : LI_READ,
                           .is_readable = (flags & O_ACCMODE) != O_WRONLY,
                           .is_writable = (flags & O_ACCMODE) != O_RDONLY};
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

static int judge_open(const struct call *call, const struct object *file, int flags)
{
    struct handle handle = handle_for(flags);
    int error = handle.is_readable ? judge_object(call, handle.reading, file) : 0;
    if (!error && (handle.is_writable || flags & O_TRUNC))
        error = judge_object(call, LI_WRITE, file);
    return error;
}

/* Takes over the file's descriptor, which has been opened as the caller asked. */
static int finish_open(const struct call *call, struct object *file, struct fuse_file_info *info)
{
    struct handle model = handle_for(info->flags);
    model.node = file->node;
    model.descriptor = file->descriptor;
    model.opener = call_actor(call, &file->status.stat);

    /* Passthrough charges space to whoever this thread is acting as. */
    int error = options.read_only || options.check_io ? 0 : privileges_act_as(model.opener);
    if (error)
        return error;
    file->descriptor = -1;
    if ((error = handle_open(&model, info)))
        return error;

    /* Passthrough always clears set-id bits, which root's writes must keep. */
    int backing_id = handle_of(info)->backing_id;
    info->direct_io = options.check_io || (backing_id && model.is_writable &&
                                           is_set_id_file(file->status.stat.st_mode));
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

static int open_file(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    AUTO_CALL call;
    OBJECT(file);
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) || (error = object_open(&file, id)) ||
        (error = judge_open(&call, &file, info->flags)) ||
        (error = disarm(&call, &file, info->flags)))
        return error;
    call_end(&call);
    int descriptor = backing_reopen(file.descriptor, backing_flags(info->flags));
    li_close(&file.descriptor);
    file.descriptor = descriptor;
    return descriptor < 0 ? -descriptor : finish_open(&call, &file, info);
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
    int error;
    if ((error = call_begin(&call, request, CALL_JUDGES)) ||
        (error = object_open(&directory, parent)) ||
        (error = object_name(&made, &directory, name)) ||
        (error = prepare_creation(&call, &made, S_IFREG | mode)) ||
        (error = judge_open(&call, &made, info->flags)))
        return error;

    made.descriptor = create_at(directory.descriptor, name, mode, info->flags);
    if (made.descriptor < 0)
        return -made.descriptor;
    if ((error = backing_status(made.descriptor, "", &made.status)))
        return error;
    struct status named = made.status;
    if ((error = object_enter(&directory, name, &named, entry)))
        return error;
    made.node = node_from_id(entry->ino);
    bool is_still_there = identity_compare(&named.identity, &made.status.identity) == 0;
    error = is_still_there ? finish_open(&call, &made, info) : ESTALE;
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

/* NFS and its kin report a failed write only when a descriptor is closed. */
static int flush_backing(const struct handle *handle)
{
    int copy = handle->is_writable ? backing_duplicate(handle->descriptor) : -1;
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
