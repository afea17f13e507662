/* The machine's clocks, its name, and the owners and ages of its files. */
#ifndef LI_SYSTEM_MACHINE_H
#define LI_SYSTEM_MACHINE_H

#include <stdint.h>

#include "engine/base/arena.h"
#include "engine/lithium.h"

/* Seconds since the epoch. */
int64_t li_wall_clock(void);

/* Milliseconds on a cheap, coarse clock that nobody can set. */
int64_t li_steady_clock(void);

/* NULL if it cannot be had. */
const char *li_machine_name(struct li_arena *arena);

/* Of a link itself, not its target. An empty path is the directory. */
enum li_lookup li_owner_at(int directory, const char *path, uid_t *uid, gid_t *gid);

/* Likewise, the birth time, which no call can set. LI_ABSENT also where none is recorded. */
enum li_lookup li_created_at(int directory, const char *path, int64_t *time);

#endif
