/* Times and durations, as the commands on grants and sessions read and print them. */
#ifndef CLI_STATE_TIMES_H
#define CLI_STATE_TIMES_H

#include "engine/base/arena.h"
#include "engine/values/zone.h"

/* The zone in that file or, with NULL, the machine's. It needs no policy. False after reporting. */
bool load_zone(const char *file, struct li_arena *arena, struct li_zone *zone);

/* As a policy would write it. */
const char *time_text(struct li_arena *arena, struct li_zone zone, int64_t time);

/* Reads "4h" or "1h30m". Exits, naming the `flag` of `command`, after a mistake. */
int64_t duration_given(const char *command, const char *flag, const char *text);

#endif
