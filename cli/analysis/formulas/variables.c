/* Builds an ATOM_SOME as narrowly as it can, and finds its instances. */
#include "cli/analysis/formulas/variables.h"

#include "cli/analysis/formulas/rewriting.h"
#include "engine/base/assert.h"

unsigned next_level(unsigned variables)
{
    unsigned level = 0;
    for (variables &= (1U << VARIABLE_LEVELS) - 1; variables; variables >>= 1)
        level++;
    return level;
}

term variable_term(struct store *store, unsigned level, struct variable variable)
{
    LI_ASSERT(level < VARIABLE_LEVELS);
    unsigned bits = (1U | (unsigned)variable.is_guess << VARIABLE_LEVELS) << level;
    return intern(store, (struct node){.kind = TERM_VARIABLE,
                                       .domain = variable.domain,
                                       .variables = (uint16_t)bits,
                                       .number = bits,
                                       .text = variable.name});
}

struct substitution {
    struct rewriter rewriter;
    term variable, value;
};

static term replace_variable(struct rewriter *rewriter, term t)
{
    const struct substitution *substitution = (struct substitution *)rewriter;
    return t == substitution->variable ? substitution->value : t;
}

/* A variable that must equal something is no longer a guess. */
static formula forget_guess(struct rewriter *rewriter, formula f)
{
    const struct node *atom = formula_node(rewriter->store, f);
    return obstacle_of(atom) == OBSTACLE_GUESS && !is_guess(atom) ? NEVER : f;
}

static formula substitute(struct store *store, formula f, term variable, term value, bool is_forced)
{
    AUTO_MAP done = {0};
    struct substitution substitution = {
        {store, replace_variable, is_forced ? forget_guess : NULL,
         term_node(store, variable)->variables, &done},
        variable,
        value,
    };
    return rewrite(&substitution.rewriter, f);
}

static bool holds_variable(const struct store *store, const struct node *node, term variable)
{
    return node->variables & term_node(store, variable)->variables;
}

/* Adds the values of which an atom makes the variable one, if it is such an atom. */
static void add_equals(const struct store *store, const struct node *atom, term variable,
                       struct ids *values)
{
    if (atom->kind == ATOM_IN && atom->left == variable) {
        const struct node *set = term_node(store, atom->right);
        for (uint32_t i = 0; i < set->count; i++)
            ADD(values, set->items[i]);
    } else if (atom->kind == ATOM_EQUAL && (atom->left == variable || atom->right == variable)) {
        term other = atom->left == variable ? atom->right : atom->left;
        if (!holds_variable(store, term_node(store, other), variable))
            ADD(values, other);
    }
}

/* `parts` all hold the variable. Where one of them lists its values, those are tried instead. */
static formula for_some_in_all(struct store *store, term variable, const struct ids *parts)
{
    formula body = all_of(store, parts->items, parts->count);
    AUTO_IDS ways = {0};
    for (size_t i = 0; i < parts->count && !ways.count; i++)
        if (!is_negated(parts->items[i]))
            add_equals(store, formula_node(store, parts->items[i]), variable, &ways);
    if (!ways.count)
        return 2 *
               intern(store, (struct node){.kind = ATOM_SOME, .left = variable, .number = body});
    for (size_t i = 0; i < ways.count; i++)
        ways.items[i] = substitute(store, body, variable, ways.items[i], true);
    return any_of(store, ways.items, ways.count);
}

static formula quantify(struct store *store, term variable, formula body, struct map *done);

/* Moves "for some" inwards, past an `or` and past the parts of an `and` that lack the variable. */
static formula narrow(struct store *store, term variable, formula body, struct map *done)
{
    const struct node *node = formula_node(store, body);
    AUTO_IDS parts = {0};
    if (node->kind == ALL_OF && is_negated(body)) {
        for (uint32_t i = 0; i < node->count; i++) {
            formula way = quantify(store, variable, negation(node->items[i]), done);
            ADD(&parts, way);
        }
        return any_of(store, parts.items, parts.count);
    }

    AUTO_IDS inside = {0};
    AUTO_IDS outside = {0};
    add_conjuncts(store, body, &parts);
    for (size_t i = 0; i < parts.count; i++) {
        bool is_inside = holds_variable(store, formula_node(store, parts.items[i]), variable);
        ADD(is_inside ? &inside : &outside, parts.items[i]);
    }
    formula some = inside.count == 1 && outside.count
                       ? quantify(store, variable, inside.items[0], done)
                       : for_some_in_all(store, variable, &inside);
    return both(store, all_of(store, outside.items, outside.count), some);
}

/* Formulas share their parts, so without `done` the work could double at every level. */
static formula quantify(struct store *store, term variable, formula body, struct map *done)
{
    if (!holds_variable(store, formula_node(store, body), variable))
        return body;
    if (!map_has(done, body))
        map_put(done, body, narrow(store, variable, body, done));
    return map_get(done, body);
}

formula for_some(struct store *store, term variable, formula body)
{
    AUTO_MAP done = {0};
    return quantify(store, variable, body, &done);
}

formula witness_instance(struct store *store, formula some)
{
    const struct node *node = formula_node(store, some);
    const struct node *variable = term_node(store, node->left);
    LI_ASSERT(node->kind == ATOM_SOME && !node->variables);
    term witness = intern(store, (struct node){.kind = TERM_UNKNOWN,
                                               .domain = variable->domain,
                                               .number = unsigned_form(some),
                                               .text = variable->text});
    return substitute(store, body_of(node), node->left, witness, false);
}

/* Adds what stands in the variable's place in each true fact of the world that is like `atom`. */
static void add_from_facts(const struct world *world, const struct node *atom, term variable,
                           struct ids *values)
{
    for (size_t i = 0; i < world->literals.count; i++) {
        const struct node *known = formula_node(world->store, world->literals.items[i]);
        if (is_negated(world->literals.items[i]) || !is_same_relation(known, atom))
            continue;
        for (uint32_t j = 0; j < atom->count; j++)
            if (atom->items[j] == variable &&
                is_numeric(world->store, variable) == is_numeric(world->store, known->items[j]))
                ADD(values, known->items[j]);
    }
}

/* Adds the values on each side of a bound on the variable. */
static void add_bounds(struct store *store, const struct node *atom, term variable,
                       struct ids *values)
{
    bool is_left = atom->left == variable;
    term other = is_left ? atom->right : atom->left;
    if (atom->kind != ATOM_AT_MOST || (!is_left && atom->right != variable))
        return;
    for (int64_t past = 0; past < 2; past++) {
        int64_t offset = is_left ? atom->number + past : -atom->number - past;
        ADD(values, other ? shift_term(store, other, offset)
                          : number_term(store, offset, term_node(store, variable)->domain));
    }
}

/* A fact is false unless the world says otherwise, so it leaves the variable few values. */
static bool needs_a_fact(const struct store *store, formula body, term variable)
{
    AUTO_IDS parts = {0};
    add_conjuncts(store, body, &parts);
    for (size_t i = 0; i < parts.count; i++) {
        const struct node *atom = formula_node(store, parts.items[i]);
        if (atom->kind != ATOM_FACT || is_negated(parts.items[i]))
            continue;
        for (uint32_t j = 0; j < atom->count; j++)
            if (atom->items[j] == variable)
                return true;
    }
    return false;
}

formula true_instance(struct world *world, formula some)
{
    struct store *store = world->store;
    const struct node *node = formula_node(store, some);
    AUTO_MAP seen = {0};
    AUTO_IDS atoms = {0};
    AUTO_IDS values = {0};
    bool is_guarded = needs_a_fact(store, body_of(node), node->left);
    add_atoms(store, body_of(node), &seen, &atoms);
    for (size_t i = 0; i < atoms.count; i++) {
        const struct node *atom = formula_node(store, atoms.items[i]);
        if (atom->kind == ATOM_FACT)
            add_from_facts(world, atom, node->left, &values);
        if (!is_guarded) {
            add_equals(store, atom, node->left, &values);
            add_bounds(store, atom, node->left, &values);
        }
    }
    ids_sort(&values);
    for (size_t i = 0; i < values.count; i++) {
        if (term_node(store, values.items[i])->variables)
            continue;
        formula instance = substitute(store, body_of(node), node->left, values.items[i], false);
        if (world_satisfies(world, instance))
            return instance;
    }
    formula instance = is_guarded ? NEVER : witness_instance(store, some);
    return world_satisfies(world, instance) ? instance : NEVER;
}
