/* The statements of a file, and recovery from a broken one. */
#include "engine/syntax/parser.h"

enum {
    LANGUAGE_VERSION = 1,
    LONGEST_KEYWORD = 15,
};

static bool parse_version(struct li_parser *parser)
{
    bool is_first = parser->previous.kind == LI_TOKEN_END;
    struct li_span first = li_here(parser);
    li_advance(parser);
    int64_t version = 0;
    if (parser->token.kind != LI_TOKEN_NUMBER)
        return li_unexpected(parser, "the version of the language");
    if (!li_take_number(parser, &version))
        return false;
    if (version != LANGUAGE_VERSION) {
        li_fail(parser->reader, li_span_from(parser, first), "a newer Lithium may read this file",
                "this Lithium knows only version %d of the language", LANGUAGE_VERSION);
        return li_abandon(parser->reader);
    }
    if (!is_first)
        return li_fail(parser->reader, li_span_from(parser, first), NULL,
                       "the version must come first in its file");
    return li_finish(parser, "';'");
}

static bool parse_include(struct li_parser *parser)
{
    li_advance(parser);
    struct li_expr *path = li_take_string(parser, "a file's name in quotes");
    return path && li_finish(parser, "';'") &&
           (LI_PUSH(&parser->reader->includes, path) || li_out_of_memory(parser->reader));
}

static bool take_guard(struct li_parser *parser, struct li_statement *statement)
{
    if (li_accept(parser, "if") && !(statement->condition = li_take_condition(parser)))
        return false;
    struct li_span first = li_here(parser);
    if (!li_accept(parser, "unless"))
        return true;

    size_t base = parser->stack.count;
    struct li_expr *wanted = statement->condition;
    if (!li_push_expr(parser, li_take_condition(parser)))
        return false;
    struct li_expr *exception = li_pop_expr(parser, LI_EXPR_NOT, first, base);
    statement->condition = exception;
    if (!wanted || !exception)
        return exception;

    bool is_series = wanted->kind == LI_EXPR_AND;
    for (uint32_t i = 0; i < (is_series ? wanted->count : 1); i++)
        if (!li_push_expr(parser, is_series ? wanted->arguments[i] : wanted))
            return false;
    return li_push_expr(parser, exception) &&
           (statement->condition = li_pop_expr(parser, LI_EXPR_AND, wanted->span, base));
}

/* The heads are on the stack. */
static struct li_statement *complete(struct li_parser *parser, struct li_statement statement)
{
    struct li_reader *reader = parser->reader;
    statement.span = li_span_from(parser, statement.span);
    statement.head_count = (uint32_t)parser->stack.count;
    statement.variable_count = (uint32_t)parser->variables.count;
    statement.heads = li_exprs_copy(reader, parser->stack.items, statement.head_count);
    statement.variables = li_reader_copy(reader, parser->variables.items, statement.variable_count,
                                         sizeof *statement.variables);
    return statement.heads && statement.variables
               ? li_reader_copy(reader, &statement, 1, sizeof statement)
               : NULL;
}

static bool keep(struct li_parser *parser, struct li_statement *statement)
{
    return statement && (LI_PUSH(&parser->reader->program->statements, statement) ||
                         li_out_of_memory(parser->reader));
}

static bool take_policy_kind(struct li_parser *parser, enum li_statement_kind *kind)
{
    if (!li_accept(parser, "always")) {
        *kind = li_token_is(&parser->token, "permit") ? LI_STATEMENT_PERMIT : LI_STATEMENT_FORBID;
        li_advance(parser);
        return true;
    }
    *kind = LI_STATEMENT_ALWAYS_FORBID;
    if (li_token_is(&parser->token, "permit"))
        return li_fail(parser->reader, li_here(parser),
                       "to exempt someone from a forbid, give the forbid an 'unless'",
                       "'always' goes only with 'forbid'");
    return li_expect(parser, "forbid", "'forbid'");
}

static bool push_policy_head(struct li_parser *parser, struct li_expr *subject)
{
    const struct li_token *token = &parser->token;
    if (li_token_is(token, "if") || li_token_is(token, "unless") || li_token_is(token, "because") ||
        token->kind == LI_TOKEN_PUNCTUATION)
        return li_fail(parser->reader, li_here(parser),
                       "a rule names one subject and then its actions: permit ?user login(sshd)",
                       "expected an action, but found '%.*s'", (int)token->length, token->start);
    struct li_expr *action = li_take_term(parser);
    return action && li_push_expr(parser, li_expr_new(parser->reader, LI_EXPR_ATOM, action->span,
                                                      (struct li_expr *[]){subject, action}, 2));
}

static bool parse_policy(struct li_parser *parser)
{
    struct li_statement statement = {.span = li_here(parser), .line = parser->token.line};
    struct li_expr *subject =
        take_policy_kind(parser, &statement.kind) ? li_take_term(parser) : NULL;
    if (!subject)
        return false;
    do {
        if (!push_policy_head(parser, subject))
            return false;
    } while (li_accept(parser, ","));
    if (!take_guard(parser, &statement))
        return false;
    if (li_accept(parser, "because")) {
        if (parser->token.kind != LI_TOKEN_STRING)
            return li_unexpected(parser, "the reason in quotes");
        if (!(statement.because = li_take_text(parser, true)))
            return false;
    }
    const char *wanted = statement.because     ? "';'"
                         : statement.condition ? "'and', 'or' or ';'"
                                               : "'if', 'unless' or ';'";
    return li_finish(parser, wanted) && keep(parser, complete(parser, statement));
}

static bool take_equality(struct li_parser *parser, struct li_statement *statement)
{
    statement->kind = li_token_is(&parser->token, "=") ? LI_STATEMENT_EQUAL : LI_STATEMENT_DISTINCT;
    li_advance(parser);
    if (!li_push_expr(parser, li_take_term(parser)))
        return false;
    struct li_expr *head = li_pop_expr(parser, LI_EXPR_BUILTIN, statement->span, 0);
    if (!li_push_expr(parser, head))
        return false;
    head->builtin = LI_BUILTIN_EQUAL;
    return li_finish(parser, "';' after an equality, which takes no conditions");
}

static struct li_statement *take_rule(struct li_parser *parser)
{
    struct li_statement statement = {.span = li_here(parser), .line = parser->token.line};
    if (parser->token.kind == LI_TOKEN_PUNCTUATION) {
        li_unexpected(parser, "a statement");
        return NULL;
    }
    statement.is_negated = li_accept(parser, "not");
    struct li_expr *head = li_take_term(parser);
    if (!li_push_expr(parser, head))
        return NULL;

    bool is_whole = false;
    if (!statement.is_negated &&
        (li_token_is(&parser->token, "=") || li_token_is(&parser->token, "!=")))
        is_whole = take_equality(parser, &statement);
    else if (head->kind != LI_RAW_WORD)
        li_fail(parser->reader, head->span, NULL,
                "a statement begins with a keyword such as 'permit', or with a predicate");
    else
        is_whole =
            take_guard(parser, &statement) &&
            li_finish(parser, statement.condition ? "'and', 'or' or ';'" : "'if', 'unless' or ';'");
    return is_whole ? complete(parser, statement) : NULL;
}

static const struct keyword {
    const char *word;
    bool (*parse)(struct li_parser *parser);
} keywords[] = {
    {"permit", parse_policy},         {"forbid", parse_policy},
    {"always", parse_policy},         {"sort", li_parse_declaration},
    {"pred", li_parse_declaration},   {"closed", li_parse_declaration},
    {"func", li_parse_declaration},   {"const", li_parse_declaration},
    {"action", li_parse_declaration}, {"expect", li_parse_expectation},
    {"include", parse_include},       {"lithium", parse_version},
};

/* A word is a keyword only where what follows could not follow a predicate or a constant. */
static bool at_keyword_position(const struct li_parser *parser)
{
    const struct li_token *next = &parser->next;
    return parser->token.kind == LI_TOKEN_WORD && next->kind != LI_TOKEN_PUNCTUATION &&
           !li_token_is(next, "if") && !li_token_is(next, "unless");
}

static const struct keyword *keyword_here(const struct li_parser *parser)
{
    if (at_keyword_position(parser))
        for (size_t i = 0; i < LI_COUNT(keywords); i++)
            if (li_token_is(&parser->token, keywords[i].word))
                return &keywords[i];
    return NULL;
}

static bool refuse_unknown_keyword(struct li_parser *parser)
{
    char word[LONGEST_KEYWORD + 1] = {0};
    memcpy(word, parser->token.start,
           parser->token.length < LONGEST_KEYWORD ? parser->token.length : LONGEST_KEYWORD);
    struct li_guess guess = {.typed = word};
    for (size_t i = 0; i < LI_COUNT(keywords); i++)
        li_guess_consider(&guess, keywords[i].word);
    if (strcmp(word, "allow") == 0 || strcmp(word, "deny") == 0)
        guess.best = *word == 'a' ? "permit" : "forbid";

    struct li_reader *reader = parser->reader;
    bool is_policy =
        guess.best && (strcmp(guess.best, "permit") == 0 || strcmp(guess.best, "forbid") == 0);
    reader->lacks_declarations |= !is_policy;
    return li_fail(reader, li_here(parser),
                   guess.best
                       ? li_hint(reader, "did you mean '%s'?", guess.best)
                       : "statements begin with permit, forbid, a declaration or a predicate",
                   "unknown statement '%.*s'", (int)parser->token.length, parser->token.start);
}

static bool parse_statement(struct li_parser *parser)
{
    parser->stack.count = 0;
    parser->variables.count = 0;
    li_table_clear(&parser->variable_table);
    const struct keyword *keyword = keyword_here(parser);
    if (keyword)
        return keyword->parse(parser);
    if (at_keyword_position(parser) && !li_token_is(&parser->token, "not") &&
        parser->next.kind > LI_TOKEN_BAD && parser->next.line == parser->token.line)
        return refuse_unknown_keyword(parser);
    return keep(parser, take_rule(parser));
}

/* Skips past the next ';', or to a keyword that begins a line. */
static void recover(struct li_parser *parser, const char *start)
{
    while (parser->token.kind != LI_TOKEN_END && !li_accept(parser, ";")) {
        if (keyword_here(parser) && parser->token.start > start) {
            if (parser->token.line > parser->previous.line)
                return;
            parser->reader->lacks_declarations = true;
        }
        li_advance(parser);
    }
}

void li_parse_file(struct li_reader *reader, uint32_t file)
{
    LI_AUTO_PARSER parser = li_parser_new(reader, file);
    while (parser.token.kind != LI_TOKEN_END && !reader->tally->has_stopped) {
        const char *start = parser.token.start;
        if (!parse_statement(&parser) && !reader->tally->has_stopped)
            recover(&parser, start);
    }
}

static bool expect_end(struct li_parser *parser)
{
    return parser->token.kind == LI_TOKEN_END || li_unexpected(parser, "nothing more");
}

struct li_expr *li_parse_lone_term(struct li_reader *reader, uint32_t file)
{
    LI_AUTO_PARSER parser = li_parser_new(reader, file);
    struct li_expr *term = li_take_term(&parser);
    return term && expect_end(&parser) ? term : NULL;
}

struct li_statement *li_parse_lone_statement(struct li_reader *reader, uint32_t file)
{
    LI_AUTO_PARSER parser = li_parser_new(reader, file);
    if (keyword_here(&parser)) {
        li_unexpected(&parser, "a fact such as Student(alice)");
        return NULL;
    }
    struct li_statement *statement = take_rule(&parser);
    return statement && expect_end(&parser) ? statement : NULL;
}
