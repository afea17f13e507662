/*
 * The evaluator never solves a built-in for a value. Where nothing gives a variable one, as when
 * "permit _ write(_)" answers `permitted(?u, write(?p))`, it tries one guess, and otherwise says
 * `error`. This file tells which variables that can happen to, erring towards "it can".
 */
#include "cli/analysis/translate/topics.h"

enum {
    DEEPEST_INQUIRY = 200
};

static bool occurs(const struct li_expr *expr, uint32_t variable)
{
    bool does = expr->kind == LI_EXPR_VARIABLE && expr->variable == variable;
    for (uint32_t i = 0; !does && expr->kind != LI_EXPR_CALL && i < expr->count; i++)
        does = occurs(expr->arguments[i], variable);
    return does;
}

static bool some_goal_gives(struct translator *translator, const struct goal *goals,
                            uint32_t variable, unsigned depth);

static bool head_gives(struct translator *translator, struct defining_head defining,
                       const struct li_expr *part, unsigned depth)
{
    struct goal forward = {.expr = defining.statement->condition};
    const struct goal *goals = defining.backward ? defining.backward : &forward;
    if (part->kind == LI_EXPR_VARIABLE)
        return goals->expr && some_goal_gives(translator, goals, part->variable, depth);
    for (uint32_t i = 0; i < part->count; i++)
        if (!head_gives(translator, defining, part->arguments[i], depth))
            return false;
    return true;
}

/* An answer never rests on itself, so a predicate that is being asked about is taken to give one.
 */
static bool predicate_gives(struct translator *translator, const struct li_expr *atom,
                            enum sense sense, uint32_t position, unsigned depth)
{
    uint32_t topic = topic_of_atom(translator, atom);
    uint64_t key = pair_key(topic * SENSES + sense, position);
    struct map *known = &translator->gives_values;
    if (map_has(known, key) || depth > DEEPEST_INQUIRY)
        return map_get(known, key) == true;
    size_t first = known->entries.count;
    map_put(known, key, true);

    const struct definition *definition = &translator->definitions[atom->symbol][sense];
    bool gives =
        sense != DENIED || predicate_gives(translator, atom, ALWAYS_DENIED, position, depth);
    for (size_t i = 0; gives && i < definition->heads.count; i++) {
        struct defining_head defining = definition->heads.items[i];
        uint32_t own = topic_of_atom(translator, defining.head);
        if (own == topic || own == LI_SYMBOL_PERMITTED || topic == LI_SYMBOL_PERMITTED)
            gives = head_gives(translator, defining, defining.head->arguments[position], depth + 1);
    }
    /* What was concluded meanwhile may have rested on this. */
    for (size_t i = first; !gives && i < known->entries.count; i++)
        known->entries.items[i].value = i == first ? false : LI_NONE;
    map_put(known, key, gives);
    return gives;
}

static bool builtin_gives(const struct li_expr *expr, uint32_t variable)
{
    if (expr->kind == LI_EXPR_IN)
        return occurs(expr->arguments[0], variable);
    if (li_builtins[expr->builtin].flags & LI_BINDS_LAST)
        return occurs(expr->arguments[expr->count - 1], variable);
    for (int side = 0; expr->builtin == LI_BUILTIN_EQUAL && side < 2; side++)
        if (occurs(expr->arguments[side], variable) &&
            expr->arguments[!side]->kind != LI_EXPR_VARIABLE)
            return true;
    return false;
}

static bool condition_gives(struct translator *translator, const struct li_expr *expr,
                            bool is_negated, uint32_t variable, unsigned depth)
{
    if (expr->kind == LI_EXPR_NOT)
        return condition_gives(translator, expr->arguments[0], !is_negated, variable, depth);
    if (expr->kind == LI_EXPR_AND || expr->kind == LI_EXPR_OR) {
        bool one_will_do = (expr->kind == LI_EXPR_AND) != is_negated;
        for (uint32_t i = 0; i < expr->count; i++)
            if (condition_gives(translator, expr->arguments[i], is_negated, variable, depth) ==
                one_will_do)
                return one_will_do;
        return !one_will_do;
    }
    if (is_negated && !is_open_atom(translator, expr))
        return false;
    if (expr->kind != LI_EXPR_ATOM)
        return builtin_gives(expr, variable);
    for (uint32_t i = 0; i < expr->count; i++)
        if (occurs(expr->arguments[i], variable) &&
            predicate_gives(translator, expr, is_negated ? DENIED : AFFIRMED, i, depth))
            return true;
    return false;
}

static bool some_goal_gives(struct translator *translator, const struct goal *goals,
                            uint32_t variable, unsigned depth)
{
    for (; goals; goals = goals->next)
        if (!goals->equals &&
            condition_gives(translator, goals->expr, goals->is_negated, variable, depth))
            return true;
    return false;
}

bool is_given_a_value(struct translator *translator, const struct goal *goals, uint32_t variable)
{
    return some_goal_gives(translator, goals, variable, 0);
}
