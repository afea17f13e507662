/* Matches the terms of a head, or of an atom, against given values. */
#include <string.h>

#include "cli/analysis/translate/statements.h"
#include "engine/syntax/walk.h"

struct truth equation_truth(const struct scope *scope, const struct li_expr *expr, term t)
{
    struct reading reading = FIRST_READING;
    struct readings readings = {0};
    do {
        term value = read_term(scope, &reading, expr);
        add_reading(scope, &reading, exactly(are_same(scope->translator, expr->sort, t, value)),
                    &readings);
    } while (next_reading(scope->translator, &reading));
    if (reading.obstacle)
        scope->translator->steps_left = -1;
    return join_readings(scope, &readings);
}

static bool applies_same_function(const struct translator *translator,
                                  const struct li_expr *pattern, const struct node *node)
{
    return node->kind == TERM_COMPOUND && node->count == pattern->count &&
           !strcmp(node->text, translator->program->symbols.items[pattern->symbol].name);
}

formula match(const struct scope *scope, const struct li_expr *pattern, term t)
{
    struct translator *translator = scope->translator;
    const struct node *node = term_node(translator->store, t);
    if (is_free_variable(scope, pattern)) {
        scope->bindings[pattern->variable] = (struct binding){t, NEVER};
        return ALWAYS;
    }
    if (pattern->kind != LI_EXPR_APPLY && !li_is_quantity(pattern->sort)) {
        term other = pattern->kind == LI_EXPR_VARIABLE ? scope->bindings[pattern->variable].value
                                                       : constant_of(translator, pattern);
        return are_same(translator, pattern->sort, t, other);
    }
    bool is_free = first_free(scope, pattern, true);
    if (is_free && (node->is_ground || node->kind == TERM_COMPOUND) &&
        !li_is_quantity(pattern->sort) &&
        (node->kind == TERM_COMPOUND || !sort_has_aliases(translator, pattern->sort)) &&
        !(node->kind == TERM_NAME && node->text[0] == COMPOUND_MARK)) {
        if (!applies_same_function(translator, pattern, node))
            return NEVER;
        formula fits = ALWAYS;
        for (uint32_t i = 0; i < pattern->count; i++)
            fits =
                both(translator->store, fits, match(scope, pattern->arguments[i], node->items[i]));
        return fits;
    }
    /* The part must be the one of this very term, so the term goes into its name. */
    for (const struct li_expr *part = NULL; (part = first_free(scope, pattern, true));) {
        uint64_t key = statement_fingerprint(translator, scope->statement) + translator->equalities;
        scope->bindings[part->variable] = (struct binding){
            unknown_term(translator->store, li_hash_mix(key, pair_key(t, part->variable)),
                         domain_of_sort(part->sort)),
            NEVER};
        if (node->variables || li_is_quantity(pattern->sort))
            translator->steps_left = -1;
    }
    return equation_truth(scope, pattern, t).sure;
}

formula match_around_calls(const struct scope *scope, const struct li_expr *pattern, term t)
{
    struct translator *translator = scope->translator;
    const struct node *node = term_node(translator->store, t);
    if (!li_calls_builtin(pattern))
        return match(scope, pattern, t);
    if (pattern->kind != LI_EXPR_APPLY || node->kind != TERM_COMPOUND)
        return ALWAYS;
    if (!applies_same_function(translator, pattern, node))
        return NEVER;
    formula fits = ALWAYS;
    for (uint32_t i = 0; i < pattern->count; i++)
        fits = both(translator->store, fits,
                    match_around_calls(scope, pattern->arguments[i], node->items[i]));
    return fits;
}
