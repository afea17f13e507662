/* lithium when: the verdict on a request through one week. */
#include <time.h>

#include "cli/common/json.h"
#include "cli/common/output.h"
#include "cli/review/assumptions.h"
#include "cli/review/timeline.h"

enum {
    CELL = 30 * LI_MINUTE,
    FIRST_MONDAY = 4 * LI_DAY /* after the epoch */
};

/* Beside the verdicts, a cell may be permitted in part, or skipped by the clocks. */
enum {
    PARTLY = LI_CONFLICT + 1,
    SKIPPED,
    MARKS
};

static const char marks[MARKS] = {
    [LI_PERMITTED] = '#', [LI_FORBIDDEN] = 'x', [LI_UNREGULATED] = '.', [LI_CONFLICT] = '!',
    [LI_ERROR] = '?',     [PARTLY] = '+',       [SKIPPED] = ' ',
};

struct week {
    struct li_zone zone;
    int64_t monday; /* as the clocks show it */
    timeline periods;
};

static int64_t local_time(struct li_zone zone, int64_t time)
{
    int64_t until = 0;
    return time + li_zone_offset(zone, time, &until);
}

static void show_date(int64_t local)
{
    struct tm fields = {0};
    char date[32] = "";
    if (gmtime_r(&(time_t){local}, &fields))
        strftime(date, sizeof date, "%a %F", &fields);
    show(PLAIN, "%s", date);
}

static void show_clock(int64_t seconds)
{
    show(PLAIN, "%02d:%02d", (int)(seconds / LI_HOUR), (int)(seconds % LI_HOUR / LI_MINUTE));
    if (seconds % LI_MINUTE)
        show(PLAIN, ":%02d", (int)(seconds % LI_MINUTE));
}

static unsigned mark_of_cell(const struct week *week, int64_t local)
{
    int64_t start = li_zone_instant(week->zone, local);
    int64_t end = li_zone_instant(week->zone, local + CELL);
    unsigned mark = SKIPPED;
    for (size_t i = 0; start < end && i < week->periods.count; i++) {
        const struct period *period = &week->periods.items[i];
        if (period->end <= start || period->start >= end)
            continue;
        if (mark == SKIPPED)
            mark = period->verdict;
        else if (mark == LI_PERMITTED || period->verdict == LI_PERMITTED)
            return PARTLY;
    }
    return mark;
}

static void show_hours(const struct week *week, int64_t midnight)
{
    int64_t start = li_zone_instant(week->zone, midnight);
    int64_t end = li_zone_instant(week->zone, midnight + LI_DAY);
    const char *separator = "  ";
    for (size_t i = 0; i < week->periods.count; i++) {
        const struct period *period = &week->periods.items[i];
        if (period->verdict != LI_PERMITTED || period->end <= start || period->start >= end)
            continue;
        show(PLAIN, "%s", separator);
        show_clock(local_time(week->zone, period->start > start ? period->start : start) -
                   midnight);
        show(PLAIN, "-");
        show_clock(period->end < end ? local_time(week->zone, period->end) - midnight : LI_DAY);
        separator = ", ";
    }
}

static enum style style_of_mark(unsigned mark)
{
    if (mark == LI_UNREGULATED || mark == SKIPPED)
        return FAINT;
    return mark == PARTLY ? YELLOW : verdict_style(mark);
}

static void show_grid(const struct week *week)
{
    show(PLAIN, "%16s0     3     6     9     12    15    18    21\n", "");
    bool used[MARKS] = {false};
    for (int64_t day = week->monday; day < week->monday + LI_WEEK; day += LI_DAY) {
        show_date(day);
        show(PLAIN, "  ");
        for (int64_t cell = day; cell < day + LI_DAY; cell += CELL) {
            unsigned mark = mark_of_cell(week, cell);
            used[mark] = true;
            show(style_of_mark(mark), "%c", marks[mark]);
        }
        show_hours(week, day);
        show(PLAIN, "\n");
    }

    show(PLAIN, "\n%13s", "");
    for (unsigned mark = 0; mark < SKIPPED; mark++) {
        if (!used[mark])
            continue;
        show(style_of_mark(mark), "   %c", marks[mark]);
        show(PLAIN, " %s", mark == PARTLY ? "permitted in part" : li_verdict_name(mark));
    }
    show(PLAIN, "\n");
}

static void print_json(const struct week *week)
{
    json_t *periods = json_array();
    for (size_t i = 0; i < week->periods.count; i++) {
        const struct period *period = &week->periods.items[i];
        json_push(periods,
                  json_pack("{so so ss so}", "start", json_time(week->zone, period->start), "end",
                            json_time(week->zone, period->end), "verdict",
                            li_verdict_name(period->verdict), "rule", json_rule(period->rule)));
    }
    json_print(need(json_pack("{so}", "periods", periods)));
}

static enum status conclude(struct inquiry *inquiry, const timeline *periods)
{
    enum status status = STATUS_NO;
    for (size_t i = 0; i < periods->count; i++) {
        if (periods->items[i].verdict == LI_PERMITTED)
            status = STATUS_YES;
        if (periods->items[i].verdict != LI_ERROR)
            continue;
        struct li_decision decision;
        inquiry->request.has_time = true;
        inquiry->request.time = periods->items[i].start;
        inquiry_decide(inquiry, &decision);
        complain("%s", decision.problem ? decision.problem : "a lookup failed for a moment");
        return STATUS_NO_ANSWER;
    }
    return status;
}

enum status command_when(int argc, char **argv)
{
    static const struct usage usage = {
        .operands = "SUBJECT ACTION",
        .fewest = 2,
        .most = 2,
        .about = "Draws this week, or the week of --at, as a grid of half hours, with the times\n"
                 "at which the request is permitted. Exits with 1 if there are none.\n"
                 "\n"
                 "  lithium when -p site.li alice 'login(sshd)' --from 10.1.2.3\n",
        .shared = TAKES_POLICY | TAKES_JSON | TAKES_CIRCUMSTANCES,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!inquiry_open_given(&inquiry, &policy, &arguments) ||
        !inquiry_parse_subject(&inquiry, arguments.operands.items[0]) ||
        !inquiry_parse_action(&inquiry, arguments.operands.items[1]))
        return STATUS_NO_ANSWER;

    struct week week = {.zone = policy.program->zone};
    int64_t local = local_time(week.zone, inquiry.request.time);
    week.monday = local - ((local - FIRST_MONDAY) % LI_WEEK + LI_WEEK) % LI_WEEK;
    week.periods = trace_verdicts(&inquiry, li_zone_instant(week.zone, week.monday),
                                  li_zone_instant(week.zone, week.monday + LI_WEEK));
    if (arguments.json)
        print_json(&week);
    else
        show_grid(&week);
    tell_assumptions(&inquiry, &arguments.circumstances, OF_SUBJECT | OF_ACTION | OF_ALL_WEEK);
    enum status status = conclude(&inquiry, &week.periods);
    LI_VECTOR_FREE(&week.periods);
    return status;
}
