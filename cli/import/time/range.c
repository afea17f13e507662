#include "cli/import/time/range.h"

#include <string.h>

#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/cursor.h"

enum {
    WEEKDAYS = 0x1f,
    HOUR_MINUTES = 60
};

/* The days that two letters stand for, with Monday as bit 0; none for other letters. */
static unsigned days_named(const char *letters)
{
    for (unsigned day = 0; day < LI_WEEK_DAYS; day++)
        if (strncasecmp(letters, li_weekday_names[day], 2) == 0)
            return 1U << day;
    return strncasecmp(letters, "wk", 2) == 0   ? WEEKDAYS
           : strncasecmp(letters, "wd", 2) == 0 ? LI_EVERY_DAY & ~WEEKDAYS
           : strncasecmp(letters, "al", 2) == 0 ? LI_EVERY_DAY
                                                : 0;
}

static void write_days(struct li_text *out, unsigned days)
{
    for (unsigned first = 0, last; first < LI_WEEK_DAYS; first = last + 1) {
        for (last = first; (days >> first & 1) && (days >> (last + 1) & 1);)
            last++;
        if (days >> first & 1)
            li_text_format(out, "%s%.3s", out->count ? "," : "", li_weekday_names[first]);
        if (last > first)
            li_text_format(out, "%s%.3s", last > first + 1 ? "-" : ",", li_weekday_names[last]);
    }
}

/* If `end` is not after `start`, the window runs into the next day. */
static struct cond *during(struct draft *draft, unsigned days, int start, int end)
{
    LI_AUTO_TEXT window = {0};
    if (days != LI_EVERY_DAY)
        write_days(&window, days);
    if (end - start != LI_DAY_MINUTES)
        li_text_format(&window, "%s%02d:%02d-%02d:%02d", window.count ? " " : "",
                       start / HOUR_MINUTES, start % HOUR_MINUTES, end / HOUR_MINUTES,
                       end % HOUR_MINUTES);
    return window.count ? cond_atom(draft, 0, "during(\"%s\")", need_string(&window)) : ALWAYS;
}

static struct cond *during_one_day(struct draft *draft, unsigned days, int start, int end)
{
    return start < end ? during(draft, days, start, end) : NEVER;
}

/* pam_time compares HHMM as a number. This is the first minute that is not below `number`. */
static int first_minute(int number)
{
    int minute =
        number / 100 * HOUR_MINUTES + (number % 100 < HOUR_MINUTES ? number % 100 : HOUR_MINUTES);
    return minute < LI_DAY_MINUTES ? minute : LI_DAY_MINUTES;
}

static struct cond *during_range(struct draft *draft, unsigned days, int from, int to)
{
    int start = first_minute(from);
    if (from < to)
        return during_one_day(draft, days, start, first_minute(to));

    /* A range that runs into the next day includes its last minute. */
    int end = first_minute(to + 1);
    if (end <= start && start < LI_DAY_MINUTES)
        return during(draft, days, start, end);
    unsigned next_days = (days << 1 | days >> (LI_WEEK_DAYS - 1)) & LI_EVERY_DAY;
    struct cond *evening = during_one_day(draft, days, start, LI_DAY_MINUTES);
    return cond_or(draft, evening, during_one_day(draft, next_days, 0, end));
}

struct cond *time_range(struct draft *draft, const char *term)
{
    struct li_cursor cursor = {term, term + strlen(term)};
    unsigned days = 0;
    for (; li_is_letter(li_cursor_peek(&cursor)); cursor.at += 2) {
        if (!days_named(cursor.at)) {
            draft_warn(draft, "%s never holds: pam_time knows only Mo Tu We Th Fr Sa Su Wk Wd Al",
                       term);
            return NEVER;
        }
        days ^= days_named(cursor.at);
    }
    if (!days) {
        draft_warn(draft, "%s never holds: it names no day, or each day twice", term);
        return NEVER;
    }
    int from;
    int to;
    li_cursor_digits(&cursor, 0, 4, &from);
    if (!li_cursor_take(&cursor, '-') || !li_cursor_digits(&cursor, 4, 4, &to)) {
        draft_warn(draft, "%s always holds, on any day: pam_time wants hours as in 0800-1800",
                   term);
        return ALWAYS;
    }
    if (!li_cursor_is_done(&cursor))
        draft_warn(draft, "pam_time ignores the %s at the end of %s", cursor.at, term);
    if (from % 100 >= HOUR_MINUTES || to % 100 >= HOUR_MINUTES || from > 2400 || to > 2400)
        draft_warn(draft, "%s has a time that no clock shows", term);
    return during_range(draft, days, from, to);
}
