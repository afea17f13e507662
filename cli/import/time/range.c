#include "cli/import/time/range.h"

#include <string.h>

#include "engine/values/calendar.h"
#include "engine/values/cursor.h"

enum {
    DAYS = 7,
    EVERY_DAY = (1 << DAYS) - 1,
    WEEKDAYS = 0x1f,
    HOUR = 60,
    DAY = 24 * HOUR
};

static const char *const day_names[DAYS] = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};

/* The days that two letters stand for, with Monday as bit 0; none for other letters. */
static unsigned days_named(const char *letters)
{
    for (unsigned day = 0; day < DAYS; day++)
        if (strncasecmp(letters, day_names[day], 2) == 0)
            return 1U << day;
    return strncasecmp(letters, "wk", 2) == 0   ? WEEKDAYS
           : strncasecmp(letters, "wd", 2) == 0 ? EVERY_DAY & ~WEEKDAYS
           : strncasecmp(letters, "al", 2) == 0 ? EVERY_DAY
                                                : 0;
}

static void write_days(struct li_text *out, unsigned days)
{
    for (unsigned first = 0, last; first < DAYS; first = last + 1) {
        for (last = first; (days >> first & 1) && (days >> (last + 1) & 1);)
            last++;
        if (days >> first & 1)
            li_text_format(out, "%s%s", out->count ? "," : "", day_names[first]);
        if (last > first)
            li_text_format(out, "%s%s", last > first + 1 ? "-" : ",", day_names[last]);
    }
}

/* If `end` is not after `start`, the window runs into the next day. */
static struct cond *during(struct draft *draft, unsigned days, int start, int end)
{
    LI_AUTO_TEXT window = {0};
    if (days != EVERY_DAY)
        write_days(&window, days);
    if (end - start != DAY)
        li_text_format(&window, "%s%02d:%02d-%02d:%02d", window.count ? " " : "", start / HOUR,
                       start % HOUR, end / HOUR, end % HOUR);
    return window.count ? cond_atom(draft, 0, "during(\"%s\")", need_string(&window)) : ALWAYS;
}

static struct cond *during_one_day(struct draft *draft, unsigned days, int start, int end)
{
    return start < end ? during(draft, days, start, end) : NEVER;
}

/* pam_time compares HHMM as a number. This is the first minute that is not below `number`. */
static int first_minute(int number)
{
    int minute = number / 100 * HOUR + (number % 100 < HOUR ? number % 100 : HOUR);
    return minute < DAY ? minute : DAY;
}

static struct cond *during_range(struct draft *draft, unsigned days, int from, int to)
{
    int start = first_minute(from);
    if (from < to)
        return during_one_day(draft, days, start, first_minute(to));

    /* A range that runs into the next day includes its last minute. */
    int end = first_minute(to + 1);
    if (end <= start && start < DAY)
        return during(draft, days, start, end);
    unsigned next_days = (days << 1 | days >> (DAYS - 1)) & EVERY_DAY;
    struct cond *evening = during_one_day(draft, days, start, DAY);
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
    if (from % 100 >= HOUR || to % 100 >= HOUR || from > 2400 || to > 2400)
        draft_warn(draft, "%s has a time that no clock shows", term);
    return during_range(draft, days, from, to);
}
