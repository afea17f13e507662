#include "engine/values/calendar.h"

#include "engine/values/civil.h"
#include "engine/values/cursor.h"
#include "engine/values/zone_catalogue.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Dates and times */

static const char *read_date(struct li_cursor *cursor, int64_t *day)
{
    int year;
    struct li_date date;
    bool has_year = li_cursor_digits(cursor, 4, 4, &year);
    int next = li_cursor_peek(cursor);
    if (!has_year && (next == '/' || next == '.' || next == '-'))
        return "the order of day and month is ambiguous: write year-month-day, as in 2027-03-31";
    if (!has_year || !li_cursor_take(cursor, '-') || !li_cursor_digits(cursor, 1, 2, &date.month) ||
        !li_cursor_take(cursor, '-') || !li_cursor_digits(cursor, 1, 2, &date.day))
        return "a date is written year-month-day, as in 2027-03-31";
    date.year = year;
    if (date.month < 1 || date.month > 12)
        return "there is no such month: a date is written year-month-day";
    if (date.day < 1 || date.day > li_month_length(date.year, date.month))
        return "that month has no such day";
    *day = li_day_of_date(date);
    return NULL;
}

static const char *read_clock(struct li_cursor *cursor, int *time_of_day)
{
    int hour;
    int minute;
    int second = 0;
    if (!li_cursor_digits(cursor, 1, 2, &hour) || !li_cursor_take(cursor, ':') ||
        !li_cursor_digits(cursor, 2, 2, &minute) ||
        (li_cursor_take(cursor, ':') && !li_cursor_digits(cursor, 2, 2, &second)))
        return "a time of day is written on the 24-hour clock, as in 08:00 or 18:30";
    *time_of_day = hour * LI_HOUR + minute * LI_MINUTE + second;
    if (minute > 59 || second > 59 || *time_of_day > LI_DAY)
        return "there is no such time of day: a day runs from 00:00 to 24:00";
    return NULL;
}

static const char *read_offset(struct li_cursor *cursor, int *offset)
{
    *offset = 0;
    if (li_cursor_take(cursor, 'Z') || li_cursor_take(cursor, 'z'))
        return NULL;
    bool west = li_cursor_take(cursor, '-');
    if (!west && !li_cursor_take(cursor, '+'))
        return "a time is written as in 2027-03-31T18:00, then optionally Z or +01:00";
    int hours;
    int minutes;
    bool has_hours = li_cursor_digits(cursor, 2, 2, &hours);
    li_cursor_take(cursor, ':');
    if (!has_hours || !li_cursor_digits(cursor, 2, 2, &minutes) || hours > 23 || minutes > 59)
        return "an offset from UTC is written as in +01:00 or -05:00";
    *offset = (hours * LI_HOUR + minutes * LI_MINUTE) * (west ? -1 : 1);
    return NULL;
}

const char *li_time_parse(const char *text, size_t length, struct li_zone zone, int64_t *time)
{
    struct li_cursor cursor = {text, text + length};
    int64_t day = 0;
    int time_of_day = 0;
    const char *problem = read_date(&cursor, &day);
    if (!problem && (li_cursor_take(&cursor, 'T') || li_cursor_take(&cursor, 't') ||
                     li_cursor_take(&cursor, ' ')))
        problem = read_clock(&cursor, &time_of_day);
    if (problem)
        return problem;

    int64_t local = day * LI_DAY + time_of_day;
    if (li_cursor_is_done(&cursor)) {
        *time = li_zone_instant(zone, local);
        return NULL;
    }
    int offset;
    problem = read_offset(&cursor, &offset);
    if (problem)
        return problem;
    if (!li_cursor_is_done(&cursor))
        return "nothing may follow the offset from UTC";
    *time = local - offset;
    return NULL;
}

static void print_local(struct li_text *out, int64_t local, bool with_midnight)
{
    struct li_date date = li_date_of_day(li_floor_divide(local, LI_DAY));
    int seconds = li_floor_remainder(local, LI_DAY);
    li_text_format(out, "%04" PRId64 "-%02d-%02d", date.year, date.month, date.day);
    if (seconds != 0 || with_midnight)
        li_text_format(out, "T%02d:%02d", seconds / LI_HOUR, seconds % LI_HOUR / LI_MINUTE);
    if (seconds % LI_MINUTE != 0)
        li_text_format(out, ":%02d", seconds % LI_MINUTE);
}

void li_time_print(struct li_text *out, struct li_zone zone, int64_t time)
{
    time = li_time_clamp(time);
    int64_t until;
    int32_t offset = li_zone_offset(zone, time, &until);
    int size = abs(offset);
    if (li_zone_instant(zone, time + offset) == time) {
        print_local(out, time + offset, false);
    } else if (size != 0 && size < LI_DAY && size % LI_MINUTE == 0) {
        /* The clocks showed this time once before. */
        print_local(out, time + offset, true);
        li_text_format(out, "%c%02d:%02d", offset < 0 ? '-' : '+', size / LI_HOUR,
                       size % LI_HOUR / LI_MINUTE);
    } else {
        print_local(out, time, true);
        li_text_add(out, "Z");
    }
}

/* Weekly windows */

static void skip_blanks(struct li_cursor *cursor)
{
    while (li_cursor_peek(cursor) == ' ' || li_cursor_peek(cursor) == '\t')
        cursor->at++;
}

static bool take_separator(struct li_cursor *cursor, char separator)
{
    skip_blanks(cursor);
    bool found = li_cursor_take(cursor, separator);
    skip_blanks(cursor);
    return found;
}

/* Whether the word begins the name or its plural, in any case. */
static bool abbreviates(struct li_cursor word, const char *name)
{
    for (; *name && li_to_lower(li_cursor_peek(&word)) == li_to_lower(*name); name++)
        word.at++;
    if (!*name && li_to_lower(li_cursor_peek(&word)) == 's')
        word.at++;
    return li_cursor_is_done(&word);
}

static const char *read_weekday(struct li_cursor *cursor, int *weekday)
{
    struct li_cursor word = {cursor->at, cursor->at};
    while (li_is_letter(li_cursor_peek(cursor)))
        word.end = ++cursor->at;
    if (li_cursor_is_done(&word))
        return "a day is missing: days are written as in Mon-Fri or Sat,Sun";

    int candidates = 0;
    for (int day = 0; day < LI_WEEK_DAYS; day++) {
        if (abbreviates(word, li_weekday_names[day]) || (day == 2 && abbreviates(word, "Wed"))) {
            *weekday = day;
            candidates++;
        }
    }
    if (candidates == 0)
        return "there is no such day: the days are Mon, Tue, Wed, Thu, Fri, Sat and Sun";
    return candidates == 1 ? NULL : "that letter stands for two days: write Tue, Thu, Sat or Sun";
}

static const char *read_days(struct li_cursor *cursor, uint8_t *days)
{
    *days = 0;
    do {
        int day = 0;
        const char *problem = read_weekday(cursor, &day);
        int last = day;
        if (!problem && take_separator(cursor, '-'))
            problem = read_weekday(cursor, &last);
        if (problem)
            return problem;
        for (; day != last; day = (day + 1) % LI_WEEK_DAYS)
            *days |= (uint8_t)(1U << day);
        *days |= (uint8_t)(1U << last);
    } while (take_separator(cursor, ',') && !li_is_digit(li_cursor_peek(cursor)));
    return NULL;
}

static const char *read_hours(struct li_cursor *cursor, struct li_window *window)
{
    int start = 0;
    int end = 0;
    const char *problem = read_clock(cursor, &start);
    if (problem)
        return problem;
    if (!take_separator(cursor, '-'))
        return "hours are a range on the 24-hour clock, as in 08:00-18:00";
    problem = read_clock(cursor, &end);
    if (problem)
        return problem;
    if (start % LI_MINUTE != 0 || end % LI_MINUTE != 0)
        return "a window starts and ends on a whole minute";
    if (start == LI_DAY)
        return "a window cannot start at 24:00: write 00:00 of the next day";
    window->start = (uint16_t)(start / LI_MINUTE);
    window->end = (uint16_t)(end / LI_MINUTE);
    return NULL;
}

/*
 * Takes a zone off the end. Abbreviations are none: EST has no summer time, and IST is three zones.
 * A name has no dot, so it cannot lead out of the directory of zones.
 */
static const char *cut_zone(struct li_cursor *cursor, char *zone)
{
    while (cursor->end > cursor->at && strchr(" \t", cursor->end[-1]))
        cursor->end--;
    const char *word = cursor->end;
    while (word > cursor->at && !strchr(" \t", word[-1]))
        word--;
    size_t length = (size_t)(cursor->end - word);
    bool is_utc = length == strlen("UTC") && memcmp(word, "UTC", length) == 0;
    if (word == cursor->at || !li_is_letter(*word) || (!is_utc && !memchr(word, '/', length)))
        return NULL;
    for (const char *at = word; at < cursor->end; at++)
        if (length >= LI_TIME_ZONE_BYTES ||
            !(li_is_letter(*at) || li_is_digit(*at) || strchr("/_+-", *at)))
            return "a time zone is written as in Europe/Paris or UTC";
    memcpy(zone, word, length);
    cursor->end = word;
    return NULL;
}

const char *li_window_parse(const char *text, struct li_window *window)
{
    struct li_cursor cursor = {text, text + strlen(text)};
    for (const char *c = text; *c; c++)
        if ((unsigned char)*c > '~')
            return "a window is plain ASCII: retype any long dash or non-breaking space";
    skip_blanks(&cursor);
    if (li_cursor_is_done(&cursor))
        return "a window needs days, hours or both, as in \"Mon-Fri 08:00-18:00\"";

    *window = (struct li_window){.days = LI_EVERY_DAY, .end = LI_DAY_MINUTES};
    const char *problem = cut_zone(&cursor, window->zone);
    if (!problem && !li_is_digit(li_cursor_peek(&cursor)))
        problem = read_days(&cursor, &window->days);
    if (!problem && li_is_digit(li_cursor_peek(&cursor)))
        problem = read_hours(&cursor, window);
    skip_blanks(&cursor);
    if (!problem && !li_cursor_is_done(&cursor))
        return "a window is days, then one range of hours, then any zone, as in "
               "\"Mon-Wed,Fri 08:00-18:00 Europe/Paris\"";
    return problem;
}

bool li_zone_of_window(const struct li_window *window, struct li_zone local, const void *catalogue,
                       size_t length, struct li_zone *zone)
{
    *zone = *window->zone ? (struct li_zone){0} : local;
    return !strchr(window->zone, '/') ||
           (li_catalogue_find(catalogue, length, window->zone, zone) && zone->length);
}

bool li_window_has_minute(struct li_window window, unsigned minute)
{
    unsigned today = minute / LI_DAY_MINUTES % LI_WEEK_DAYS;
    unsigned yesterday = (today + LI_WEEK_DAYS - 1) % LI_WEEK_DAYS;
    minute %= LI_DAY_MINUTES;
    bool has_started = (window.days & 1U << today) && minute >= window.start;
    if (window.start < window.end)
        return has_started && minute < window.end;
    return has_started || ((window.days & 1U << yesterday) && minute < window.end);
}

/* From 1 to a whole day. */
static int seconds_to_minute(int time_of_day, int minute)
{
    return LI_DAY - li_floor_remainder(time_of_day - minute * LI_MINUTE, LI_DAY);
}

bool li_window_has_time(struct li_window window, struct li_zone zone, int64_t time, int64_t *until)
{
    int64_t local = li_time_clamp(time) + li_zone_offset(zone, time, until);
    int time_of_day = li_floor_remainder(local, LI_DAY);
    int to_start = seconds_to_minute(time_of_day, window.start);
    int to_end = seconds_to_minute(time_of_day, window.end);
    int64_t edge;
    if (!__builtin_add_overflow(time, to_start < to_end ? to_start : to_end, &edge) &&
        edge < *until)
        *until = edge;
    int minute =
        li_weekday(li_floor_divide(local, LI_DAY)) * LI_DAY_MINUTES + time_of_day / LI_MINUTE;
    return li_window_has_minute(window, (unsigned)minute);
}

int64_t li_start_of_day(struct li_zone zone, int64_t time, int64_t *until)
{
    time = li_time_clamp(time);
    int32_t offset = li_zone_offset(zone, time, until);
    int64_t midnight = li_floor_divide(time + offset, LI_DAY) * LI_DAY;
    if (midnight + LI_DAY - offset < *until)
        *until = midnight + LI_DAY - offset;
    return li_zone_instant(zone, midnight);
}
