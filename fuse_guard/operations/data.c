/* Reading and writing open files, where the kernel does not pass that through. */
#include <fcntl.h>
#include <limits.h>
#include <sys/uio.h>
#include <unistd.h>

#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/operations/operations.h"

enum {
    WORTH_SPLICING = 32 << 10,
    LONGEST_COPY = 64 << 20 /* in one request, so that it is judged again before long */
};

static void reply_count(fuse_req_t request, ssize_t count)
{
    if (count < 0)
        fuse_reply_err(request, errno);
    else
        fuse_reply_write(request, (size_t)count);
}

static void on_read(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                    struct fuse_file_info *info)
{
    (void)id;
    struct handle *handle = handle_of(info);
    int error = judge_handle(request, handle, handle->reading);
    if (error) {
        fuse_reply_err(request, error);
        return;
    }
    /* Only a read that goes straight to its caller names a lock owner. */
    if (options.check_io && !info->lock_owner)
        handle_note_paging(handle);

    struct fuse_bufvec data = FUSE_BUFVEC_INIT(size);
    data.buf[0].flags = FUSE_BUF_IS_FD | FUSE_BUF_FD_SEEK;
    data.buf[0].fd = handle->descriptor;
    data.buf[0].pos = offset;
    /* Programs ask for much more than a small file holds. */
    off_t left = handle->first_size - offset;
    bool is_little = size < WORTH_SPLICING || (left >= 0 && left < WORTH_SPLICING);
    fuse_reply_data(request, &data, is_little ? FUSE_BUF_NO_SPLICE : 0);
}

int prepare_write(fuse_req_t request, const struct handle *handle, enum li_action action)
{
    struct actor actor = handle->opener;
    actor.keeps_set_id &= fuse_req_ctx(request)->uid == 0;
    int error = judge_handle(request, handle, action);
    return error ? error : privileges_act_as(actor);
}

/* The kernel writes mapped pages back through any one handle, whoever changed them. */
static int prepare_writeback(fuse_req_t request, const struct handle *handle)
{
    AUTO_HANDLES open = handles_on(handle->node);
    for (size_t i = 0; i < open.count; i++)
        if (open.items[i]->is_writable && judge_would_allow_handle(open.items[i], LI_WRITE))
            return privileges_act_as(open.items[i]->opener);
    return prepare_write(request, handle, LI_WRITE);
}

static void on_write(fuse_req_t request, fuse_ino_t id, const char *bytes, size_t size,
                     off_t offset, struct fuse_file_info *info)
{
    (void)id;
    const struct handle *handle = handle_of(info);
    bool appends = info->flags & O_APPEND && !info->writepage;
    int error = info->writepage ? prepare_writeback(request, handle)
                                : prepare_write(request, handle, appends ? LI_APPEND : LI_WRITE);
    if (error) {
        fuse_reply_err(request, error);
        return;
    }
    /* The offset is not the end after RWF_NOAPPEND, or if the file grew through another name. */
    struct iovec data = {(char *)bytes, size};
    reply_count(request, pwritev2(handle->descriptor, &data, 1, offset, appends ? RWF_APPEND : 0));
}

static void on_fallocate(fuse_req_t request, fuse_ino_t id, int mode, off_t offset, off_t length,
                         struct fuse_file_info *info)
{
    (void)id;
    const struct handle *handle = handle_of(info);
    int error = prepare_write(request, handle, LI_WRITE);
    if (!error)
        error = error_of(fallocate(handle->descriptor, mode, offset, length));
    fuse_reply_err(request, error);
}

static void on_copy_file_range(fuse_req_t request, fuse_ino_t from_id, off_t from_offset,
                               struct fuse_file_info *from_info, fuse_ino_t to_id, off_t to_offset,
                               struct fuse_file_info *to_info, size_t length, int flags)
{
    (void)from_id, (void)to_id;
    const struct handle *from = handle_of(from_info), *to = handle_of(to_info);
    int error = judge_handle(request, from, from->reading);
    if (error || (error = prepare_write(request, to, LI_WRITE))) {
        fuse_reply_err(request, error);
        return;
    }
    reply_count(request,
                copy_file_range(from->descriptor, &from_offset, to->descriptor, &to_offset,
                                length < LONGEST_COPY ? length : LONGEST_COPY, (unsigned)flags));
}

static void on_lseek(fuse_req_t request, fuse_ino_t id, off_t offset, int whence,
                     struct fuse_file_info *info)
{
    (void)id;
    off_t found = lseek(handle_of(info)->descriptor, offset, whence);
    if (found < 0)
        fuse_reply_err(request, errno);
    else
        fuse_reply_lseek(request, found);
}

static void on_fsync(fuse_req_t request, fuse_ino_t id, int only_data, struct fuse_file_info *info)
{
    (void)id;
    int descriptor = handle_of(info)->descriptor;
    fuse_reply_err(request, error_of(only_data ? fdatasync(descriptor) : fsync(descriptor)));
}

void add_data_operations(struct fuse_lowlevel_ops *table)
{
    table->read = on_read;
    table->write = on_write;
    table->fallocate = on_fallocate;
    table->copy_file_range = on_copy_file_range;
    table->lseek = on_lseek;
    table->fsync = on_fsync;
    table->fsyncdir = on_fsync;
}
