/* Time zones, read from TZif data: the C library's follow TZ, which a setuid caller controls. */
#ifndef LI_VALUES_ZONE_H
#define LI_VALUES_ZONE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LI_MACHINE_ZONE "/etc/localtime"
#define LI_ZONE_DIRECTORY "/usr/share/zoneinfo/"

/* The bytes of a TZif file, at any alignment. With none, the zone is UTC. */
struct li_zone {
    const void *bytes;
    size_t length;
};

/* Every other function takes only a valid zone. */
bool li_zone_is_valid(struct li_zone zone);

/* Seconds east of UTC at `time`. It is the same at least until `*until`, which is later. */
int32_t li_zone_offset(struct li_zone zone, int64_t time, int64_t *until);

/* The first instant at which the zone's clocks show `local` or, where they skip it, more. */
int64_t li_zone_instant(struct li_zone zone, int64_t local);

#endif
