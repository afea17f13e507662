/* Finds the shelf of a list, and what the request takes from it. */
#include "engine/decide/selection.h"

#include "engine/decide/drawers.h"

static struct li_selection whole(const struct li_prover *prover, uint32_t count)
{
    return (struct li_selection){prover->candidates.count, count, false};
}

static struct li_selection narrow(struct li_selection all, const struct li_seeker *seeker,
                                  struct li_list_name name)
{
    struct li_prover *prover = seeker->prover;
    li_shelf shelf = 0;
    if (!li_find_list_shelf(prover->unit, name, &shelf))
        return all;
    li_take_shelf(seeker, shelf);
    li_order_candidates(prover, all.first);
    if (prover->candidates.count - all.first < all.count)
        return (struct li_selection){all.first, (uint32_t)(prover->candidates.count - all.first),
                                     true};
    li_end_selection(prover, all);
    return all;
}

/* By a test among the route's goals whose last argument is `variable`, if that is still unbound. */
static struct li_selection narrow_by_test(struct li_selection all, const struct li_route *route,
                                          struct li_ref variable, struct li_list_name name)
{
    struct li_prover *prover = route->attempt->prover;
    variable = li_resolve(&prover->bindings, variable);
    for (size_t i = 0; i < route->count && li_is_variable(variable.term) && !all.is_narrowed; i++) {
        struct li_goal goal = prover->goals.items[route->first + i];
        const struct li_node *test = li_node(&prover->terms, goal.ref.term);
        if (!li_tests_a_variable(test) || test->flags & (LI_HAS_CALL | LI_HAS_WILDCARD))
            continue;
        struct li_ref last = li_argument(&prover->bindings, goal.ref, test->count - 1);
        if (!li_is_variable(last.term) || li_cell_number(last) != li_cell_number(variable))
            continue;
        struct li_slots slots;
        slots.count = 1;
        slots.values[0] = li_argument(&prover->bindings, goal.ref, 0);
        name.test = test->head;
        all = narrow(all, &(struct li_seeker){prover, route->attempt->stance, &slots, false}, name);
    }
    return all;
}

struct li_selection li_select_facts(const struct li_route *route, struct li_goal goal,
                                    uint32_t count)
{
    const struct li_node *atom = li_node(&route->attempt->prover->terms, goal.ref.term);
    struct li_selection all = whole(route->attempt->prover, count);
    uint32_t relation = li_relation_number(atom->head, li_sense_of(goal.is_negative));
    for (uint32_t i = 0; i < atom->count && count >= LI_SHORTEST_SHELVED_LIST; i++)
        all = narrow_by_test(all, route, (struct li_ref){atom->arguments[i], goal.ref.base},
                             (struct li_list_name){relation, i, 0});
    return all;
}

struct li_selection li_select_values(const struct li_route *route, struct li_ref term,
                                     li_term values)
{
    struct li_prover *prover = route->attempt->prover;
    struct li_selection all = whole(prover, li_node(&prover->terms, values)->count);
    if (all.count < LI_SHORTEST_SHELVED_LIST)
        return all;
    return narrow_by_test(all, route, term, (struct li_list_name){values, LI_NONE, 0});
}

struct li_selection li_select_branches(struct li_prover *prover, enum li_stance stance,
                                       struct li_ref condition)
{
    const struct li_node *node = li_node(&prover->terms, condition.term);
    struct li_selection all = whole(prover, node->count);
    if (!li_is_long_or(node))
        return all;
    struct li_slots variables;
    li_variables_as_slots(condition.base, &variables);
    return narrow(all, &(struct li_seeker){prover, stance, &variables, false},
                  (struct li_list_name){condition.term, LI_NONE, 0});
}
