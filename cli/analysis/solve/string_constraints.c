/* Tries the guesses, then the names of a set, and only then builds a string. */
#include "cli/analysis/solve/string_constraints.h"

#include "cli/analysis/solve/automaton.h"

static bool satisfies(struct store *store, struct constraint constraint, term value)
{
    const struct node *view = term_node(store, constraint.view);
    if (view->kind == TERM_PARENT)
        value = parent_term(store, value, view->number);
    else if (view->kind == TERM_SEGMENT)
        value = segment_term(store, value, view->number);
    return atom_accepts(store, formula_node(store, constraint.literal),
                        term_node(store, value)->text) != is_negated(constraint.literal);
}

static const struct constraint *first_broken(struct store *store,
                                             const struct string_problem *problem, term value)
{
    for (size_t i = 0; i < problem->constraints.count; i++)
        if (!satisfies(store, problem->constraints.items[i], value))
            return &problem->constraints.items[i];
    return NULL;
}

/* The constraint that leaves the fewest names to choose from, if any lists them. */
static const struct constraint *shortest_list(const struct store *store,
                                              const struct string_problem *problem)
{
    const struct constraint *best = NULL;
    uint32_t fewest = UINT32_MAX;
    for (size_t i = 0; i < problem->constraints.count; i++) {
        const struct constraint *constraint = &problem->constraints.items[i];
        const struct node *atom = formula_node(store, constraint->literal);
        if (atom->kind != ATOM_IN || is_negated(constraint->literal) || constraint->view)
            continue;
        if (term_node(store, atom->right)->count < fewest) {
            fewest = term_node(store, atom->right)->count;
            best = constraint;
        }
    }
    return best;
}

static enum outcome choose_from_list(struct store *store, const struct string_problem *problem,
                                     formula list, term *value, struct ids *clash)
{
    const struct node *set = term_node(store, formula_node(store, list)->right);
    AUTO_MAP reasons = {0};
    map_visit(&reasons, list);
    for (uint32_t i = 0; i < set->count; i++) {
        const struct constraint *broken = first_broken(store, problem, set->items[i]);
        *value = set->items[i];
        if (!broken)
            return POSSIBLE;
        map_visit(&reasons, broken->literal);
    }
    for (size_t i = 0; i < reasons.entries.count; i++)
        ADD(clash, (formula)reasons.entries.items[i].key);
    return IMPOSSIBLE;
}

/* The automaton grows with each constraint, so it is given only those that an answer broke. */
static enum outcome construct(struct store *store, const struct string_problem *problem,
                              term *value, struct ids *clash)
{
    LI_VECTOR(struct constraint) active = {0};
    AUTO_IDS literals = {0};
    enum outcome outcome = POSSIBLE;
    for (const struct constraint *broken = NULL;
         outcome == POSSIBLE && (broken = first_broken(store, problem, *value));) {
        if (active.count > problem->constraints.count) {
            outcome = UNDECIDED;
            break;
        }
        ADD(&active, *broken);
        ADD(&literals, broken->literal);
        outcome = shortest_string(store, problem->domain, active.items, active.count, value);
    }
    for (size_t i = 0; outcome == IMPOSSIBLE && i < literals.count; i++)
        ADD(clash, literals.items[i]);
    LI_VECTOR_FREE(&active);
    return outcome;
}

enum outcome find_string(struct store *store, const struct string_problem *problem, term *value,
                         struct ids *clash)
{
    for (size_t i = 0; i < problem->guesses.count; i++) {
        *value = problem->guesses.items[i];
        if (!first_broken(store, problem, *value))
            return POSSIBLE;
    }
    const struct constraint *list = shortest_list(store, problem);
    if (list)
        return choose_from_list(store, problem, list->literal, value, clash);

    /* The root is an exception to every glob, so the automaton leaves it out. */
    term root = name_term(store, "/");
    const struct constraint *against_root = first_broken(store, problem, root);
    enum outcome outcome = construct(store, problem, value, clash);
    if (outcome == POSSIBLE || problem->domain == DOMAIN_HOST)
        return outcome;
    if (!against_root) {
        *value = root;
        return POSSIBLE;
    }
    ADD(clash, against_root->literal);
    return outcome;
}
