/*
 * Text fits any position, but only a normal path or a service in lower case can match a request.
 * So a predicate's Text values are held to the rules of each sort that they are passed to.
 */
#include "engine/syntax/checker.h"
#include "engine/syntax/definitions.h"
#include "engine/syntax/walk.h"

_Static_assert(LI_BUILTIN_SORTS <= 8, "a byte holds a bit for each");

/* Where the uses of an argument are kept; NULL unless the expression is an atom with Text there. */
static uint8_t *uses_of(struct li_program *program, const struct li_expr *expr, uint32_t position)
{
    if (expr->kind != LI_EXPR_ATOM || expr->arguments[position]->sort != LI_TEXT)
        return NULL;
    return &program->symbols.items[expr->symbol].text_uses[position];
}

/* Makes each Text argument agree with the variable that stands in it. True if any changed. */
static bool share_uses(struct li_reader *reader, const struct li_expr *expr, uint8_t *of_variables)
{
    bool has_changed = false;
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        for (uint32_t i = 0; i < part->count; i++) {
            uint8_t *uses = uses_of(reader->program, part, i);
            if (!uses || part->arguments[i]->kind != LI_EXPR_VARIABLE)
                continue;
            uint8_t *own = &of_variables[part->arguments[i]->variable];
            has_changed |= *own & ~*uses;
            *uses = *own |= *uses;
        }
    }
    return has_changed;
}

static bool spread_through(struct li_reader *reader, const struct li_statement *statement)
{
    uint8_t of_variables[LI_MAX_VARIABLES];
    bool has_text = false;
    for (uint32_t i = 0; i < statement->variable_count; i++) {
        const struct li_variable *variable = &statement->variables[i];
        of_variables[i] = variable->sort < LI_TEXT ? (uint8_t)(1U << variable->sort) : 0;
        has_text |= variable->is_also_text || variable->sort == LI_TEXT;
    }
    bool has_changed = false;
    /* The first round lets the variables learn, and the second passes that on. */
    for (int round = 0; has_text && round < 2; round++) {
        has_changed |= share_uses(reader, statement->heads[0], of_variables);
        has_changed |= share_uses(reader, statement->condition, of_variables);
    }
    return has_changed;
}

static void fit_constants(struct li_reader *reader, const struct li_expr *expr)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        for (uint32_t i = 0; i < part->count; i++) {
            const uint8_t *uses = uses_of(reader->program, part, i);
            struct li_expr *value = part->arguments[i];
            if (!uses || value->kind != LI_EXPR_NAME)
                continue;
            if (*uses & 1U << LI_PATH && value->name[0] == '/')
                li_make_constant(reader, value, LI_PATH);
            else if (*uses & 1U << LI_SERVICE)
                li_make_constant(reader, value, LI_SERVICE);
            value->sort = LI_TEXT;
        }
    }
}

void li_check_text_uses(struct li_reader *reader)
{
    struct li_statement **statements = reader->program->statements.items;
    size_t count = reader->program->statements.count;
    unsigned rounds = 0;
    for (bool has_changed = true; has_changed; rounds++) {
        has_changed = false;
        for (size_t i = 0; i < count; i++) {
            if (!spread_through(reader, statements[i]))
                continue;
            has_changed = true;
            if (rounds == LI_MAX_NESTING) {
                li_fail(reader, statements[i]->span, "declare the argument with its own sort",
                        "Text is passed through more predicates than the limit of %d",
                        LI_MAX_NESTING);
                return;
            }
        }
    }
    for (size_t i = 0; rounds > 1 && i < count; i++) {
        fit_constants(reader, statements[i]->heads[0]);
        fit_constants(reader, statements[i]->condition);
    }
}
