/* Time zones by name, in one run of bytes that holds no pointers. Empty, it has none. */
#ifndef LI_VALUES_ZONE_CATALOGUE_H
#define LI_VALUES_ZONE_CATALOGUE_H

#include "engine/base/text.h"
#include "engine/values/zone.h"

/* A zone without bytes records that there is none of that name. */
void li_catalogue_add(struct li_text *catalogue, const char *name, struct li_zone zone);

/* False if the name was never added. */
bool li_catalogue_find(const void *catalogue, size_t length, const char *name,
                       struct li_zone *zone);

#endif
