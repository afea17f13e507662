/* Chooses the strings of a world: one for each class of terms that must be equal. */
#include "cli/analysis/solve/string_constraints.h"
#include "cli/analysis/solve/theories.h"
#include "engine/base/partition.h"

struct classes {
    struct world *world;
    const struct ids *terms;
    struct li_partition leaders;
};

static term leader(const struct classes *classes, term t)
{
    return (term)li_partition_leader(&classes->leaders, t);
}

static bool is_part_of_path(const struct node *node)
{
    return node->kind == TERM_PARENT || node->kind == TERM_SEGMENT;
}

/* A class is led by a term whose value follows from others, or else by the narrowest domain. */
static unsigned claim_to_lead(const struct node *node)
{
    return node->kind == TERM_UNKNOWN || node->kind == TERM_LOOKUP ? node->domain : UINT8_MAX;
}

static bool is_equation(const struct store *store, formula literal)
{
    return formula_node(store, literal)->kind == ATOM_EQUAL && !is_negated(literal);
}

static void join_classes(struct classes *classes)
{
    const struct world *world = classes->world;
    for (size_t i = 0; i < world->literals.count; i++) {
        if (!is_equation(world->store, world->literals.items[i]))
            continue;
        const struct node *atom = formula_node(world->store, world->literals.items[i]);
        term a = leader(classes, atom->left), b = leader(classes, atom->right);
        bool b_leads =
            claim_to_lead(term_node(world->store, b)) > claim_to_lead(term_node(world->store, a));
        MUST(li_partition_join(&classes->leaders, b_leads ? b : a, b_leads ? a : b));
    }
}

/* Whatever is asked of a path's segments and parents, and of their equals, is asked of the path. */
static void add_constraints(const struct classes *classes, term root, formula literal,
                            struct string_problem *problem)
{
    const struct store *store = classes->world->store;
    const struct node *atom = formula_node(store, literal);
    if (atom->kind < ATOM_IN || atom->kind > ATOM_DEEP)
        return;
    term about = leader(classes, atom->left);
    if (about == root)
        ADD(&problem->constraints, (struct constraint){literal, 0});
    for (size_t i = 0; i < classes->terms->count; i++) {
        term part = classes->terms->items[i];
        const struct node *node = term_node(store, part);
        if (is_part_of_path(node) && leader(classes, part) == about &&
            leader(classes, node->left) == root)
            ADD(&problem->constraints, (struct constraint){literal, part});
    }
}

static void add_guesses(struct world *world, term root, struct string_problem *problem)
{
    LI_AUTO_TEXT path = {0};
    for (size_t i = 0; i < problem->constraints.count; i++) {
        struct constraint constraint = problem->constraints.items[i];
        const struct node *atom = formula_node(world->store, constraint.literal);
        if (atom->kind != ATOM_UNDER || is_negated(constraint.literal))
            continue;
        li_text_clear(&path);
        li_text_format(&path, "%s/file", atom->text);
        ADD(&problem->guesses, name_term(world->store, need_string(&path)));
    }
    add_ordinary_names(world, root, &problem->guesses);
}

static enum outcome choose_for_class(struct classes *classes, term root, struct ids *clash)
{
    struct world *world = classes->world;
    struct string_problem problem = {.domain = term_node(world->store, root)->domain};
    for (int negated = 0; negated < 2; negated++)
        for (size_t i = 0; i < world->literals.count; i++)
            if (is_negated(world->literals.items[i]) == negated)
                add_constraints(classes, root, world->literals.items[i], &problem);
    add_guesses(world, root, &problem);

    term value = 0;
    enum outcome outcome = find_string(world->store, &problem, &value, clash);
    if (outcome == POSSIBLE)
        map_put(&world->values, root, value);

    LI_VECTOR_FREE(&problem.constraints);
    ids_free(&problem.guesses);
    return outcome;
}

static bool is_free_string(const struct store *store, term t)
{
    return claim_to_lead(term_node(store, t)) < DOMAIN_NUMBER;
}

static void add_equations(const struct world *world, struct ids *clash)
{
    for (size_t i = 0; i < world->literals.count; i++)
        if (is_equation(world->store, world->literals.items[i]))
            ADD(clash, world->literals.items[i]);
}

static enum outcome check_inequations(const struct classes *classes, struct ids *clash)
{
    const struct world *world = classes->world;
    for (size_t i = 0; i < world->literals.count; i++) {
        formula literal = world->literals.items[i];
        const struct node *atom = formula_node(world->store, literal);
        if (is_equation(world->store, negation(literal)) &&
            leader(classes, atom->left) == leader(classes, atom->right)) {
            ADD(clash, literal);
            return IMPOSSIBLE;
        }
    }
    return POSSIBLE;
}

enum outcome choose_strings(struct world *world, const struct ids *terms, struct ids *clash)
{
    struct classes classes = {.world = world, .terms = terms};
    join_classes(&classes);
    enum outcome outcome = check_inequations(&classes, clash);
    for (size_t i = 0; outcome == POSSIBLE && i < terms->count; i++) {
        term t = terms->items[i];
        if (is_free_string(world->store, t) && leader(&classes, t) == t)
            outcome = choose_for_class(&classes, t, clash);
    }
    for (size_t i = 0; outcome == POSSIBLE && i < terms->count; i++) {
        term t = terms->items[i];
        if (is_free_string(world->store, t))
            map_put(&world->values, t, world_value(world, leader(&classes, t)));
    }
    if (outcome == IMPOSSIBLE)
        add_equations(world, clash);
    li_partition_free(&classes.leaders);
    return outcome;
}
