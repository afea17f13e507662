/*
 * Text fits any position, so a Text constant may end up serving as a group, a path or a service.
 * This finds out which, and refuses one that could then never match a request.
 */
#include "engine/syntax/checker.h"
#include "engine/syntax/definitions.h"
#include "engine/syntax/walk.h"
#include "engine/values/glob.h"
#include "engine/values/path.h"

_Static_assert(LI_BUILTIN_SORTS <= 8, "a byte holds a bit for each");

struct flow {
    struct li_reader *reader;
    const struct li_statement *statement;
    bool has_grown;
};

static void share(struct flow *flow, uint8_t *uses, struct li_expr *term)
{
    if (term->kind == LI_EXPR_NAME && term->sort == LI_TEXT)
        term->text_uses = *uses;
    if (term->kind != LI_EXPR_VARIABLE)
        return;
    struct li_variable *variable = &flow->statement->variables[term->variable];
    uint8_t own = (uint8_t)(variable->sort < LI_TEXT ? 1U << variable->sort : 0);
    uint8_t all = *uses | variable->text_uses | own;
    flow->has_grown |= all != variable->text_uses;
    *uses = variable->text_uses = all;
}

static bool is_comparison(const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_IN ||
           (expr->kind == LI_EXPR_BUILTIN && li_is_equality(expr->builtin));
}

/* What is compared, and what stands in one argument of one symbol, has the same uses. */
static void spread(struct flow *flow, const struct li_expr *expr)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        uint8_t compared = 0;
        for (uint32_t i = 0; is_comparison(part) && i < 2 * part->count; i++)
            share(flow, &compared, part->arguments[i % part->count]);
        if (part->kind != LI_EXPR_ATOM && part->kind != LI_EXPR_APPLY)
            continue;
        struct li_symbol *symbol = &flow->reader->program->symbols.items[part->symbol];
        for (uint32_t i = 0; i < part->count; i++) {
            uint8_t before = symbol->text_uses[i];
            if (symbol->sorts[i] == LI_TEXT)
                share(flow, &symbol->text_uses[i], part->arguments[i]);
            flow->has_grown |= symbol->text_uses[i] != before;
        }
    }
}

static bool spread_through(struct li_reader *reader, const struct li_statement *statement)
{
    struct flow flow = {reader, statement, false};
    for (uint32_t i = 0; i < statement->head_count; i++)
        spread(&flow, statement->heads[i]);
    spread(&flow, statement->condition);
    return flow.has_grown;
}

static bool has_text_variable(const struct li_statement *statement)
{
    for (uint32_t i = 0; i < statement->variable_count; i++)
        if (statement->variables[i].is_also_text || statement->variables[i].sort == LI_TEXT)
            return true;
    return false;
}

/* It is not tidied, as a path would be, since it may serve as plain Text too. */
static bool check_constant(struct li_reader *reader, const struct li_expr *text)
{
    if (text->text_uses == 1U << LI_SERVICE)
        return li_check_service(reader, text);
    bool is_path = text->text_uses == 1U << LI_PATH ||
                   (text->text_uses & 1U << LI_PATH && text->name[0] == '/');
    return !is_path || li_path_is_normal(text->name) ||
           li_fail(reader, text->span,
                   "begin it with /, and leave out any final or doubled / and any . or ..",
                   "this Text serves as a path, but no path is spelt like it");
}

static bool check_pattern(struct li_reader *reader, const struct li_statement *statement,
                          const struct li_expr *test)
{
    const struct li_expr *text = test->arguments[0], *pattern = test->arguments[1];
    return text->kind != LI_EXPR_VARIABLE || pattern->kind != LI_EXPR_NAME ||
           statement->variables[text->variable].text_uses != 1U << LI_PATH ||
           li_glob_fits_paths(pattern->name) ||
           li_fail(reader, pattern->span, "begin it with / or **",
                   "this Text serves as a path, but no path matches the pattern");
}

static bool check_constants(struct li_reader *reader, const struct li_statement *statement,
                            const struct li_expr *expr)
{
    bool is_sound = true;
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_NAME && part->sort == LI_TEXT)
            is_sound &= check_constant(reader, part);
        else if (part->kind == LI_EXPR_BUILTIN && part->builtin == LI_BUILTIN_MATCHES)
            is_sound &= check_pattern(reader, statement, part);
    }
    return is_sound;
}

bool li_check_texts_of(struct li_reader *reader, const struct li_statement *statement)
{
    spread_through(reader, statement);
    bool is_sound = check_constants(reader, statement, statement->condition);
    for (uint32_t i = 0; i < statement->head_count; i++)
        is_sound &= check_constants(reader, statement, statement->heads[i]);
    return is_sound;
}

void li_check_text_uses(struct li_reader *reader)
{
    struct li_statement **statements = reader->program->statements.items;
    size_t count = reader->program->statements.count;
    unsigned rounds = 0;
    for (bool has_grown = true; has_grown; rounds++) {
        has_grown = false;
        for (size_t i = 0; i < count; i++) {
            if (!has_text_variable(statements[i]) || !spread_through(reader, statements[i]))
                continue;
            has_grown = true;
            if (rounds == 2 * LI_MAX_NESTING) {
                li_fail(reader, statements[i]->span, "declare the argument with its own sort",
                        "Text is passed through more predicates than the limit of %d",
                        LI_MAX_NESTING);
                return;
            }
        }
    }
    for (size_t i = 0; rounds > 1 && i < count && !reader->tally->has_stopped; i++)
        li_check_texts_of(reader, statements[i]);
}
