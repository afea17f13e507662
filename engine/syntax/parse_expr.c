/* Terms and conditions, by recursive descent within LI_MAX_NESTING. */
#include <inttypes.h>

#include "engine/limits.h"
#include "engine/syntax/parser.h"
#include "engine/values/civil.h"

enum {
    LONGEST_SHIFT_YEARS = 1000
};

static const int64_t longest_shift = LONGEST_SHIFT_YEARS * INT64_C(366) * LI_DAY;

typedef struct li_expr *parse_function(struct li_parser *parser);

static struct li_expr *unexpected(struct li_parser *parser, const char *wanted)
{
    li_unexpected(parser, wanted);
    return NULL;
}

static struct li_expr *nested(struct li_parser *parser, parse_function *parse)
{
    if (parser->depth == LI_MAX_NESTING) {
        li_fail(parser->reader, li_here(parser), NULL, "this is nested deeper than the limit of %d",
                LI_MAX_NESTING);
        return NULL;
    }
    parser->depth++;
    struct li_expr *expr = parse(parser);
    parser->depth--;
    return expr;
}

static struct li_expr *call(struct li_parser *parser, unsigned kind, enum li_builtin builtin,
                            struct li_expr *left, struct li_expr *right)
{
    if (!right)
        return NULL;
    struct li_expr *expr = li_expr_new(parser->reader, kind, li_span_from(parser, left->span),
                                       (struct li_expr *[]){left, right}, 2);
    if (expr)
        expr->builtin = builtin;
    return expr;
}

static struct li_expr *negation(struct li_parser *parser, struct li_span first,
                                struct li_expr *inner)
{
    return inner ? li_expr_new(parser->reader, LI_EXPR_NOT, li_span_from(parser, first), &inner, 1)
                 : NULL;
}

static struct li_expr *number(struct li_parser *parser, struct li_span first, int64_t value)
{
    struct li_expr *expr = li_pop_expr(parser, LI_EXPR_NUMBER, first, parser->stack.count);
    if (expr)
        expr->value = value;
    return expr;
}

static struct li_expr *take_signed_number(struct li_parser *parser)
{
    struct li_span first = li_here(parser);
    int64_t sign = li_accept(parser, "-") ? -1 : 1;
    int64_t value = 0;
    return li_take_number(parser, &value) ? number(parser, first, sign * value) : NULL;
}

static struct li_expr *take_application(struct li_parser *parser)
{
    if (!li_token_is(&parser->next, "("))
        return li_take_name(parser);
    struct li_span first = li_here(parser);
    const char *name = li_take_text(parser, false);
    if (!name)
        return NULL;
    li_advance(parser);
    if (li_token_is(&parser->token, ")")) {
        li_fail(parser->reader, li_here(parser),
                "write _ for \"anything\"; a name that takes no arguments has no parentheses",
                "there is nothing between these parentheses");
        return NULL;
    }

    size_t base = parser->stack.count;
    do {
        if (!li_push_expr(parser, nested(parser, li_take_term)))
            return NULL;
    } while (li_accept(parser, ","));
    if (!li_expect(parser, ")", "',' or ')'"))
        return NULL;
    struct li_expr *expr = li_pop_expr(parser, LI_RAW_WORD, first, base);
    if (expr)
        expr->name = name;
    return expr;
}

static struct li_expr *take_operand(struct li_parser *parser)
{
    switch (parser->token.kind) {
    case LI_TOKEN_WORD:
        return take_application(parser);
    case LI_TOKEN_STRING:
        return li_take_name(parser);
    case LI_TOKEN_VARIABLE:
        return li_take_variable(parser);
    case LI_TOKEN_TIME:
        return li_take_time(parser);
    case LI_TOKEN_NUMBER:
        return take_signed_number(parser);
    case LI_TOKEN_DURATION:
        li_fail(parser->reader, li_here(parser),
                "add it to a time, as in now - 6w; if it is a name, put it in quotes",
                "a duration cannot stand by itself");
        return NULL;
    default:
        if (li_token_is(&parser->token, "-") && parser->next.kind == LI_TOKEN_NUMBER)
            return take_signed_number(parser);
        return unexpected(parser, "a name, a variable or a value");
    }
}

static bool at_shift(const struct li_parser *parser)
{
    return li_token_is(&parser->token, "+") || li_token_is(&parser->token, "-");
}

static bool add_duration(struct li_parser *parser, int64_t *total)
{
    int64_t sign = li_token_is(&parser->token, "-") ? -1 : 1;
    li_advance(parser);
    if (parser->token.kind != LI_TOKEN_DURATION)
        return li_unexpected(parser, "a duration such as 90s, 30m, 12h, 7d or 6w");
    struct li_span span = li_here(parser);
    int64_t unit = li_unit_seconds(parser->token.start[parser->token.length - 1]);
    int64_t count = 0;
    if (!li_take_number(parser, &count))
        return false;
    if (count > longest_shift / unit || imaxabs(*total += sign * count * unit) > longest_shift)
        return li_fail(parser->reader, span, NULL,
                       "this duration is longer than the limit of %d years", LONGEST_SHIFT_YEARS);
    return true;
}

/* Durations are summed, and one that follows a written time becomes part of it. */
struct li_expr *li_take_term(struct li_parser *parser)
{
    struct li_expr *term = take_operand(parser);
    if (!term || !at_shift(parser))
        return term;
    struct li_span first = li_here(parser);
    int64_t seconds = 0;
    while (at_shift(parser))
        if (!add_duration(parser, &seconds))
            return NULL;
    if (term->kind != LI_EXPR_TIME)
        return call(parser, LI_EXPR_CALL, LI_BUILTIN_SHIFT, term, number(parser, first, seconds));
    term->value += seconds;
    term->span = li_span_from(parser, term->span);
    return term;
}

static struct li_expr *take_choices(struct li_parser *parser, struct li_expr *term)
{
    size_t base = parser->stack.count;
    if (!li_expect(parser, "[", "'[' and a list of constants") || !li_push_expr(parser, term))
        return NULL;
    do {
        struct li_expr *choice = li_take_term(parser);
        if (!li_push_expr(parser, choice))
            return NULL;
        if (choice->count || choice->kind == LI_EXPR_VARIABLE) {
            li_fail(parser->reader, choice->span, "compare with '=' instead",
                    "the list after 'in' can hold only constants");
            return NULL;
        }
    } while (li_accept(parser, ","));
    return li_expect(parser, "]", "',' or ']'") ? li_pop_expr(parser, LI_EXPR_IN, term->span, base)
                                                : NULL;
}

/* The checker resolves a term in place, so one that stands twice is made twice. */
static struct li_expr *copy_term(struct li_parser *parser, const struct li_expr *term)
{
    struct li_expr *copy =
        li_expr_new(parser->reader, term->kind, term->span, term->arguments, term->count);
    if (!copy)
        return NULL;
    struct li_expr **arguments = copy->arguments;
    *copy = *term;
    copy->arguments = arguments;
    for (uint32_t i = 0; i < term->count; i++)
        if (!(arguments[i] = copy_term(parser, arguments[i])))
            return NULL;
    return copy;
}

/* The comparison at the present token, or LI_BUILTIN_COUNT. */
static enum li_builtin comparison_here(const struct li_parser *parser)
{
    for (enum li_builtin test = LI_BUILTIN_EQUAL; test <= LI_BUILTIN_AT_LEAST; test++)
        if (li_token_is(&parser->token, li_builtins[test].name))
            return test;
    return LI_BUILTIN_COUNT;
}

static bool go_one_way(enum li_builtin first, enum li_builtin second)
{
    return !li_is_equality(first) && !li_is_equality(second) &&
           (first < LI_BUILTIN_GREATER) == (second < LI_BUILTIN_GREATER);
}

/* `a < b <= c` is `a < b and b <= c`. */
static struct li_expr *take_comparisons(struct li_parser *parser, struct li_expr *left)
{
    struct li_span first = left->span;
    size_t base = parser->stack.count;
    for (enum li_builtin test = comparison_here(parser);;) {
        li_advance(parser);
        struct li_expr *right = li_take_term(parser);
        if (!li_push_expr(parser, call(parser, LI_EXPR_BUILTIN, test, left, right)))
            return NULL;
        enum li_builtin next = comparison_here(parser);
        if (next == LI_BUILTIN_COUNT)
            break;
        if (!go_one_way(test, next)) {
            li_fail(parser->reader, li_here(parser), "join the comparisons with 'and' or 'or'",
                    "a chain of comparisons must go one way, as in 1000 <= uid(?user) < 2000");
            return NULL;
        }
        if (!(left = copy_term(parser, right)))
            return NULL;
        test = next;
    }
    if (parser->stack.count == base + 1)
        return parser->stack.items[--parser->stack.count];
    return li_pop_expr(parser, LI_EXPR_AND, first, base);
}

static struct li_expr *take_test(struct li_parser *parser)
{
    if (parser->token.kind == LI_TOKEN_END ||
        (parser->token.kind == LI_TOKEN_PUNCTUATION && !li_token_is(&parser->token, "-")))
        return unexpected(parser, "a condition");
    struct li_expr *left = li_take_term(parser);
    if (!left)
        return NULL;
    if (comparison_here(parser) != LI_BUILTIN_COUNT)
        return take_comparisons(parser, left);
    if (li_accept(parser, "in"))
        return take_choices(parser, left);
    return left->kind == LI_RAW_WORD ? left
                                     : unexpected(parser, "a comparison such as '=' or 'in'");
}

static struct li_expr *take_factor(struct li_parser *parser)
{
    struct li_span first = li_here(parser);
    if (li_accept(parser, "not"))
        return negation(parser, first, nested(parser, take_factor));
    if (!li_accept(parser, "("))
        return take_test(parser);
    struct li_expr *inner = nested(parser, li_take_condition);
    if (!inner || !li_expect(parser, ")", "'and', 'or' or ')'"))
        return NULL;
    return inner;
}

static struct li_expr *take_series(struct li_parser *parser, const char *keyword,
                                   enum li_expr_kind kind, parse_function *parse)
{
    struct li_span first = li_here(parser);
    size_t base = parser->stack.count;
    do {
        if (!li_push_expr(parser, parse(parser)))
            return NULL;
    } while (li_accept(parser, keyword));
    if (parser->stack.count == base + 1)
        return parser->stack.items[--parser->stack.count];
    return li_pop_expr(parser, kind, first, base);
}

static struct li_expr *take_conjunction(struct li_parser *parser)
{
    return take_series(parser, "and", LI_EXPR_AND, take_factor);
}

struct li_expr *li_take_condition(struct li_parser *parser)
{
    return take_series(parser, "or", LI_EXPR_OR, take_conjunction);
}
