/* The POSIX rule that ends a TZif file and governs its future: "CET-1CEST,M3.5.0,M10.5.0/3". */
#ifndef LI_VALUES_ZONE_RULE_H
#define LI_VALUES_ZONE_RULE_H

#include "engine/values/cursor.h"

#include <stdint.h>

/* When in each year the clocks change. */
struct li_zone_change {
    enum {
        LI_CHANGE_ON_WEEKDAY,    /* Mmonth.week.day, with Sunday 0 and week 5 the last */
        LI_CHANGE_ON_JULIAN_DAY, /* Jday, from 1, never counting 29 February */
        LI_CHANGE_ON_DAY         /* day, from 0 */
    } kind;
    int month, week, day;
    int32_t time; /* from that day's midnight, on the clocks before the change */
};

struct li_zone_rule {
    int32_t standard, daylight; /* seconds east of UTC */
    bool has_daylight;
    struct li_zone_change start, end;
};

bool li_zone_rule_parse(struct li_cursor text, struct li_zone_rule *rule);

/* As li_zone_offset. */
int32_t li_zone_rule_offset(const struct li_zone_rule *rule, int64_t time, int64_t *until);

#endif
