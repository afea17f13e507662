/* Builds a world from literals, one kind of value after another, and checks that the parts agree.
 */
#include "cli/analysis/solve/theories.h"

#include <inttypes.h>

static void add_term(const struct store *store, term t, struct map *seen, struct ids *terms)
{
    const struct node *node = term_node(store, t);
    if (!t || node->is_ground || !map_visit(seen, t))
        return;
    add_term(store, t == THE_TODAY ? THE_TIME : node->left, seen, terms);
    for (uint32_t i = 0; i < node->count; i++)
        add_term(store, node->items[i], seen, terms);
    ADD(terms, t);
}

static void add_terms(const struct world *world, struct ids *terms)
{
    AUTO_MAP seen = {0};
    for (size_t i = 0; i < world->literals.count; i++) {
        const struct node *atom = formula_node(world->store, world->literals.items[i]);
        add_term(world->store, atom->kind == ATOM_WINDOW ? THE_TIME : atom->left, &seen, terms);
        if (atom->kind != ATOM_IN)
            add_term(world->store, atom->right, &seen, terms);
        for (uint32_t j = 0; j < atom->count; j++)
            add_term(world->store, atom->items[j], &seen, terms);
    }
}

/* Two lookups of the same thing must agree. Each check gives its lemma, or ALWAYS if it passes. */
static formula check_lookups(struct world *world, const struct ids *terms)
{
    struct store *store = world->store;
    AUTO_MAP first_of = {0};
    for (size_t i = 0; i < terms->count; i++) {
        term t = terms->items[i];
        const struct node *node = term_node(store, t);
        if (node->kind != TERM_LOOKUP)
            continue;
        term value = world_value(world, t);
        term ground =
            lookup_term(store, (enum attribute)node->number, world_value(world, node->left));
        term first = map_get(&first_of, ground);
        if (first == LI_NONE)
            map_put(&first_of, ground, t);
        else if (world_value(world, first) != value)
            return implication(store, are_equal(store, node->left, term_node(store, first)->left),
                               are_equal(store, t, first));
        if (ground == t || !ids_have(terms, ground))
            map_put(&world->values, ground, value);
    }
    return ALWAYS;
}

/* That the text is what the number was chosen to be. */
static formula spells_choice(struct world *world, term numeral)
{
    struct store *store = world->store;
    char digits[sizeof "-9223372036854775808"];
    snprintf(digits, sizeof digits, "%" PRId64,
             term_node(store, map_get(&world->values, numeral))->number);
    return are_equal(store, term_node(store, numeral)->left, name_term(store, digits));
}

/* Numbers are chosen first, so texts that are read as numbers are first asked to spell them. */
static enum outcome choose_texts(struct world *world, const struct ids *terms, struct ids *clash)
{
    size_t count = world->literals.count;
    for (size_t i = 0; i < terms->count; i++) {
        if (term_node(world->store, terms->items[i])->kind != TERM_NUMERAL)
            continue;
        formula wish = spells_choice(world, terms->items[i]);
        ADD(&world->literals, wish);
    }
    bool is_met = world->literals.count > count && choose_strings(world, terms, clash) == POSSIBLE;
    world->literals.count = count;
    clash->count = 0;
    return is_met ? POSSIBLE : choose_strings(world, terms, clash);
}

static formula check_numerals(struct world *world, const struct ids *terms)
{
    struct store *store = world->store;
    for (size_t i = 0; i < terms->count; i++) {
        term t = terms->items[i], text = term_node(store, t)->left;
        term chosen = map_get(&world->values, t);
        if (term_node(store, t)->kind != TERM_NUMERAL || world_value(world, t) == chosen)
            continue;
        formula is_zero = are_equal(store, t, number_term(store, 0, DOMAIN_NUMBER));
        formula parts[] = {
            either(store, is_numeral(store, text), is_zero),
            implication(store, are_equal(store, t, chosen),
                        either(store, is_zero, spells_choice(world, t))),
            implication(store, are_equal(store, text, world_value(world, text)),
                        are_equal(store, t, world_value(world, t))),
        };
        return all_of(store, parts, LI_COUNT(parts));
    }
    return ALWAYS;
}

/* So must two facts whose arguments came out the same. */
static formula check_facts(struct world *world)
{
    struct store *store = world->store;
    formula lemma = ALWAYS;
    for (size_t i = 0; i < world->literals.count; i++) {
        formula literal = world->literals.items[i];
        const struct node *atom = formula_node(store, literal);
        if (atom->kind != ATOM_FACT)
            continue;
        formula ground = world_ground(world, literal), other = map_get(&world->facts, ground);
        if (other == LI_NONE || is_negated(other) == is_negated(literal)) {
            map_put(&world->facts, ground, literal);
            continue;
        }
        formula clash = both(store, literal, other);
        for (uint32_t j = 0; j < atom->count; j++)
            clash = both(store, clash,
                         are_equal(store, atom->items[j], formula_node(store, other)->items[j]));
        lemma = both(store, lemma, negation(clash));
    }
    return lemma;
}

/* Strings are chosen one at a time, so two may come out equal or unequal against a literal. */
static formula equality_lemma(struct world *world, formula literal)
{
    struct store *store = world->store;
    const struct node *atom = formula_node(store, literal);
    term value = world_value(world, atom->left), other_value = world_value(world, atom->right);
    formula left = are_equal(store, atom->left, value);
    formula right = are_equal(store, atom->right, value);
    if (is_negated(literal))
        return implication(store, both(store, left, right), negation(literal));
    formula other_way = implication(store, are_equal(store, atom->right, other_value),
                                    are_equal(store, atom->left, other_value));
    return implication(store, literal, both(store, implication(store, left, right), other_way));
}

static enum outcome check_literals(struct world *world, formula *lemma)
{
    enum outcome outcome = POSSIBLE;
    for (size_t i = 0; i < world->literals.count; i++) {
        formula literal = world->literals.items[i];
        if (world_satisfies(world, literal))
            continue;
        outcome = UNDECIDED;
        if (formula_node(world->store, literal)->kind == ATOM_EQUAL)
            *lemma = both(world->store, *lemma, equality_lemma(world, literal));
    }
    return *lemma == ALWAYS ? outcome : IMPOSSIBLE;
}

enum outcome build_world(struct world *world, struct ids *clash, formula *lemma)
{
    AUTO_IDS terms = {0};
    add_terms(world, &terms);
    enum outcome outcome = choose_numbers(world, &terms, clash);
    if (outcome == POSSIBLE)
        outcome = choose_address(world, clash);
    if (outcome == POSSIBLE)
        outcome = choose_texts(world, &terms, clash);
    if (outcome != POSSIBLE)
        return outcome;

    /* Facts are entered last, since they need every value, and literals need the facts. */
    *lemma = check_numerals(world, &terms);
    *lemma = both(world->store, *lemma, check_lookups(world, &terms));
    *lemma = both(world->store, *lemma, check_facts(world));
    return check_literals(world, lemma);
}
