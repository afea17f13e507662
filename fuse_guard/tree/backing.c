#include "fuse_guard/tree/backing.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <linux/openat2.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "engine/base/hash.h"
#include "engine/system/descriptor.h"

static int root = -1;
static uint64_t root_device;
static bool has_lasting_births; /* overlayfs gives a file a new one when it first changes */
static bool has_plain_close;

static int open_beneath(int directory, const char *path)
{
    struct open_how how = {.flags = O_PATH | O_NOFOLLOW | O_CLOEXEC,
                           .resolve = RESOLVE_BENEATH | RESOLVE_NO_SYMLINKS};
    return descriptor_or_error(syscall(SYS_openat2, directory, path, &how, sizeof how));
}

int backing_attach(const char *source)
{
    LI_AUTO_CLOSE directory = open(source, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0)
        return errno;
    root = open_beneath(directory, "."); /* fails now if the kernel lacks openat2 */
    struct stat status;
    struct statfs system;
    if (root < 0 || fstat(root, &status) != 0 || fstatfs(root, &system) != 0)
        return errno;
    has_lasting_births = system.f_type != OVERLAYFS_SUPER_MAGIC;
    has_plain_close = system.f_type == EXT4_SUPER_MAGIC || system.f_type == XFS_SUPER_MAGIC ||
                      system.f_type == TMPFS_MAGIC;
    root_device = status.st_dev;
    return 0;
}

int backing_open(const char *path)
{
    if (!*++path)
        return backing_duplicate(root);

    LI_AUTO_CLOSE reached = -1;
    while (strnlen(path, PATH_MAX) == PATH_MAX) {
        const char *end = memrchr(path, '/', PATH_MAX);
        if (!end)
            return -ENAMETOOLONG;
        char part[PATH_MAX];
        *(char *)mempcpy(part, path, (size_t)(end - path)) = '\0';
        int next = open_beneath(reached < 0 ? root : reached, part);
        if (next < 0)
            return next;
        li_close(&reached);
        reached = next;
        path = end + 1;
    }
    return open_beneath(reached < 0 ? root : reached, path);
}

static struct timespec time_of(struct statx_timestamp stamp)
{
    return (struct timespec){stamp.tv_sec, stamp.tv_nsec};
}

int backing_status(int descriptor, const char *name, struct status *status)
{
    struct statx found;
    if (statx(descriptor, name, AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT,
              STATX_BASIC_STATS | STATX_BTIME, &found) != 0)
        return errno;

    status->identity =
        (struct identity){.device = makedev(found.stx_dev_major, found.stx_dev_minor),
                          .inode = found.stx_ino,
                          .type = found.stx_mode & S_IFMT};
    if (has_lasting_births && found.stx_mask & STATX_BTIME)
        status->identity.birth =
            (uint64_t)found.stx_btime.tv_sec * 1000000000 + found.stx_btime.tv_nsec;
    status->stat = (struct stat){
        .st_ino = backing_inode_number(status->identity.device, found.stx_ino),
        .st_mode = found.stx_mode,
        .st_nlink = found.stx_nlink,
        .st_uid = found.stx_uid,
        .st_gid = found.stx_gid,
        .st_rdev = makedev(found.stx_rdev_major, found.stx_rdev_minor),
        .st_size = (off_t)found.stx_size,
        .st_blksize = (blksize_t)found.stx_blksize,
        .st_blocks = (blkcnt_t)found.stx_blocks,
        .st_atim = time_of(found.stx_atime),
        .st_mtim = time_of(found.stx_mtime),
        .st_ctim = time_of(found.stx_ctime),
    };
    return 0;
}

struct descriptor_path backing_path_of(int descriptor)
{
    struct descriptor_path path;
    snprintf(path.text, sizeof path.text, "/proc/self/fd/%u", (unsigned)descriptor & INT_MAX);
    return path;
}

int backing_reopen(int descriptor, int flags)
{
    struct descriptor_path path = backing_path_of(descriptor);
    return descriptor_or_error(open(path.text, flags | O_CLOEXEC));
}

int backing_duplicate(int descriptor)
{
    return descriptor_or_error(fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

bool backing_close_may_fail(const struct identity *file)
{
    return !has_plain_close || file->device != root_device;
}

uint64_t backing_inode_number(uint64_t device, uint64_t inode)
{
    return device == root_device ? inode : inode ^ (li_hash_mix(0, device) << 32);
}

int identity_compare(const struct identity *left, const struct identity *right)
{
    return memcmp(left, right, sizeof *left);
}
