/* Time zones for tests. */
#ifndef TESTS_SUPPORT_ZONES_H
#define TESTS_SUPPORT_ZONES_H

#include "engine/values/zone.h"

#define ZONEINFO "/usr/share/zoneinfo"

/* The bytes of the file, which stay valid until the next call. */
struct li_zone zone_from_file(const char *path);

#endif
