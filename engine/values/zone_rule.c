#include "engine/values/zone_rule.h"

#include "engine/values/civil.h"

enum {
    MAX_OFFSET_HOURS = 24,
    MAX_CHANGE_HOURS = 167,
    JULIAN_FIRST_OF_MARCH = 60
};

static bool skip_abbreviation(struct li_cursor *cursor)
{
    const char *start = cursor->at;
    if (li_cursor_take(cursor, '<')) {
        while (!li_cursor_is_done(cursor) && li_cursor_peek(cursor) != '>')
            cursor->at++;
        return li_cursor_take(cursor, '>');
    }
    while (li_is_letter(li_cursor_peek(cursor)))
        cursor->at++;
    return cursor->at != start;
}

static bool read_number(struct li_cursor *cursor, int least, int greatest, int *number)
{
    return li_cursor_digits(cursor, 1, 3, number) && *number >= least && *number <= greatest;
}

/* [+-]hours[:minutes[:seconds]] */
static bool read_duration(struct li_cursor *cursor, int most_hours, int32_t *duration)
{
    bool negative = !li_cursor_take(cursor, '+') && li_cursor_take(cursor, '-');
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    if (!read_number(cursor, 0, most_hours, &hours) ||
        (li_cursor_take(cursor, ':') && !read_number(cursor, 0, 59, &minutes)) ||
        (li_cursor_take(cursor, ':') && !read_number(cursor, 0, 59, &seconds)))
        return false;
    *duration = (hours * LI_HOUR + minutes * LI_MINUTE + seconds) * (negative ? -1 : 1);
    return true;
}

/* POSIX counts westward. */
static bool read_offset(struct li_cursor *cursor, int32_t *offset)
{
    int32_t west = 0;
    bool valid = read_duration(cursor, MAX_OFFSET_HOURS, &west);
    *offset = -west;
    return valid;
}

static bool read_change_day(struct li_cursor *cursor, struct li_zone_change *change)
{
    if (li_cursor_take(cursor, 'M')) {
        change->kind = LI_CHANGE_ON_WEEKDAY;
        return read_number(cursor, 1, 12, &change->month) && li_cursor_take(cursor, '.') &&
               read_number(cursor, 1, 5, &change->week) && li_cursor_take(cursor, '.') &&
               read_number(cursor, 0, 6, &change->day);
    }
    bool julian = li_cursor_take(cursor, 'J');
    change->kind = julian ? LI_CHANGE_ON_JULIAN_DAY : LI_CHANGE_ON_DAY;
    return read_number(cursor, julian ? 1 : 0, 365, &change->day);
}

static bool read_change(struct li_cursor *cursor, struct li_zone_change *change)
{
    change->time = 2 * LI_HOUR;
    return li_cursor_take(cursor, ',') && read_change_day(cursor, change) &&
           (!li_cursor_take(cursor, '/') || read_duration(cursor, MAX_CHANGE_HOURS, &change->time));
}

bool li_zone_rule_parse(struct li_cursor text, struct li_zone_rule *rule)
{
    *rule = (struct li_zone_rule){0};
    if (!skip_abbreviation(&text) || !read_offset(&text, &rule->standard))
        return false;
    if (li_cursor_is_done(&text))
        return true;
    rule->has_daylight = true;
    rule->daylight = rule->standard + LI_HOUR;
    return skip_abbreviation(&text) &&
           (li_cursor_peek(&text) == ',' || read_offset(&text, &rule->daylight)) &&
           read_change(&text, &rule->start) && read_change(&text, &rule->end) &&
           li_cursor_is_done(&text);
}

static int64_t change_day(const struct li_zone_change *change, int64_t year)
{
    if (change->kind == LI_CHANGE_ON_WEEKDAY) {
        int64_t first = li_day_of_date((struct li_date){year, change->month, 1});
        int days = (change->day + 6 - li_weekday(first) + 7) % 7 + (change->week - 1) * 7;
        return first + (days < li_month_length(year, change->month) ? days : days - 7);
    }
    if (change->kind == LI_CHANGE_ON_DAY)
        return li_day_of_date((struct li_date){year, 1, 1}) + change->day;
    if (change->day < JULIAN_FIRST_OF_MARCH)
        return li_day_of_date((struct li_date){year, 1, change->day});
    return li_day_of_date((struct li_date){year, 3, 1}) + change->day - JULIAN_FIRST_OF_MARCH;
}

static int64_t change_instant(const struct li_zone_change *change, int64_t year, int32_t offset)
{
    return change_day(change, year) * LI_DAY + change->time - offset;
}

int32_t li_zone_rule_offset(const struct li_zone_rule *rule, int64_t time, int64_t *until)
{
    *until = INT64_MAX;
    if (!rule->has_daylight)
        return rule->standard;

    /*
     * A change may fall a week outside its year. So find the latest year that has had one, from
     * the next year backward; that way, where daylight time ends just as it starts again, it stays.
     */
    int64_t near = li_time_clamp(time);
    int64_t next = near + (int64_t)300 * LI_DAY;
    for (int64_t year = li_year_of_day(li_floor_divide(near, LI_DAY)) + 1;; year--) {
        int64_t start = change_instant(&rule->start, year, rule->standard);
        int64_t end = change_instant(&rule->end, year, rule->daylight);
        if (start > near && start < next)
            next = start;
        if (end > near && end < next)
            next = end;
        if (start > near && end > near)
            continue;
        if (next > time)
            *until = next;
        return start <= near && (end > near || end < start) ? rule->daylight : rule->standard;
    }
}
