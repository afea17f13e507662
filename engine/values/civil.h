/* Arithmetic on the Gregorian calendar. Days count from 1970-01-01. */
#ifndef LI_VALUES_CIVIL_H
#define LI_VALUES_CIVIL_H

#include <stdint.h>

enum {
    LI_MINUTE = 60,
    LI_HOUR = 60 * LI_MINUTE,
    LI_DAY = 24 * LI_HOUR,
    LI_WEEK_DAYS = 7,
    LI_WEEK = LI_WEEK_DAYS * LI_DAY,
    LI_DAY_MINUTES = LI_DAY / LI_MINUTE,
    LI_EVERY_DAY = (1 << LI_WEEK_DAYS) - 1 /* as a set of weekdays, with Monday as bit 0 */
};

/* From "Monday". The first three letters of each are its short form. */
extern const char *const li_weekday_names[LI_WEEK_DAYS];

struct li_date {
    int64_t year;
    int month, day; /* from 1 */
};

/* Brings a time within a billion years, so that arithmetic on it cannot overflow. */
static inline int64_t li_time_clamp(int64_t time)
{
    const int64_t horizon = INT64_C(1) << 55;
    if (time < -horizon)
        return -horizon;
    return time > horizon ? horizon : time;
}

static inline int64_t li_floor_divide(int64_t number, int64_t divisor)
{
    return number / divisor - (number % divisor < 0);
}

static inline int li_floor_remainder(int64_t number, int divisor)
{
    return (int)(number - li_floor_divide(number, divisor) * divisor);
}

/* Monday is 0. */
static inline int li_weekday(int64_t day)
{
    return li_floor_remainder(day + 3, 7);
}

int li_month_length(int64_t year, int month);
int64_t li_day_of_date(struct li_date date);
int64_t li_year_of_day(int64_t day);
struct li_date li_date_of_day(int64_t day);

/* The seconds in a duration's unit, or 0 if `letter` is not one. */
int64_t li_unit_seconds(char letter);

#endif
