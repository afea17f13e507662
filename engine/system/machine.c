#include "engine/system/machine.h"

#include <string.h>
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
