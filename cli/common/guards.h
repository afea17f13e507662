/* The guards that a table of mounts lists. */
#ifndef CLI_COMMON_GUARDS_H
#define CLI_COMMON_GUARDS_H

#include "cli/common/strings.h"

#define GUARDS_WANTED "/etc/fstab"
#define GUARDS_MOUNTED "/proc/self/mounts"

struct listed_guard {
    const char *source, *mount_point, *options;
};

typedef LI_VECTOR(struct listed_guard) guard_list;

/* Adds them, with strings from `arena`. A missing table has none. False with errno. */
bool list_guards(const char *table, struct li_arena *arena, guard_list *guards);

#endif
