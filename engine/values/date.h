/* Dates and times as spreadsheets, databases and people write them in a list. */
#ifndef LI_VALUES_DATE_H
#define LI_VALUES_DATE_H

#include "engine/values/characters.h"
#include "engine/values/zone.h"

/* Of a date such as 03/04/2027. */
enum li_date_order {
    LI_NO_DATE_ORDER,
    LI_DAY_FIRST,
    LI_MONTH_FIRST
};

struct li_date_reading {
    struct li_complaint fault; /* without a message if the rest is set */
    int64_t time;
    /* None was stated, and only the numbers of this one date, as in 31/03/2027, tell it. */
    enum li_date_order implied;
};

/* Takes all that li_time_parse does, with the same result. Nothing is guessed. */
struct li_date_reading li_read_date(const char *text, enum li_date_order order,
                                    struct li_zone zone);

#endif
