#include "cli/analysis/translate/two_way_rules.h"

#include <string.h>

#include "engine/syntax/walk.h"

enum use {
    TESTED = 1 << 0,
    TESTED_NOT = 1 << 1,
    DERIVED = 1 << 2, /* from an open condition */
    TWO_SIDED = 1 << 3,
};

typedef LI_VECTOR(const struct li_expr *) atom_list;

static bool is_open_atom(const struct li_program *program, const struct li_expr *expr)
{
    return expr->kind == LI_EXPR_ATOM &&
           program->symbols.items[expr->symbol].kind == LI_OPEN_PREDICATE;
}

static uint8_t *find_uses(const struct translator *translator, bool always_may_doubt)
{
    const struct li_program *program = translator->program;
    uint8_t *uses = need(calloc(program->symbols.count, 1));
    struct li_walk walk;
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        if (!statement->condition || !statement->condition->is_open)
            continue;
        if (statement->kind == LI_STATEMENT_RULE)
            uses[statement->heads[0]->symbol] |= DERIVED;
        LI_WALK (part, &walk, statement->condition) {
            if (is_open_atom(program, part))
                uses[part->symbol] |= walk.is_positive ? TESTED : TESTED_NOT;
        }
    }
    for (size_t i = 0; i < translator->two_sided.count; i++)
        uses[translator->two_sided.items[i]] |= TWO_SIDED;
    /* A permission that is a condition can be refuted through a forbid on what it leads to. */
    const struct definition *sides = translator->definitions[LI_SYMBOL_PERMITTED];
    bool has_forbids =
        sides[DENIED].heads.count || (always_may_doubt && sides[ALWAYS_DENIED].heads.count);
    if (uses[LI_SYMBOL_PERMITTED] & TESTED_NOT || (uses[LI_SYMBOL_PERMITTED] && has_forbids))
        uses[LI_SYMBOL_PERMITTED] |= TWO_SIDED;
    return uses;
}

static bool is_cause(uint8_t use)
{
    return use & TWO_SIDED || (use & TESTED && use & TESTED_NOT);
}

bool is_tangled(const struct translator *translator, bool always_may_doubt)
{
    uint8_t *uses = find_uses(translator, always_may_doubt);
    bool tangled = false;
    for (size_t symbol = 0; symbol < translator->program->symbols.count; symbol++)
        tangled |= is_cause(uses[symbol]);
    free(uses);
    return tangled;
}

bool may_be_same(const struct li_expr *a, const struct li_expr *b, bool has_aliases)
{
    if (a->kind == LI_EXPR_NAME && b->kind == LI_EXPR_NAME)
        return has_aliases || !strcmp(a->name, b->name);
    if (a->kind != b->kind || (a->kind != LI_EXPR_APPLY && a->kind != LI_EXPR_ATOM) ||
        (has_aliases && a->kind == LI_EXPR_APPLY && a->sort != LI_ACTION))
        return true;
    bool may = a->symbol == b->symbol;
    for (uint32_t i = 0; may && i < a->count; i++)
        may = may_be_same(a->arguments[i], b->arguments[i], has_aliases);
    return may;
}

struct finder {
    const struct translator *translator;
    uint8_t *uses;
    struct tangle tangle;
    atom_list permissions; /* that members give, deny or test */
};

static bool joins_through(struct finder *finder, const struct li_statement *statement,
                          const struct li_expr *atom)
{
    const struct li_program *program = finder->translator->program;
    if (!is_open_atom(program, atom))
        return false;
    uint8_t use = finder->uses[atom->symbol];
    if (is_cause(use) && !finder->tangle.cause && statement->condition) {
        finder->tangle.cause = statement;
        finder->tangle.predicate = program->symbols.items[atom->symbol].name;
    }
    return is_cause(use) || use & DERIVED || atom->symbol == LI_SYMBOL_PERMITTED;
}

static void add_permissions(struct finder *finder, const struct li_expr *expr)
{
    struct li_walk walk;
    LI_WALK (part, &walk, expr) {
        if (part->kind == LI_EXPR_ATOM && part->symbol == LI_SYMBOL_PERMITTED)
            ADD(&finder->permissions, part);
    }
}

static bool is_in_core(struct finder *finder, const struct li_statement *statement)
{
    bool joins = statement->kind == LI_STATEMENT_RULE &&
                 joins_through(finder, statement, statement->heads[0]);
    struct li_walk walk;
    LI_WALK (part, &walk, statement->condition) {
        joins |= joins_through(finder, statement, part);
    }
    if (!joins)
        return false;
    add_permissions(finder, statement->condition);
    for (uint32_t i = 0; i < statement->head_count; i++)
        add_permissions(finder, statement->heads[i]);
    return true;
}

static bool touches_core(const struct finder *finder, const struct li_statement *statement)
{
    bool has_aliases = finder->translator->equalities;
    for (uint32_t i = 0; statement->kind >= LI_STATEMENT_PERMIT && i < statement->head_count; i++)
        for (size_t j = 0; j < finder->permissions.count; j++)
            if (may_be_same(statement->heads[i], finder->permissions.items[j], has_aliases))
                return true;
    return false;
}

struct tangle find_tangle(const struct translator *translator, bool always_may_doubt)
{
    if (!is_tangled(translator, always_may_doubt))
        return (struct tangle){0};
    const struct li_program *program = translator->program;
    struct finder finder = {.translator = translator,
                            .uses = find_uses(translator, always_may_doubt)};
    for (size_t i = 0; i < program->statements.count; i++)
        if (is_in_core(&finder, program->statements.items[i]))
            map_put(&finder.tangle.members, i, true);
    for (size_t i = 0; i < program->statements.count; i++)
        if (!map_has(&finder.tangle.members, i) &&
            touches_core(&finder, program->statements.items[i]))
            map_put(&finder.tangle.members, i, false);
    free(finder.uses);
    LI_VECTOR_FREE(&finder.permissions);
    return finder.tangle;
}
