/* Reads zones and durations, and prints times. */
#include "cli/state/times.h"

#include "cli/common/arguments.h"
#include "cli/common/output.h"
#include "engine/system/sources.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/cursor.h"

#include <string.h>

enum {
    MOST_DIGITS = 9,
    LONGEST_YEARS = 100
};

bool load_zone(const char *file, struct li_arena *arena, struct li_zone *zone)
{
    const char *path = file ? file : LI_MACHINE_ZONE;
    struct li_sources sources = {0};
    struct li_source source = {0};
    LI_AUTO_TEXT problem = {0};
    enum li_lookup found = li_sources_read(&sources, path, arena, &source, &problem);
    li_sources_free(&sources);
    *zone = (struct li_zone){source.bytes, source.length};
    if (found == LI_FOUND ? source.length && li_zone_is_valid(*zone) : found == LI_ABSENT && !file)
        return true;
    complain("cannot read the time zone %s: %s", path,
             found == LI_FOUND ? "it is not a time zone file" : li_text_string(&problem));
    return false;
}

const char *time_text(struct li_arena *arena, struct li_zone zone, int64_t time)
{
    LI_AUTO_TEXT text = {0};
    li_time_print(&text, zone, time);
    return arena_format(arena, "%s", need_string(&text));
}

int64_t duration_given(const char *command, const char *flag, const char *text)
{
    struct li_cursor cursor = {text, text + strlen(text)};
    int64_t seconds = 0;
    if (!strcmp(text, "0"))
        return 0;
    do {
        int count = 0;
        if (!li_cursor_digits(&cursor, 1, MOST_DIGITS, &count) || !li_unit_seconds(*cursor.at))
            misuse(command, "--%s \"%s\": write a duration as 90s, 30m, 4h, 7d, 6w or 1h30m", flag,
                   text);
        seconds += count * li_unit_seconds(*cursor.at++);
        if (seconds > (int64_t)LONGEST_YEARS * 365 * LI_DAY)
            misuse(command, "--%s \"%s\": the limit is %d years", flag, text, LONGEST_YEARS);
    } while (!li_cursor_is_done(&cursor));
    return seconds;
}
