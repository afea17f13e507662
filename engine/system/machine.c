#include "engine/system/machine.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>

#include "engine/lithium.h"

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

static enum li_lookup find_owner(void *context, const char *path, uid_t *uid, gid_t *gid)
{
    (void)context;
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno == ENOENT || errno == ENOTDIR ? LI_ABSENT : LI_LOOKUP_FAILED;
    *uid = status.st_uid;
    *gid = status.st_gid;
    return LI_FOUND;
}

const struct li_files li_machine_files = {find_owner, NULL};
