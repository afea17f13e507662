#include "cli/review/replay/stamp.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "engine/base/ascii.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"

#define DIGITS "0123456789"

enum {
    LONGEST_LEAP = 8 /* years from one 29 February to the next */
};

static const char *skip_fraction(const char *at)
{
    return *at == '.' ? at + 1 + strspn(at + 1, DIGITS) : at;
}

/* 2027-01-04T08:00:00.123456+01:00, with a space for the T if it is from journalctl's short-full.
 */
static const char *read_dated(const char *at, struct li_zone zone, int64_t *time)
{
    char date[11], clock[9], text[40];
    int length = 0;
    if (sscanf(at, "%10[0-9-]%*1[T ]%8[0-9:]%n", date, clock, &length) != 2)
        return NULL;
    const char *offset = skip_fraction(at + length), *end = offset + strcspn(offset, " ");
    bool names_zone = at[strlen(date)] == ' ' && *offset == ' ';
    if (names_zone)
        end += 1 + strcspn(end + 1, " ");
    if (names_zone && !strchr("+-", offset[1]))
        offset = strncmp(offset, " UTC ", 5) ? "" : "Z";
    offset += *offset == ' ';
    snprintf(text, sizeof text, "%sT%s%.*s", date, clock, (int)strcspn(offset, " "), offset);
    return li_time_parse(text, strlen(text), zone, time) ? NULL : end;
}

/* "Jan  4 08:00:00" is in the last year that does not put it after the log was written. */
static const char *read_yearless(const char *at, struct log_clock clock, int64_t *time)
{
    struct tm fields = {0};
    const char *end = strptime(at, "%b %e %T", &fields);
    int64_t last = li_year_of_day(li_floor_divide(clock.written, LI_DAY) + 1);
    for (int64_t year = last; end && year >= last - LONGEST_LEAP; year--) {
        struct li_date date = {year, fields.tm_mon + 1, fields.tm_mday};
        *time =
            li_zone_instant(clock.zone, li_day_of_date(date) * LI_DAY + fields.tm_hour * LI_HOUR +
                                            fields.tm_min * LI_MINUTE + fields.tm_sec);
        if (date.day <= li_month_length(year, date.month) && *time <= clock.written + LI_DAY)
            return skip_fraction(end);
    }
    return NULL;
}

const char *read_stamp(const char *line, struct log_clock clock, int64_t *time)
{
    if (strspn(line, DIGITS) == 10 && line[10] == '.') {
        *time = strtoll(line, NULL, 10);
        return skip_fraction(line + 10);
    }
    if (li_is_digit(*line))
        return read_dated(line, clock.zone, time);
    for (int day = 0; day < LI_WEEK_DAYS; day++)
        if (!strncmp(line, li_weekday_names[day], 3) && line[3] == ' ')
            return read_dated(line + 4, clock.zone, time);
    return li_is_capital(*line) ? read_yearless(line, clock, time) : NULL;
}
