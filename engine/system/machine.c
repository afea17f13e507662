#include "engine/system/machine.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>

int64_t li_wall_clock(void)
{
    return time(NULL);
}

int64_t li_steady_clock(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

const char *li_machine_name(struct li_arena *arena)
{
    struct utsname names;
    return uname(&names) ? NULL : li_arena_string(arena, names.nodename, strlen(names.nodename));
}

enum li_lookup li_owner_at(int directory, const char *path, uid_t *uid, gid_t *gid)
{
    struct stat status;
    if (fstatat(directory, path, &status, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH) != 0)
        return errno == ENOENT || errno == ENOTDIR ? LI_ABSENT : LI_LOOKUP_FAILED;
    *uid = status.st_uid;
    *gid = status.st_gid;
    return LI_FOUND;
}

static enum li_lookup find_owner(void *context, const char *path, uid_t *uid, gid_t *gid)
{
    (void)context;
    return li_owner_at(AT_FDCWD, path, uid, gid);
}

enum li_lookup li_created_at(int directory, const char *path, int64_t *time)
{
    struct statx status;
    if (statx(directory, path, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH, STATX_BTIME, &status) != 0)
        return errno == ENOENT || errno == ENOTDIR ? LI_ABSENT : LI_LOOKUP_FAILED;
    /* Some file systems claim the field and leave it zero. */
    if (!(status.stx_mask & STATX_BTIME) || !status.stx_btime.tv_sec)
        return LI_ABSENT;
    *time = status.stx_btime.tv_sec;
    return LI_FOUND;
}

static enum li_lookup find_created(void *context, const char *path, int64_t *time)
{
    (void)context;
    return li_created_at(AT_FDCWD, path, time);
}

const struct li_files li_machine_files = {.owner = find_owner, .created = find_created};
