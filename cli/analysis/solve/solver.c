/* Gives formulas to CaDiCaL as clauses, and turns its picks into worlds. */
#include "cli/analysis/solve/solver.h"

#include <ccadical.h>
#include <string.h>

#include "cli/analysis/formulas/variables.h"
#include "cli/analysis/solve/theories.h"
#include "engine/base/assert.h"

enum {
    SATISFIABLE = 10,
    UNSATISFIABLE = 20,
    MOST_CONFLICTS = 200000, /* in one call of CaDiCaL */
    MOST_WORK = 20000,
    VARIABLES_TO_ONE_WORK = 100,
    MOST_LEMMAS = 200,
    MOST_STRING_WORK = 50000000, /* while lemmas try one value after another */
};

static void add_clause(struct solver *solver, int a, int b)
{
    ccadical_add(solver->sat, a);
    if (b)
        ccadical_add(solver->sat, b);
    ccadical_add(solver->sat, 0);
}

static int sat_literal(const struct solver *solver, formula f)
{
    LI_ASSERT(map_has(&solver->variables, unsigned_form(f)));
    int variable = (int)map_get(&solver->variables, unsigned_form(f));
    return is_negated(f) ? -variable : variable;
}

/* No policy loads that gives a term two values, or two function terms one. */
static formula is_new_value(struct store *store, const struct node *shown)
{
    const struct node *named = term_node(store, shown->items[0]);
    bool is_function = named->kind == TERM_COMPOUND || named->text[0] == COMPOUND_MARK;
    term value = shown_value(store, shown);
    AUTO_IDS parts = {0};
    for (size_t i = 0; i < store->valued.count; i++) {
        term taken = store->valued.items[i];
        if (!is_numeric(store, taken))
            ADD(&parts, negation(are_equal(store, shown->items[0], taken)));
        else if (is_function && term_node(store, taken)->domain == term_node(store, value)->domain)
            ADD(&parts, negation(are_equal(store, value, taken)));
    }
    return all_of(store, parts.items, parts.count);
}

/* What must hold wherever the atom does. */
static formula consequence_of(const struct world *world, formula atom)
{
    struct store *store = world->store;
    const struct node *node = formula_node(store, atom);
    if (node->kind == ATOM_FACT && node->number == FACT_MEMBER && world->has_accounts)
        return negation(fact_of(store, FACT_NO_USER, node->items[0]));
    if (node->kind == ATOM_FACT && node->number == FACT_SHOWN)
        return negation(fact(store, FACT_SHOWN_NOT, node->text, node->items, node->count));
    if (shows_a_value(node))
        return is_new_value(store, node);
    if (node->kind != ATOM_FACT || node->number != FACT_GRANTED)
        return ALWAYS;
    term granter =
        intern(store, (struct node){.kind = TERM_UNKNOWN, .number = atom, .text = ANY_GRANTER});
    return fact(store, FACT_GRANTED_BY, NULL, (term[]){node->items[0], node->items[1], granter}, 3);
}

static void encode(struct solver *solver, formula f);

static void add_consequence(struct solver *solver, formula atom, formula consequence)
{
    map_put(&solver->consequences, atom, consequence);
    encode(solver, consequence);
    add_clause(solver, -sat_literal(solver, atom), sat_literal(solver, consequence));
}

static void encode_atom(struct solver *solver, formula atom)
{
    struct store *store = solver->world->store;
    const struct node *node = formula_node(store, atom);
    if (node->kind == ATOM_SOME)
        return;
    if (node->kind == ATOM_FACT && (solver->wants_plain || node->number >= FACT_NO_USER))
        ADD(&solver->unusual, atom);
    formula consequence = consequence_of(solver->world, atom);
    if (consequence != ALWAYS)
        add_consequence(solver, atom, consequence);
    if (solver->knowledge)
        solver_require(solver, solver->knowledge->about(solver->knowledge, atom));
}

/* Each formula gets a variable, and clauses that make it true exactly if all its parts are. */
static void encode(struct solver *solver, formula f)
{
    if (map_has(&solver->variables, unsigned_form(f)))
        return;
    int variable = (int)solver->variables.entries.count + 1;
    map_put(&solver->variables, unsigned_form(f), (uint32_t)variable);
    const struct node *node = formula_node(solver->world->store, f);
    if (node->kind != ALL_OF) {
        encode_atom(solver, unsigned_form(f));
        return;
    }
    if (is_list(node)) {
        ADD(&solver->lists, unsigned_form(f));
        return;
    }
    for (uint32_t i = 0; i < node->count; i++) {
        encode(solver, node->items[i]);
        add_clause(solver, -variable, sat_literal(solver, node->items[i]));
    }
    for (uint32_t i = 0; i < node->count; i++)
        ccadical_add(solver->sat, -sat_literal(solver, node->items[i]));
    add_clause(solver, variable, 0);
}

void solver_require(struct solver *solver, formula f)
{
    if (!solver->sat) {
        solver->sat = ccadical_init();
        ccadical_set_option(solver->sat, "quiet", 1);
        ccadical_set_option(solver->sat, "phase", 0);
        ccadical_set_option(solver->sat, "profile", 0);
        /* From version 3 it would invent variables of its own, and refuse undeclared ones. */
        ccadical_set_option(solver->sat, "factor", 0);
    }
    encode(solver, f);
    add_clause(solver, sat_literal(solver, f), 0);
    ADD(&solver->required, f);
}

bool solver_require_new(struct solver *solver, formula f)
{
    bool is_new = f != ALWAYS && map_visit(&solver->lemmas, f);
    if (is_new)
        solver_require(solver, f);
    return is_new;
}

static bool is_picked(const struct solver *solver, formula f)
{
    return (ccadical_val(solver->sat, sat_literal(solver, unsigned_form(f))) > 0) != is_negated(f);
}

/* Keeps only the literals that the pick rests on, so that the example says no more than it must. */
static void justify(struct solver *solver, formula f, struct map *seen)
{
    const struct node *node = formula_node(solver->world->store, f);
    if (!map_visit(seen, f))
        return;
    if (is_list(node)) {
        ADD(&solver->picked_lists, f);
        return;
    }
    if (node->kind != ALL_OF) {
        if (node->kind != ATOM_SOME)
            ADD(&solver->world->literals, f);
        else if (is_negated(f))
            ADD(&solver->denied_somes, unsigned_form(f));
        else if (!map_has(&solver->consequences, f))
            ADD(&solver->bare_somes, f);
        if (map_has(&solver->consequences, f))
            justify(solver, map_get(&solver->consequences, f), seen);
        return;
    }
    formula reason = LI_NONE;
    for (uint32_t i = 0; i < node->count; i++) {
        formula part = negated_if(is_negated(f), node->items[i]);
        if (!is_negated(f))
            justify(solver, part, seen);
        else if (is_picked(solver, part) && (reason == LI_NONE || map_has(seen, part)))
            reason = part;
    }
    if (reason != LI_NONE)
        justify(solver, reason, seen);
}

static int pick(struct solver *solver)
{
    while (solver->work < MOST_WORK) {
        solver->work += (int64_t)solver->variables.entries.count / VARIABLES_TO_ONE_WORK;
        for (size_t i = 0; i < solver->unusual.count; i++)
            ccadical_assume(solver->sat, -sat_literal(solver, solver->unusual.items[i]));
        ccadical_limit(solver->sat, "conflicts", MOST_CONFLICTS);
        int result = ccadical_solve(solver->sat);
        if (result != UNSATISFIABLE)
            return result;

        /* Allow the least unusual of the atoms that stood in the way. */
        const struct store *store = solver->world->store;
        formula *allowed = NULL;
        for (size_t i = 0; i < solver->unusual.count; i++) {
            formula *atom = &solver->unusual.items[i];
            if (ccadical_failed(solver->sat, -sat_literal(solver, *atom)) &&
                (!allowed ||
                 formula_node(store, *atom)->number < formula_node(store, *allowed)->number))
                allowed = atom;
        }
        if (!allowed)
            return UNSATISFIABLE;
        *allowed = solver->unusual.items[--solver->unusual.count];
    }
    return 0;
}

static bool are_disjoint_networks(const char *a, const char *b)
{
    struct li_origin_pattern networks[2];
    struct li_address first[2], second[2];
    if (li_origin_pattern_parse(a, &networks[0]) || li_origin_pattern_parse(b, &networks[1]))
        return false;
    network_ends(&networks[0], first);
    network_ends(&networks[1], second);
    return memcmp(first[1].bytes, second[0].bytes, LI_ADDRESS_BYTES) < 0 ||
           memcmp(second[1].bytes, first[0].bytes, LI_ADDRESS_BYTES) < 0;
}

/* Cheap tests only: false says nothing. */
static bool plainly_excludes(const struct store *store, const struct node *a, const struct node *b)
{
    if (a->kind == ATOM_NETWORK && b->kind == ATOM_NETWORK)
        return are_disjoint_networks(a->text, b->text);
    if (b->kind < ATOM_IN || b->kind > ATOM_DEEP || a->left != b->left)
        return false;
    if (a->kind == ATOM_UNDER && b->kind == ATOM_UNDER)
        return !atom_accepts(store, a, b->text) && !atom_accepts(store, b, a->text);
    const struct node *set = term_node(store, a->right);
    return a->kind == ATOM_IN && set->count == 1 &&
           !atom_accepts(store, b, term_node(store, set->items[0])->text);
}

/* Many networks or directories on each side would otherwise take a round for each pair. */
static void learn_exclusions(struct solver *solver, formula atom)
{
    const struct store *store = solver->world->store;
    for (size_t i = 0; i < solver->variables.entries.count; i++) {
        formula other = (formula)solver->variables.entries.items[i].key;
        if (plainly_excludes(store, formula_node(store, atom), formula_node(store, other)))
            add_clause(solver, -sat_literal(solver, atom), -sat_literal(solver, other));
    }
}

static void learn_clash(struct solver *solver, const struct ids *clash)
{
    for (size_t i = 0; i < clash->count; i++)
        ccadical_add(solver->sat, -sat_literal(solver, clash->items[i]));
    ccadical_add(solver->sat, 0);
    for (size_t i = 0; i < clash->count; i++)
        if (!is_negated(clash->items[i]))
            learn_exclusions(solver, clash->items[i]);
}

/* For each "for some" that was picked as false, that no instance which holds may make it true. */
static formula check_somes(struct solver *solver)
{
    struct store *store = solver->world->store;
    formula lemma = ALWAYS;
    for (size_t i = 0; i < solver->denied_somes.count; i++) {
        formula some = solver->denied_somes.items[i];
        lemma = both(store, lemma, implication(store, true_instance(solver->world, some), some));
    }
    return lemma;
}

enum outcome solver_solve(struct solver *solver)
{
    AUTO_MAP seen = {0};
    AUTO_IDS clash = {0};
    struct store *store = solver->world->store;
    uint64_t string_work = store->string_work;
    enum obstacle obstacle = OBSTACLE_SEARCH;
    for (unsigned lemmas = 0; lemmas < MOST_LEMMAS; solver->work++) {
        int result = pick(solver);
        if (result != SATISFIABLE)
            return result == UNSATISFIABLE ? IMPOSSIBLE : give_up(solver->world, OBSTACLE_SEARCH);
        world_clear(solver->world);
        map_clear(&seen);
        solver->picked_lists.count = solver->denied_somes.count = solver->bare_somes.count = 0;
        clash.count = 0;
        for (size_t i = 0; i < solver->required.count; i++)
            justify(solver, solver->required.items[i], &seen);
        /* Witnesses for all of them at once could multiply beyond measure, one within another. */
        for (size_t i = 0; i < solver->bare_somes.count; i++)
            add_consequence(solver, solver->bare_somes.items[i],
                            witness_instance(store, solver->bare_somes.items[i]));
        if (solver->bare_somes.count)
            continue;

        formula lemma = ALWAYS;
        enum outcome outcome = build_world(solver->world, &clash, &lemma);
        if (outcome == UNDECIDED)
            return give_up(solver->world, OBSTACLE_STRINGS);
        if (clash.count && outcome == IMPOSSIBLE) {
            learn_clash(solver, &clash);
            continue;
        }
        obstacle = outcome == POSSIBLE ? OBSTACLE_SEARCH : OBSTACLE_STRINGS;
        if (outcome == POSSIBLE && !solver_require_new(solver, check_somes(solver)))
            return POSSIBLE;
        if (store->string_work - string_work > MOST_STRING_WORK)
            break;
        if (outcome == IMPOSSIBLE && !solver_require_new(solver, lemma))
            break;
        lemmas++;
    }
    return give_up(solver->world, obstacle);
}

void solver_close(struct solver *solver)
{
    if (solver->sat)
        ccadical_release(solver->sat);
    map_free(&solver->variables);
    ids_free(&solver->required);
    ids_free(&solver->unusual);
    map_free(&solver->consequences);
    map_free(&solver->lemmas);
    ids_free(&solver->lists);
    ids_free(&solver->picked_lists);
    ids_free(&solver->denied_somes);
    ids_free(&solver->bare_somes);
}
