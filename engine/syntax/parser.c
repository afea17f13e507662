#include "engine/syntax/parser.h"

enum {
    LONGEST_QUOTED = 60
};

struct li_parser li_parser_new(struct li_reader *reader, uint32_t file)
{
    const struct li_source_file *source = &reader->program->files.items[file];
    struct li_parser parser = {reader, file, source->text,
                               .lexer = {source->text, source->text + source->length, 1},
                               .previous = {.start = source->text, .line = 1}};
    parser.token = li_next_token(&parser.lexer);
    parser.next = li_next_token(&parser.lexer);
    return parser;
}

void li_parser_free(struct li_parser *parser)
{
    LI_VECTOR_FREE(&parser->stack);
    LI_VECTOR_FREE(&parser->variables);
    li_table_free(&parser->variable_table);
}

void li_advance(struct li_parser *parser)
{
    parser->previous = parser->token;
    parser->token = parser->next;
    parser->next = li_next_token(&parser->lexer);
}

bool li_accept(struct li_parser *parser, const char *text)
{
    if (!li_token_is(&parser->token, text))
        return false;
    li_advance(parser);
    return true;
}

bool li_expect(struct li_parser *parser, const char *text, const char *wanted)
{
    return li_accept(parser, text) || li_unexpected(parser, wanted);
}

static const char *hint_for(const struct li_parser *parser)
{
    static const char *const keywords[] = {"if", "unless", "and", "or", "in", "because", "from"};
    const struct li_token *token = &parser->token;
    if (li_token_is(token, "not") && li_token_is(&parser->next, "in"))
        return "put 'not' in front: not ?x in [a, b]";
    if (parser->previous.kind == LI_TOKEN_TIME && token->kind == LI_TOKEN_NUMBER)
        return "a date and its time are joined by T: 2027-03-31T18:00";
    if (token->kind != LI_TOKEN_WORD || token->length > LONGEST_QUOTED)
        return NULL;

    char word[LONGEST_QUOTED + 1] = {0};
    memcpy(word, token->start, token->length);
    struct li_guess guess = {.typed = word};
    for (size_t i = 0; i < LI_COUNT(keywords); i++) {
        if (strcmp(word, keywords[i]) == 0)
            return NULL;
        li_guess_consider(&guess, keywords[i]);
    }
    if (guess.best)
        return li_hint(parser->reader, "did you mean '%s'?", guess.best);
    bool is_argument = li_token_is(&parser->next, ")") || li_token_is(&parser->next, "]");
    return is_argument && parser->previous.kind == LI_TOKEN_WORD
               ? "put a name that holds a space in quotes"
               : NULL;
}

bool li_unexpected(struct li_parser *parser, const char *wanted)
{
    const struct li_token *token = &parser->token;
    struct li_span span = li_token_span(parser, token);
    if (token->kind == LI_TOKEN_BAD)
        return li_fail(parser->reader, span, token->complaint.hint, "%s", token->complaint.message);
    if (token->kind == LI_TOKEN_END) {
        span = li_token_span(parser, &parser->previous);
        return li_fail(parser->reader, (struct li_span){span.file, span.offset + span.length, 0},
                       NULL, "expected %s, but the text ends here", wanted);
    }
    if (token->length > LONGEST_QUOTED)
        return li_fail(parser->reader, span, NULL, "expected %s", wanted);
    return li_fail(parser->reader, span, hint_for(parser), "expected %s, but found '%.*s'", wanted,
                   (int)token->length, token->start);
}

struct li_span li_token_span(const struct li_parser *parser, const struct li_token *token)
{
    return (struct li_span){parser->file, (uint32_t)(token->start - parser->text), token->length};
}

struct li_span li_span_from(const struct li_parser *parser, struct li_span first)
{
    struct li_span last = li_token_span(parser, &parser->previous);
    first.length = last.offset + last.length - first.offset;
    return first;
}

bool li_push_expr(struct li_parser *parser, struct li_expr *expr)
{
    return expr && (LI_PUSH(&parser->stack, expr) || li_out_of_memory(parser->reader));
}

struct li_expr *li_pop_expr(struct li_parser *parser, unsigned kind, struct li_span first,
                            size_t base)
{
    size_t count = parser->stack.count - base;
    parser->stack.count = base;
    return li_expr_new(parser->reader, kind, li_span_from(parser, first),
                       count ? parser->stack.items + base : NULL, count);
}

struct li_span li_here(const struct li_parser *parser)
{
    return li_token_span(parser, &parser->token);
}

static bool starts_line(const struct li_parser *parser)
{
    return parser->token.start == parser->text || parser->token.start[-1] == '\n';
}

bool li_finish(struct li_parser *parser, const char *wanted)
{
    if (li_accept(parser, ";") ||
        (parser->reader->is_request && parser->token.kind == LI_TOKEN_END))
        return true;
    if (parser->token.kind != LI_TOKEN_END &&
        (!starts_line(parser) || parser->token.kind != LI_TOKEN_WORD))
        return li_unexpected(parser, wanted);
    struct li_span last = li_token_span(parser, &parser->previous);
    li_fail(parser->reader, (struct li_span){last.file, last.offset + last.length, 0}, NULL,
            "expected ';' at the end of this statement");
    return true;
}

struct li_expr *li_take_string(struct li_parser *parser, const char *wanted)
{
    if (parser->token.kind == LI_TOKEN_STRING)
        return li_take_name(parser);
    li_unexpected(parser, wanted);
    return NULL;
}
