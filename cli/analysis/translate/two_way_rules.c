/* Backward readings, and the suppositions that give proofs by cases. */
#include "cli/analysis/translate/two_way_rules.h"

#include <string.h>

#include "cli/analysis/translate/topics.h"
#include "engine/syntax/walk.h"

static const struct goal *push_goal(struct translator *translator, struct goal goal)
{
    return need(li_arena_copy(&translator->store->arena, &goal, 1, sizeof goal));
}

/* `part` is within the condition, and `part.next` is what must hold beside it. */
static void add_readings_within(struct translator *translator, const struct li_statement *statement,
                                struct goal part)
{
    const struct li_expr *expr = part.expr;
    if (expr->kind == LI_EXPR_ATOM) {
        struct definition *definition =
            &translator->definitions[expr->symbol][part.is_negated ? AFFIRMED : DENIED];
        ADD(&definition->heads, (struct defining_head){statement, expr, part.next});
        definition->has_rules = true;
        return;
    }
    bool needs_all = expr->kind == (part.is_negated ? LI_EXPR_OR : LI_EXPR_AND);
    bool is_negated = part.is_negated != (expr->kind == LI_EXPR_NOT);
    for (uint32_t i = 0; i < expr->count; i++) {
        if (!expr->arguments[i]->is_open)
            continue;
        struct goal inner = {expr->arguments[i], is_negated, .next = part.next};
        for (uint32_t j = 0; needs_all && j < expr->count; j++)
            if (j != i)
                inner.next = push_goal(
                    translator, (struct goal){expr->arguments[j], is_negated, .next = inner.next});
        add_readings_within(translator, statement, inner);
    }
}

void add_backward_readings(struct translator *translator, const struct li_statement *statement)
{
    bool denies = statement->is_negated || statement->kind == LI_STATEMENT_FORBID;
    for (uint32_t i = 0; i < statement->head_count; i++) {
        struct goal opposite = {statement->heads[i], !denies, .is_head = true};
        add_readings_within(
            translator, statement,
            (struct goal){statement->condition, .next = push_goal(translator, opposite)});
    }
}

/* A supposed literal is kept as a compound, whose name is the predicate's after a sign. */
static char sign_of(enum sense sense)
{
    return sense == AFFIRMED ? '+' : '-';
}

struct mode supposing_opposite(struct translator *translator, struct call call)
{
    if (!translator->tests_open || call.mode.is_forward ||
        !leads_to_opposite(translator, topic_of_call(translator, call), call.sense))
        return call.mode;
    struct store *store = translator->store;
    const struct li_symbol *symbol = &translator->program->symbols.items[call.symbol];
    const struct node *before = term_node(store, call.mode.supposed);
    LI_AUTO_TEXT name = {0};
    li_text_format(&name, "%c%s", sign_of(call.sense == AFFIRMED ? DENIED : AFFIRMED),
                   symbol->name);
    AUTO_IDS literals = {0};
    term literal = compound_term(store, need_string(&name), call.arguments, symbol->arity);
    ADD(&literals, literal);
    for (uint32_t i = 0; i < before->count; i++)
        ADD(&literals, before->items[i]);
    ids_sort(&literals);
    call.mode.supposed = compound_term(store, "", literals.items, literals.count);
    return call.mode;
}

formula is_supposed(struct translator *translator, struct call call)
{
    struct store *store = translator->store;
    const struct li_symbol *symbol = &translator->program->symbols.items[call.symbol];
    const struct node *supposed = term_node(store, call.mode.supposed);
    formula is_one = NEVER;
    for (uint32_t i = 0; i < supposed->count; i++) {
        const struct node *literal = term_node(store, supposed->items[i]);
        if (literal->text[0] != sign_of(call.sense) || literal->count != symbol->arity ||
            strcmp(literal->text + 1, symbol->name) != 0)
            continue;
        formula is_it = ALWAYS;
        for (uint32_t j = 0; j < literal->count; j++)
            is_it =
                both(store, is_it,
                     are_same(translator, symbol->sorts[j], literal->items[j], call.arguments[j]));
        is_one = either(store, is_one, is_it);
    }
    return is_one;
}

bool is_two_way(const struct translator *translator)
{
    const struct li_program *program = translator->program;
    const struct definition *sides = translator->definitions[LI_SYMBOL_PERMITTED];
    AUTO_MAP tested = {0};
    struct li_walk walk;
    for (size_t i = 0; translator->tests_open && i < program->statements.count; i++) {
        LI_WALK (part, &walk, program->statements.items[i]->condition) {
            if (!is_open_atom(translator, part))
                continue;
            map_visit(&tested, pair_key(part->symbol, walk.is_positive));
            if (map_has(&tested, pair_key(part->symbol, !walk.is_positive)))
                return true;
        }
    }
    /* A permission that is a condition can be refuted through a forbid on what it leads to. */
    bool has_forbids = sides[DENIED].heads.count || sides[ALWAYS_DENIED].heads.count;
    return translator->two_sided.count || translator->tests_denials ||
           (has_forbids && map_has(&tested, pair_key(LI_SYMBOL_PERMITTED, true)));
}
