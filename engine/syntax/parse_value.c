/* From a token to the name, variable, number or time that it writes. */
#include "engine/limits.h"
#include "engine/syntax/parser.h"
#include "engine/values/calendar.h"

static struct li_span span_at(const struct li_parser *parser, const char *at, size_t length)
{
    return (struct li_span){parser->file, (uint32_t)(at - parser->text), (uint32_t)length};
}

static int hex_digit(char byte)
{
    static const char digits[] = "0123456789abcdef";
    const char *found = byte ? strchr(digits, li_to_lower(byte)) : NULL;
    return found ? (int)(found - digits) : -1;
}

/* Returns the length of the escape at `at`, or 0 after reporting. */
static size_t read_escape(struct li_parser *parser, const char *at, char *byte)
{
    if (at[1] == '"' || at[1] == '\\') {
        *byte = at[1];
        return 2;
    }
    if (at[1] != 'x' || hex_digit(at[2]) < 0 || hex_digit(at[3]) < 0)
        return li_fail(parser->reader, span_at(parser, at, 2),
                       "write a backslash twice, as in \"CORP\\\\tom\"",
                       "a backslash in a string must begin \\\", \\\\ or \\xNN");
    *byte = (char)(hex_digit(at[2]) * 16 + hex_digit(at[3]));
    if (!*byte)
        return li_fail(parser->reader, span_at(parser, at, 4), NULL,
                       "a string cannot hold a NUL byte");
    return 4;
}

static bool is_acceptable(const struct li_parser *parser, struct li_character character,
                          bool is_prose)
{
    if (is_prose)
        return character.kind < LI_CHARACTER_CONTROL || character.kind > LI_CHARACTER_GARBLED;
    return parser->reader->is_request ||
           !li_character_misleads_in(character, parser->token.start + 1);
}

static bool unquote(struct li_parser *parser, char *value, bool is_prose)
{
    const char *end = parser->token.start + parser->token.length - 1;
    for (const char *at = parser->token.start + 1; at < end;) {
        if (*at == '\\') {
            size_t size = read_escape(parser, at, value++);
            if (!size)
                return false;
            at += size;
            continue;
        }
        struct li_character character = li_character_at(at, (size_t)(end - at));
        if (*at != '\t' && !is_acceptable(parser, character, is_prose)) {
            struct li_complaint complaint = li_character_complaint(character.kind);
            return li_fail(parser->reader, span_at(parser, at, character.size), complaint.hint,
                           "%s", complaint.message);
        }
        for (size_t i = 0; i < character.size; i++)
            *value++ = *at++;
    }
    *value = '\0';
    return true;
}

char *li_take_text(struct li_parser *parser, bool is_prose)
{
    char *text = li_arena_string(parser->reader->arena, parser->token.start, parser->token.length);
    if (!text) {
        li_out_of_memory(parser->reader);
        return NULL;
    }
    if (parser->token.kind == LI_TOKEN_STRING && !unquote(parser, text, is_prose))
        return NULL;
    li_advance(parser);
    return text;
}

struct li_expr *li_take_name(struct li_parser *parser)
{
    unsigned kind = parser->token.kind == LI_TOKEN_STRING ? LI_RAW_STRING : LI_RAW_WORD;
    struct li_expr *expr = li_expr_new(parser->reader, kind, li_here(parser), NULL, 0);
    return expr && (expr->name = li_take_text(parser, false)) ? expr : NULL;
}

static uint32_t find_variable(const struct li_parser *parser, uint64_t hash, const char *name,
                              size_t length)
{
    struct li_probe probe = li_table_probe(&parser->variable_table, hash);
    for (uint32_t i = li_probe_next(&probe); i != LI_NONE; i = li_probe_next(&probe)) {
        const char *known = parser->variables.items[i].name;
        if (strncmp(known, name, length) == 0 && !known[length])
            return i;
    }
    return LI_NONE;
}

static bool number_variable(struct li_parser *parser, struct li_expr *expr)
{
    const char *name = parser->token.start + 1;
    size_t length = parser->token.length - 1;
    uint64_t hash = li_hash(name, length, 0);
    expr->variable = find_variable(parser, hash, name, length);
    if (expr->variable != LI_NONE)
        return true;
    if (parser->variables.count == LI_MAX_VARIABLES)
        return li_fail(parser->reader, expr->span, NULL,
                       "this statement has more than the limit of %d variables", LI_MAX_VARIABLES);

    expr->variable = (uint32_t)parser->variables.count;
    struct li_variable variable = {.sort = LI_ANY_SORT};
    if (length && (!(variable.name = li_arena_string(parser->reader->arena, name, length)) ||
                   !li_table_add(&parser->variable_table, hash, expr->variable)))
        return li_out_of_memory(parser->reader);
    return LI_PUSH(&parser->variables, variable) || li_out_of_memory(parser->reader);
}

struct li_expr *li_take_variable(struct li_parser *parser)
{
    struct li_expr *expr = li_expr_new(parser->reader, LI_EXPR_VARIABLE, li_here(parser), NULL, 0);
    if (!expr || !number_variable(parser, expr))
        return NULL;
    li_advance(parser);
    return expr;
}

struct li_expr *li_take_time(struct li_parser *parser)
{
    struct li_expr *expr = li_expr_new(parser->reader, LI_EXPR_TIME, li_here(parser), NULL, 0);
    if (!expr)
        return NULL;
    const char *problem = li_time_parse(parser->token.start, parser->token.length,
                                        parser->reader->program->zone, &expr->value);
    if (problem) {
        li_fail(parser->reader, expr->span, NULL, "%s", problem);
        return NULL;
    }
    li_advance(parser);
    return expr;
}

const char *li_number_parse(const char *text, size_t length, int64_t *value)
{
    static const char malformed[] = "a number is written in digits alone, with no separators";
    bool is_negative = length && *text == '-';
    if (length == is_negative)
        return malformed;
    *value = 0;
    for (size_t i = is_negative; i < length; i++) {
        if (!li_is_digit(text[i]))
            return malformed;
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, text[i] - '0', value))
            return "this number is too large";
    }
    *value = is_negative ? -*value : *value;
    return NULL;
}

bool li_take_number(struct li_parser *parser, int64_t *value)
{
    const struct li_token *token = &parser->token;
    size_t digits = token->length - (token->kind == LI_TOKEN_DURATION);
    const char *problem = li_number_parse(token->start, digits, value);
    if (problem)
        return li_fail(parser->reader, li_token_span(parser, token), NULL, "%s", problem);
    li_advance(parser);
    return true;
}
