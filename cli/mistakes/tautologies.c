/* Conditions that hold whatever the request, or whoever makes it, and so limit too little. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/syntax/print.h"
#include "engine/syntax/walk.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

enum {
    MOST_COMPARED = 16 /* of the branches of one `or`, each with each */
};

static bool is_constant(const struct li_expr *term)
{
    return term->kind >= LI_EXPR_NAME && term->kind <= LI_EXPR_TIME;
}

static bool compares_as(enum li_builtin test, int64_t left, int64_t right)
{
    static const uint8_t accepted[] = {2, 5, 1, 3, 4, 6}; /* bits: below, the same, above */
    return accepted[test - LI_BUILTIN_EQUAL] >> ((left >= right) + (left > right)) & 1;
}

/* `now < now + 4h` was meant as four hours from when it was written. */
static const char *advise_date(struct inspection *inspection, const struct part *test)
{
    const struct part *shifted = argument_of(
        &inspection->survey, test, is_builtin(test->expr->arguments[1], LI_BUILTIN_SHIFT));
    int64_t time = inspection->present / LI_MINUTE * LI_MINUTE;
    const struct li_expr *clock = unshifted(shifted->expr, &time);
    if (clock == shifted->expr || clock->kind != LI_EXPR_CALL || !li_is_clock(clock->builtin))
        return NULL;
    LI_AUTO_TEXT date = {0};
    li_time_print(&date, inspection->survey.program->zone, time);
    return advise(inspection, test,
                  "to count from the present, use `lithium grant` or a fixed time",
                  replacing(shifted, need_string(&date)));
}

static void check_comparison(struct inspection *inspection, const struct part *test)
{
    const struct li_expr *expr = test->expr;
    int64_t shifts[2] = {0};
    const struct li_expr *left = unshifted(expr->arguments[0], &shifts[0]);
    const struct li_expr *right = unshifted(expr->arguments[1], &shifts[1]);
    bool is_count = is_builtin(left, LI_BUILTIN_UID) || is_builtin(left, LI_BUILTIN_GID) ||
                    is_builtin(left, LI_BUILTIN_SESSIONS);
    if (is_count && right->kind == LI_EXPR_NUMBER && expr->builtin >= LI_BUILTIN_GREATER &&
        compares_as(expr->builtin, 0, right->value)) {
        WARN_AT(inspection, test, "always-holds", "to ask that the account exists, use `is_user`",
                "no such number is below 0, so this always holds");
    } else if (!is_constant(left) && are_the_same(left, right)) {
        const char *hint = advise_date(inspection, test);
        WARN_AT(inspection, test, "always-holds",
                hint ? hint : "one side was probably meant to be something else",
                "%s is the same on both sides%s, so this %s holds", text_of(inspection, left),
                hint ? ": the time of each request" : "",
                compares_as(expr->builtin, shifts[0], shifts[1]) ? "always" : "never");
    }
}

/* A test, or its negation. */
struct literal {
    const struct li_expr *test;
    bool is_positive;
};

static struct literal literal_of(const struct li_expr *expr, bool is_positive)
{
    for (; expr->kind == LI_EXPR_NOT; expr = expr->arguments[0])
        is_positive = !is_positive;
    return (struct literal){expr, is_positive};
}

static bool affirms_match(struct literal literal)
{
    return is_match(literal.test) &&
           literal.is_positive != is_builtin(literal.test, LI_BUILTIN_UNEQUAL);
}

static bool are_different_choices(const struct li_expr *one, const struct li_expr *other)
{
    bool are = are_the_same(one->arguments[0], other->arguments[0]) && one->count <= MOST_COMPARED;
    for (uint32_t i = 1; are && i < one->count; i++)
        for (uint32_t j = 1; are && j < other->count; j++)
            are = is_constant(one->arguments[i]) && is_constant(other->arguments[j]) &&
                  !are_the_same(one->arguments[i], other->arguments[j]);
    return are;
}

/* The values, from `low` to `high`, that a comparison with a constant leaves to `term`. */
struct range {
    const struct li_expr *term;
    int64_t low, high;
};

static struct range range_of(struct literal literal)
{
    uint32_t side = is_constant(literal.test->arguments[0]);
    const struct li_expr *bound = literal.test->arguments[!side];
    struct range range = {literal.test->arguments[side], INT64_MIN, INT64_MAX};
    if ((bound->kind != LI_EXPR_NUMBER && bound->kind != LI_EXPR_TIME) || bound->value == INT64_MAX)
        return range;
    enum li_builtin order = ordering_from(literal.test, side);
    int64_t last_below = bound->value - (order == LI_BUILTIN_LESS || order == LI_BUILTIN_AT_LEAST);
    if ((order <= LI_BUILTIN_AT_MOST) == literal.is_positive)
        range.high = last_below;
    else
        range.low = last_below + 1;
    return range;
}

static bool are_ranges_apart(struct range one, struct range other)
{
    return are_the_same(one.term, other.term) && (one.high < other.low || other.high < one.low);
}

/* The text of the last argument of such a built-in, or NULL. */
static const char *text_in(struct literal literal, enum li_builtin builtin)
{
    const struct li_expr *test = literal.test;
    if (!is_builtin(test, builtin) || test->arguments[test->count - 1]->kind != LI_EXPR_NAME)
        return NULL;
    return test->arguments[test->count - 1]->name;
}

static bool read_window(struct literal literal, struct li_window *window)
{
    const char *text = text_in(literal, LI_BUILTIN_DURING);
    return text && !li_window_parse(text, window);
}

static bool are_windows_apart(struct literal one, struct literal other)
{
    struct li_window first, second;
    if (!read_window(one, &first) || !read_window(other, &second) ||
        strcmp(first.zone, second.zone))
        return false;
    /* Nothing changes but at the edges of the two. */
    const unsigned edges[] = {first.start, first.end, second.start, second.end};
    for (unsigned i = 0; i < LI_WEEK_DAYS * LI_COUNT(edges); i++) {
        unsigned minute = i % LI_WEEK_DAYS * LI_DAY_MINUTES + edges[i / LI_WEEK_DAYS];
        if (li_window_has_minute(first, minute) == one.is_positive &&
            li_window_has_minute(second, minute) == other.is_positive)
            return false;
    }
    return true;
}

static bool read_network(struct literal literal, struct li_origin_pattern *network)
{
    const char *text = text_in(literal, LI_BUILTIN_FROM);
    return text && !li_origin_pattern_parse(text, network) && network->kind == LI_ORIGIN_NETWORK;
}

static bool are_places_apart(struct literal one, struct literal other)
{
    struct li_origin_pattern first, second;
    if (read_network(one, &first) && read_network(other, &second))
        return !li_network_contains(&first, &second.network) &&
               !li_network_contains(&second, &first.network);
    const char *top = text_in(one, LI_BUILTIN_UNDER), *other_top = text_in(other, LI_BUILTIN_UNDER);
    return top && other_top && are_the_same(one.test->arguments[0], other.test->arguments[0]) &&
           !li_path_is_under(top, other_top) && !li_path_is_under(other_top, top);
}

/* `has_aliases`: equality facts can make two names one. */
static bool exclude_each_other(struct literal one, struct literal other, bool has_aliases)
{
    if (one.test->is_open || other.test->is_open)
        return false;
    if (affirms_match(one) && affirms_match(other))
        return !has_aliases && are_different_choices(one.test, other.test);
    if (is_ordering(one.test) && is_ordering(other.test))
        return are_ranges_apart(range_of(one), range_of(other));
    return are_windows_apart(one, other) ||
           (one.is_positive && other.is_positive && are_places_apart(one, other));
}

static const char *advise_other_junction(struct inspection *inspection, const struct part *part)
{
    struct li_expr other = *part->expr;
    other.kind = other.kind == LI_EXPR_AND ? LI_EXPR_OR : LI_EXPR_AND;
    LI_AUTO_TEXT text = {0};
    li_print_expr(&text, inspection->survey.program, part->statement, &other);
    return advise(inspection, part,
                  other.kind == LI_EXPR_AND ? "to ask for all of them" : "to ask for any of them",
                  replacing_test(inspection, part, need_string(&text)));
}

/* `a or b` always holds if `not a` excludes `not b`; `unless a and b`, if a excludes b. */
static void check_junction(struct inspection *inspection, const struct part *part, bool has_aliases)
{
    const struct li_expr *expr = part->expr;
    bool is_and = expr->kind == LI_EXPR_AND;
    uint32_t count = expr->count < MOST_COMPARED ? expr->count : MOST_COMPARED;
    for (uint32_t i = 1; i < count && !(is_and && part->is_positive); i++) {
        for (uint32_t j = 0; j < i; j++) {
            if (!exclude_each_other(literal_of(expr->arguments[j], is_and),
                                    literal_of(expr->arguments[i], is_and), has_aliases))
                continue;
            bool are_opposites =
                exclude_each_other(literal_of(expr->arguments[j], !is_and),
                                   literal_of(expr->arguments[i], !is_and), has_aliases);
            WARN_AT(inspection, part, "always-holds",
                    are_opposites ? "each is the opposite of the other"
                                  : advise_other_junction(inspection, part),
                    is_and ? "%s and %s never both hold, so this exception never applies"
                           : "one of %s and %s is always true, so this always holds",
                    text_of(inspection, expr->arguments[j]),
                    text_of(inspection, expr->arguments[i]));
            return;
        }
    }
}

static bool asks_about(const struct li_expr *condition, const struct li_expr *subject)
{
    struct li_walk walk;
    LI_WALK (expr, &walk, condition)
        if (is_variable(expr, subject->variable))
            return true;
    return false;
}

/* `member(?u, a) and from(x) or from(y)`: the last test stands alone, and holds for anybody. */
static void check_loose_end(struct inspection *inspection, const struct part *part)
{
    const struct li_expr *either = part->expr, *subject = part->statement->heads[0];
    const struct li_expr *all = either->arguments[0], *alone = either->arguments[1];
    if (either->kind != LI_EXPR_OR || all->kind != LI_EXPR_AND || !subject->count)
        return;
    subject = subject->arguments[0];
    const struct li_expr *last = all->arguments[all->count - 1];
    struct li_span gap = {last->span.file, last->span.offset + last->span.length, 0};
    gap.length = alone->span.offset - gap.offset;
    if (subject->kind != LI_EXPR_VARIABLE || last->kind != LI_EXPR_BUILTIN ||
        !is_builtin(alone, last->builtin) || !asks_about(all, subject) ||
        asks_about(alone, subject) || asks_about(last, subject) ||
        strcmp(as_written(&inspection->arena, inspection->survey.program, gap), "or"))
        return;
    const struct li_expr *end = alone;
    for (uint32_t i = 2; i < either->count && is_builtin(either->arguments[i], last->builtin); i++)
        end = either->arguments[i];
    struct li_span choice = span_between(last->span, end->span);
    WARN_AT(inspection, argument_of(&inspection->survey, part, 1), "loose-or",
            advise(inspection, part, "to keep the other conditions",
                   (struct correction){
                       {{choice, WORDS(inspection, "(%s)",
                                       as_written(&inspection->arena, inspection->survey.program,
                                                  choice))}},
                       NULL}),
            "`and` binds tighter than `or`, so %s is enough by itself, for anybody",
            text_of(inspection, alone));
}

/* A window such as 08:00-08:00 ends when the next day's begins. */
static void check_window(struct inspection *inspection, const struct part *part)
{
    struct li_window window;
    if (!li_window_parse(part->expr->name, &window) && window.days == LI_EVERY_DAY &&
        window.start == window.end % LI_DAY_MINUTES && !part->is_in_head)
        WARN_AT(inspection, part, "always-holds",
                "name the days, or let it end before it starts again",
                "this window takes in the whole week, so it always holds");
}

void warn_of_tautologies(struct inspection *inspection)
{
    bool has_aliases = false;
    EACH_PART (part, &inspection->survey)
        has_aliases |= part->statement->kind == LI_STATEMENT_EQUAL;
    EACH_PART (part, &inspection->survey) {
        const struct li_expr *expr = part->expr;
        if (is_junction(expr))
            check_loose_end(inspection, part);
        if (is_name_used(part, AS_WINDOW))
            check_window(inspection, part);
        else if (is_junction(expr))
            check_junction(inspection, part, has_aliases);
        else if (!part->is_in_head && expr->kind == LI_EXPR_BUILTIN &&
                 (is_match(expr) || is_ordering(expr)))
            check_comparison(inspection, part);
    }
}
