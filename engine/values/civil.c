#include "engine/values/civil.h"

#include <stdbool.h>
#include <string.h>

enum {
    DAYS_IN_400_YEARS = 146097
};

const char *const li_weekday_names[LI_WEEK_DAYS] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                                    "Friday", "Saturday", "Sunday"};

static const int days_before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};

static bool is_leap(int64_t year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

static int64_t leap_years_through(int64_t year)
{
    return li_floor_divide(year, 4) - li_floor_divide(year, 100) + li_floor_divide(year, 400);
}

static int64_t new_year(int64_t year)
{
    return (year - 1970) * 365 + leap_years_through(year - 1) - leap_years_through(1969);
}

int li_month_length(int64_t year, int month)
{
    return days_before_month[month] - days_before_month[month - 1] + (month == 2 && is_leap(year));
}

int64_t li_day_of_date(struct li_date date)
{
    return new_year(date.year) + days_before_month[date.month - 1] +
           (date.month > 2 && is_leap(date.year)) + date.day - 1;
}

int64_t li_year_of_day(int64_t day)
{
    /* The mean year errs by less than one. */
    int64_t year = 1970 + li_floor_divide(day * 400, DAYS_IN_400_YEARS);
    if (day < new_year(year))
        return year - 1;
    return day < new_year(year + 1) ? year : year + 1;
}

struct li_date li_date_of_day(int64_t day)
{
    struct li_date date = {.year = li_year_of_day(day), .month = 1};
    date.day = (int)(day - new_year(date.year)) + 1;
    while (date.day > li_month_length(date.year, date.month))
        date.day -= li_month_length(date.year, date.month++);
    return date;
}

int64_t li_unit_seconds(char letter)
{
    static const char letters[] = "smhdw";
    static const int64_t seconds[] = {1, LI_MINUTE, LI_HOUR, LI_DAY, LI_WEEK};
    const char *found = letter ? strchr(letters, letter) : NULL;
    return found ? seconds[found - letters] : 0;
}
