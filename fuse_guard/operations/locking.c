/* fcntl locks and flock. They need only an open file. */
#include <sys/file.h>

#include "fuse_guard/operations/operations.h"
#include "fuse_guard/tree/locks.h"

static struct lock record_lock(const struct fuse_file_info *info, const struct flock *range)
{
    return (struct lock){.type = range->l_type,
                         .first = range->l_start,
                         .last = range->l_len ? range->l_start + (range->l_len - 1) : INT64_MAX,
                         .owner = info->lock_owner,
                         .pid = range->l_pid,
                         .handle = handle_of(info)};
}

static void on_getlk(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info,
                     struct flock *range)
{
    (void)id;
    struct lock lock = record_lock(info, range);
    if (locks_test(&lock))
        *range = (struct flock){.l_type = (short)lock.type,
                                .l_start = lock.first,
                                .l_len = lock.last == INT64_MAX ? 0 : lock.last - lock.first + 1,
                                .l_pid = lock.pid};
    else
        range->l_type = F_UNLCK;
    fuse_reply_lock(request, range);
}

static void on_setlk(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info,
                     struct flock *range, int may_wait)
{
    (void)id;
    struct lock lock = record_lock(info, range);
    locks_set(request, &lock, may_wait);
}

static void on_flock(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info, int operation)
{
    (void)id;
    struct lock lock = record_lock(info, &(struct flock){.l_type = F_UNLCK});
    lock.is_flock = true;
    if (!(operation & LOCK_UN))
        lock.type = operation & LOCK_EX ? F_WRLCK : F_RDLCK;
    locks_set(request, &lock, !(operation & LOCK_NB));
}

void add_lock_operations(struct fuse_lowlevel_ops *table)
{
    table->getlk = on_getlk;
    table->setlk = on_setlk;
    table->flock = on_flock;
}
