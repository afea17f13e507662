/* The machine's clocks and its name. */
#ifndef LI_SYSTEM_MACHINE_H
#define LI_SYSTEM_MACHINE_H

#include <stdint.h>

#include "engine/base/arena.h"

/* Seconds since the epoch. */
int64_t li_wall_clock(void);

/* Milliseconds on a cheap, coarse clock that nobody can set. */
int64_t li_steady_clock(void);

/* NULL if it cannot be had. */
const char *li_machine_name(struct li_arena *arena);

#endif
