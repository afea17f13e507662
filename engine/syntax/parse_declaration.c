/* Declarations, which are only noted here: their sorts may be declared later. */
#include "engine/syntax/parser.h"

static struct li_expr *take_declared_name(struct li_parser *parser, enum li_declaration_kind kind)
{
    bool is_constant = kind == LI_DECLARE_CONSTANT;
    if (parser->token.kind != LI_TOKEN_WORD &&
        !(is_constant && parser->token.kind == LI_TOKEN_STRING)) {
        li_unexpected(parser, "a name to declare");
        return NULL;
    }
    struct li_expr *shape =
        is_constant || kind == LI_DECLARE_SORT ? li_take_name(parser) : li_take_term(parser);
    if (shape && shape->kind == LI_EXPR_CALL) {
        li_fail(parser->reader, shape->span, NULL, "expected a name to declare");
        return NULL;
    }
    return shape;
}

/* The sort after a colon goes to every name since the last colon. */
static bool take_result(struct li_parser *parser, size_t *first)
{
    if (parser->token.kind != LI_TOKEN_WORD)
        return li_unexpected(parser, "a sort");
    struct li_reader *reader = parser->reader;
    const struct li_expr *result = li_take_name(parser);
    for (; *first < reader->declarations.count; ++*first)
        reader->declarations.items[*first].result = result;
    return result;
}

static bool take_columns(struct li_parser *parser, struct li_declaration *declaration)
{
    struct li_reader *reader = parser->reader;
    struct li_span keyword = li_token_span(parser, &parser->previous);
    uint32_t arity = declaration->shape->count, count = 0;
    const char **headings = LI_NEW(reader->arena, const char *, arity);
    if (!headings)
        return li_out_of_memory(reader);
    if (!li_expect(parser, "(", "'(' and the columns' headings"))
        return false;
    do {
        if (parser->token.kind != LI_TOKEN_STRING || li_token_is(&parser->token, "\"\""))
            return li_unexpected(parser, "a column's heading in quotes");
        const char *heading = li_take_text(parser, true);
        if (!heading)
            return false;
        bool is_optional = li_accept(parser, "optional");
        if (count < arity && count < LI_MAX_ARITY) {
            headings[count] = heading;
            declaration->list.is_optional[count] = is_optional;
        }
        count++;
    } while (li_accept(parser, ","));
    declaration->list.headings = headings;
    return li_expect(parser, ")", "',' or ')'") &&
           (count == arity ||
            li_fail(reader, li_span_from(parser, keyword),
                    "name one column for each argument, in the order of the arguments",
                    "this names %u column%s, but '%s' takes %u", count, count == 1 ? "" : "s",
                    declaration->shape->name, arity));
}

static bool take_date_order(struct li_parser *parser, struct li_list_source *list)
{
    if (li_accept(parser, "day-first"))
        list->date_order = LI_DAY_FIRST;
    else if (li_accept(parser, "month-first"))
        list->date_order = LI_MONTH_FIRST;
    return list->date_order || li_unexpected(parser, "'day-first' or 'month-first'");
}

static bool take_list(struct li_parser *parser, size_t first)
{
    struct li_reader *reader = parser->reader;
    struct li_declaration *declaration = &reader->declarations.items[first];
    struct li_span keyword = li_token_span(parser, &parser->previous);
    if (declaration->kind != LI_DECLARE_CLOSED)
        return li_fail(reader, keyword, "declare it with 'closed pred'",
                       "only a closed predicate can be read from a file");
    if (reader->declarations.count > first + 1)
        return li_fail(reader, keyword, "declare this one in a statement of its own",
                       "a file holds the rows of one predicate");
    if (!declaration->shape->count)
        return li_fail(reader, keyword, NULL, "a predicate without arguments has no rows to read");
    struct li_list_source *list = &declaration->list;
    list->path = li_take_string(parser, "a file's name in quotes");
    for (bool is_sound = list->path; is_sound;) {
        if (!list->headings && li_accept(parser, "columns"))
            is_sound = take_columns(parser, declaration);
        else if (!list->date_order && li_accept(parser, "dates"))
            is_sound = take_date_order(parser, list);
        else
            return li_finish(
                parser, list->headings || list->date_order ? "';'" : "'columns', 'dates' or ';'");
    }
    return false;
}

static bool take_declarations(struct li_parser *parser, enum li_declaration_kind kind)
{
    struct li_reader *reader = parser->reader;
    bool has_result = kind == LI_DECLARE_FUNCTION || kind == LI_DECLARE_CONSTANT;
    size_t first = reader->declarations.count;
    do {
        struct li_declaration declaration = {kind, .shape = take_declared_name(parser, kind)};
        if (!declaration.shape)
            return false;
        if (!LI_PUSH(&reader->declarations, declaration))
            return li_out_of_memory(reader);
        if (has_result && li_accept(parser, ":") && !take_result(parser, &first))
            return false;
    } while (li_accept(parser, ","));
    if (has_result && first < reader->declarations.count)
        return li_unexpected(parser, "':' and a sort");
    if (!has_result && li_accept(parser, "from"))
        return take_list(parser, first);
    return li_finish(parser, "',' or ';'");
}

bool li_parse_declaration(struct li_parser *parser)
{
    static const char *const keywords[] = {
        [LI_DECLARE_SORT] = "sort",     [LI_DECLARE_OPEN] = "pred",
        [LI_DECLARE_CLOSED] = "closed", [LI_DECLARE_FUNCTION] = "func",
        [LI_DECLARE_ACTION] = "action", [LI_DECLARE_CONSTANT] = "const",
    };
    enum li_declaration_kind kind = LI_DECLARE_SORT;
    while (!li_accept(parser, keywords[kind]) && kind < LI_DECLARE_CONSTANT)
        kind++;
    size_t before = parser->reader->declarations.count;
    if ((kind != LI_DECLARE_CLOSED || li_expect(parser, "pred", "'pred'")) &&
        take_declarations(parser, kind))
        return true;
    parser->reader->declarations.count = before;
    parser->reader->lacks_declarations = true;
    return false;
}
