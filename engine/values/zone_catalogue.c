/* Each entry is a name with its NUL, a length, and that many bytes of TZif data. */
#include "engine/values/zone_catalogue.h"

#include <string.h>

void li_catalogue_add(struct li_text *catalogue, const char *name, struct li_zone zone)
{
    li_text_bytes(catalogue, name, strlen(name) + 1);
    li_text_bytes(catalogue, &zone.length, sizeof zone.length);
    if (zone.length)
        li_text_bytes(catalogue, zone.bytes, zone.length);
}

bool li_catalogue_find(const void *catalogue, size_t length, const char *name, struct li_zone *zone)
{
    const char *bytes = catalogue;
    for (size_t at = 0; at < length; at += zone->length) {
        const char *own = bytes + at;
        at += strlen(own) + 1;
        memcpy(&zone->length, bytes + at, sizeof zone->length);
        at += sizeof zone->length;
        zone->bytes = bytes + at;
        if (strcmp(own, name) == 0)
            return true;
    }
    return false;
}
