/* A bare date taken for a whole day, where it means the day's first second; and expired rows. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/base/ascii.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"

/* Each map is by flow. */
struct dates {
    struct map bare;      /* the first bare date in it */
    struct map clocked;   /* it has a time with a clock */
    struct map last_days; /* it has both, and a rule takes it for a last day */
    struct map deadlines; /* a rule holds until it, and for at most this many seconds more */
    struct map starts;    /* a rule holds from it on */
};

static bool is_bare(const struct li_program *program, const struct li_expr *time)
{
    const char *text = program->files.items[time->span.file].text + time->span.offset;
    size_t length = time->span.length;
    /* A list may spell a date in many ways, but only a clock or an offset has these marks. */
    return time->kind == LI_EXPR_TIME && !memchr(text, ':', length) && !memchr(text, '+', length) &&
           li_to_lower(text[length - 1]) != 'z';
}

static const char *date_text(struct inspection *inspection, int64_t time)
{
    LI_AUTO_TEXT text = {0};
    li_time_print(&text, inspection->survey.program->zone, time);
    return WORDS(inspection, "%s", need_string(&text));
}

static const char *day_after(struct inspection *inspection, const struct li_expr *date)
{
    int64_t until = 0; /* a day and a half on, whatever the clocks do meanwhile */
    return date_text(inspection, li_start_of_day(inspection->survey.program->zone,
                                                 date->value + 36 * LI_HOUR, &until));
}

/* Whether it is the middle of a chain such as `a <= now <= b`. */
static bool is_shared(const struct survey *survey, const struct part *term)
{
    EACH_PART_BESIDE (other, survey, term)
        if (other != term && other->expr->kind == term->expr->kind &&
            other->expr->span.offset == term->expr->span.offset)
            return true;
    return false;
}

static const char *advise_last_day(struct inspection *inspection, const struct part *now,
                                   const struct part *date)
{
    static const char purpose[] = "to take in that day";
    if (is_builtin(now->expr, LI_BUILTIN_NOW) && !is_shared(&inspection->survey, now))
        return advise(inspection, now, purpose, replacing(now, "today"));

    const struct li_expr *test = now->parent->expr;
    struct li_span left = test->arguments[0]->span, right = test->arguments[1]->span;
    bool is_strict = test->builtin == LI_BUILTIN_LESS || test->builtin == LI_BUILTIN_GREATER;
    struct correction correction =
        replacing(date, date->expr->kind == LI_EXPR_TIME
                            ? day_after(inspection, date->expr)
                            : WORDS(inspection, "%s + 1d", text_of(inspection, date->expr)));
    uint32_t gap = left.offset + left.length;
    correction.replacements[1] = (struct replacement){
        {left.file, gap, right.offset - gap},
        WORDS(inspection, " %c%s ", li_builtins[test->builtin].name[0], is_strict ? "=" : "")};
    return advise(inspection, now, purpose, correction);
}

static void check_last_day(struct inspection *inspection, struct dates *dates,
                           const struct part *now)
{
    const struct survey *survey = &inspection->survey;
    enum li_builtin order = ordering_from(now->parent->expr, now->position);
    const struct part *date = argument_of(survey, now->parent, !now->position);
    const struct part *example = part_numbered(survey, map_get(&dates->bare, date->flow));
    if (!example || (order != LI_BUILTIN_AT_MOST && order != LI_BUILTIN_GREATER))
        return;
    if (map_has(&dates->clocked, date->flow))
        map_visit(&dates->last_days, date->flow);
    else
        WARN_AT(inspection, now->parent, "bare-date", advise_last_day(inspection, now, date),
                "a bare date such as %s is the first second of its day, so this %s",
                date_text(inspection, example->expr->value),
                order == LI_BUILTIN_AT_MOST ? "stops holding as that day begins"
                                            : "holds from the start of that day");
}

static void check_whole_day(struct inspection *inspection, const struct dates *dates,
                            const struct part *now)
{
    const struct part *example =
        part_numbered(&inspection->survey, map_get(&dates->bare, now->flow));
    if (example)
        WARN_AT(inspection, now->parent, "bare-date",
                advise(inspection, now, "to mean the whole day", replacing(now, "today")),
                "a bare date such as %s is the first second of its day, so `now` is that for one "
                "second only",
                date_text(inspection, example->expr->value));
}

/* Notes whether a comparison makes a variable the end of something, or its start. */
static void note_limit(const struct survey *survey, struct dates *dates, const struct part *term)
{
    const struct part *test = term->parent;
    int64_t later = 0, clock_shift = 0;
    const struct li_expr *limit = unshifted(term->expr, &later);
    const struct li_expr *clock = unshifted(test->expr->arguments[!term->position], &clock_shift);
    if (limit->kind != LI_EXPR_VARIABLE || clock->kind != LI_EXPR_CALL ||
        !li_is_clock(clock->builtin))
        return;
    uint64_t flow = (limit == term->expr ? term : argument_of(survey, term, 0))->flow;
    bool holds_before = ordering_from(test->expr, term->position) >= LI_BUILTIN_GREATER;
    later += (clock->builtin == LI_BUILTIN_TODAY ? LI_DAY : 0) - clock_shift;
    if (holds_before != test->is_positive || later >= LI_NONE)
        map_visit(&dates->starts, flow);
    else if (!map_has(&dates->deadlines, flow) || later > map_get(&dates->deadlines, flow))
        map_put(&dates->deadlines, flow, later > 0 ? (uint32_t)later : 0);
}

static void check_stated(struct inspection *inspection, const struct dates *dates,
                         const struct part *time)
{
    uint32_t later = map_get(&dates->deadlines, time->flow);
    if (map_has(&dates->last_days, time->flow) && is_bare(inspection->survey.program, time->expr))
        WARN_AT(inspection, time, "bare-date",
                advise(inspection, time, "to take in that day",
                       replacing(time, WORDS(inspection, "%sT23:59:59",
                                             date_text(inspection, time->expr->value)))),
                "a bare date is the first second of its day, so this ends as that day begins");
    /* What has begun is still in use, and so is an end that a forbid starts from. */
    if (time->is_in_head && later != LI_NONE && !map_has(&dates->starts, time->flow) &&
        time->expr->value + later < inspection->present)
        WARN_AT(inspection, time, "expired-row",
                "give it a later date, or delete it if no other rule needs it",
                "this date has passed, so the rule that reads it no longer applies here");
}

void warn_of_dates(struct inspection *inspection)
{
    const struct survey *survey = &inspection->survey;
    struct dates dates = {0};
    EACH_PART (part, survey) {
        if (part->expr->kind != LI_EXPR_TIME)
            continue;
        struct map *kind = is_bare(survey->program, part->expr) ? &dates.bare : &dates.clocked;
        if (!map_has(kind, part->flow))
            map_put(kind, part->flow, part->number);
    }
    EACH_PART (part, survey) {
        if (!part->parent)
            continue;
        bool is_ordered = is_ordering(part->parent->expr);
        if (is_ordered)
            note_limit(survey, &dates, part);
        if (is_ordered && part->uses & AS_NOW)
            check_last_day(inspection, &dates, part);
        else if (is_builtin(part->expr, LI_BUILTIN_NOW))
            check_whole_day(inspection, &dates, part);
    }
    EACH_PART (part, survey)
        if (part->expr->kind == LI_EXPR_TIME)
            check_stated(inspection, &dates, part);

    struct map *maps[] = {&dates.bare, &dates.clocked, &dates.last_days, &dates.deadlines,
                          &dates.starts};
    for (size_t i = 0; i < LI_COUNT(maps); i++)
        map_free(maps[i]);
}
