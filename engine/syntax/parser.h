/* The parser's place in a file, and the parts of the grammar. */
#ifndef LI_SYNTAX_PARSER_H
#define LI_SYNTAX_PARSER_H

#include <string.h>

#include "engine/syntax/lexer.h"
#include "engine/syntax/reader.h"

struct li_parser {
    struct li_reader *reader;
    uint32_t file;
    const char *text;
    struct li_lexer lexer;
    struct li_token previous, token, next;

    /* Of the present statement */
    unsigned depth;
    li_exprs stack; /* arguments that wait for their expression */
    LI_VECTOR(struct li_variable) variables;
    struct li_table variable_table;
};

/* parser.c. Functions that return false or NULL have reported why, except li_accept. */

struct li_parser li_parser_new(struct li_reader *reader, uint32_t file);
void li_parser_free(struct li_parser *parser);

#define LI_AUTO_PARSER __attribute__((cleanup(li_parser_free))) struct li_parser

/* Whether it is that keyword or punctuation. */
static inline bool li_token_is(const struct li_token *token, const char *text)
{
    return *token->start == *text && strncmp(token->start, text, token->length) == 0 &&
           !text[token->length] && token->kind != LI_TOKEN_BAD;
}

void li_advance(struct li_parser *parser);
bool li_accept(struct li_parser *parser, const char *text);
bool li_expect(struct li_parser *parser, const char *text, const char *wanted);
bool li_unexpected(struct li_parser *parser, const char *wanted);

/* Takes the ';'. If it is missing at the end of a line, reports that and lets the statement stand.
 */
bool li_finish(struct li_parser *parser, const char *wanted);
struct li_expr *li_take_string(struct li_parser *parser, const char *wanted);

struct li_span li_here(const struct li_parser *parser);
struct li_span li_token_span(const struct li_parser *parser, const struct li_token *token);

/* From the start of `first` to the end of the last token that was taken. */
struct li_span li_span_from(const struct li_parser *parser, struct li_span first);

bool li_push_expr(struct li_parser *parser, struct li_expr *expr);

/* Makes an expression of what was pushed since the stack held `base` items. */
struct li_expr *li_pop_expr(struct li_parser *parser, unsigned kind, struct li_span first,
                            size_t base);

/* parse_value.c: each takes one token. */

/* A string's value, or any other token's text. Prose may hold what would mislead in a name. */
char *li_take_text(struct li_parser *parser, bool is_prose);
struct li_expr *li_take_name(struct li_parser *parser);
struct li_expr *li_take_variable(struct li_parser *parser);
struct li_expr *li_take_time(struct li_parser *parser);
bool li_take_number(struct li_parser *parser, int64_t *value);

/* Reads digits after an optional minus sign. Returns NULL, or what is wrong with the text. */
const char *li_number_parse(const char *text, size_t length, int64_t *value);

/* parse_expr.c */

struct li_expr *li_take_term(struct li_parser *parser);
struct li_expr *li_take_condition(struct li_parser *parser);

/* parse_declaration.c and parse_expectation.c: each starts at its keyword. */

bool li_parse_declaration(struct li_parser *parser);
bool li_parse_expectation(struct li_parser *parser);

#endif
