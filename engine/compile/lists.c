/*
 * Shelves the lists that rules walk. In `Office(?net) and from(?net)`, each fact of Office demands
 * what `from` would of its value, so a request tries only the networks that hold its address. The
 * values of an `in` and the branches of a long `or` are shelved alike. decide/selection.c uses
 * them.
 */
#include "engine/compile/filing.h"

struct list_clerk {
    struct li_filing *filing;
    const struct li_clauses *clauses;
    struct li_demands *demands;

    /* For each variable of the clause in hand, a TEST whose last argument it is, or no term. */
    LI_VECTOR(li_term) tests;
};

static const struct li_node *node_of(const struct list_clerk *clerk, li_term term)
{
    return li_node(clerk->demands->terms, term);
}

/* Another list whose name has the same hash simply goes without a shelf. */
static bool needs_shelf(const struct list_clerk *clerk, struct li_list_name name, uint32_t length)
{
    return length >= LI_SHORTEST_SHELVED_LIST &&
           !li_index_count(&clerk->filing->indexes[LI_LIST_INDEX], li_list_key(name));
}

static void file_shelf(struct list_clerk *clerk, struct li_list_name name)
{
    const uint32_t fields[] = {name.list, name.position, name.test,
                               li_shelve(&clerk->filing->shelves, clerk->demands, false)};
    for (size_t i = 0; i < LI_COUNT(fields); i++)
        li_index_add(&clerk->filing->indexes[LI_LIST_INDEX], li_list_key(name), fields[i]);
}

static void add_row(struct list_clerk *clerk, uint32_t number, uint32_t test, li_term value)
{
    li_begin_item(clerk->demands, number, NULL, NULL);
    li_demand_test(clerk->demands, test, value);
    li_end_item(clerk->demands);
}

/* The TEST that is put to a term, if that is a variable which has one. Otherwise NULL. */
static const struct li_node *test_of(const struct list_clerk *clerk, li_term term)
{
    li_term test = li_is_variable(term) ? clerk->tests.items[li_variable_number(term)] : LI_NO_TERM;
    return test ? node_of(clerk, test) : NULL;
}

static void shelve_facts(struct list_clerk *clerk, const struct li_node *atom, bool is_negative)
{
    uint32_t relation = li_relation_number(atom->head, li_sense_of(is_negative));
    const struct li_index index = li_built_index(&clerk->filing->indexes[LI_FACT_INDEX]);
    for (uint32_t position = 0; position < atom->count; position++) {
        const struct li_node *test = test_of(clerk, atom->arguments[position]);
        struct li_list_name name = {relation, position, test ? test->head : 0};
        if (!test || !needs_shelf(clerk, name, clerk->filing->relations[relation].fact_count))
            continue;
        struct li_list facts = li_index_find(&index, li_relation_key(relation));
        for (uint32_t i = 0; i < facts.count; i++) {
            const struct li_node *row =
                node_of(clerk, clerk->clauses->facts.items[facts.items[i]].atom);
            if (li_have_same_root(row, atom))
                add_row(clerk, facts.items[i], name.test, row->arguments[position]);
        }
        file_shelf(clerk, name);
    }
}

static void shelve_values(struct list_clerk *clerk, const struct li_node *in)
{
    const struct li_node *test = test_of(clerk, in->arguments[0]);
    const struct li_node *values = node_of(clerk, in->arguments[1]);
    struct li_list_name name = {in->arguments[1], LI_NONE, test ? test->head : 0};
    if (!test || !needs_shelf(clerk, name, values->count))
        return;
    for (uint32_t i = 0; i < values->count; i++)
        add_row(clerk, i, name.test, values->arguments[i]);
    file_shelf(clerk, name);
}

static void shelve_branches(struct list_clerk *clerk, li_term condition)
{
    const struct li_node *node = node_of(clerk, condition);
    struct li_list_name name = {condition, LI_NONE, 0};
    if (!li_is_long_or(node) || !needs_shelf(clerk, name, node->count))
        return;
    struct li_slots variables;
    li_variables_as_slots(0, &variables);
    for (uint32_t i = 0; i < node->count; i++) {
        li_begin_item(clerk->demands, i, &variables, NULL);
        li_demand_condition(clerk->demands, node->arguments[i]);
        li_end_item(clerk->demands);
    }
    file_shelf(clerk, name);
}

static void note_tests(struct list_clerk *clerk, li_term condition)
{
    const struct li_node *node = node_of(clerk, condition);
    if (li_tests_a_variable(node))
        clerk->tests.items[li_variable_number(node->arguments[node->count - 1])] = condition;
    for (uint32_t i = 0; i < node->count && (node->kind == LI_NODE_AND || node->kind == LI_NODE_OR);
         i++)
        note_tests(clerk, node->arguments[i]);
}

static void shelve_lists_in(struct list_clerk *clerk, li_term condition)
{
    const struct li_node *node = node_of(clerk, condition);
    if (node->kind == LI_NODE_ATOM) {
        shelve_facts(clerk, node, false);
    } else if (node->kind == LI_NODE_IN) {
        shelve_values(clerk, node);
    } else if (node->kind == LI_NODE_AND || node->kind == LI_NODE_OR) {
        shelve_branches(clerk, condition);
        for (uint32_t i = 0; i < node->count; i++)
            shelve_lists_in(clerk, node->arguments[i]);
    }
}

void li_shelve_lists(struct li_filing *filing, const struct li_clauses *clauses,
                     struct li_demands *demands)
{
    struct list_clerk clerk = {filing, clauses, .demands = demands};
    struct li_work *work = demands->terms->work;
    for (size_t i = 0; i < clauses->clauses.count && !work->stop; i++) {
        const struct li_clause *clause = &clauses->clauses.items[i];
        if (!li_allocated(work, LI_RESERVE(&clerk.tests, clause->variable_count + 1)))
            break;
        LI_ASSERT(clerk.tests.items);
        for (uint32_t j = 0; j < clause->variable_count; j++)
            clerk.tests.items[j] = LI_NO_TERM;
        note_tests(&clerk, clause->condition);
        shelve_lists_in(&clerk, clause->condition);
        for (uint32_t j = 1; j < clause->literal_count; j++) {
            const struct li_literal *literal = &clauses->literals.items[clause->first_literal + j];
            shelve_facts(&clerk, node_of(&clerk, literal->atom), !literal->is_negative);
        }
    }
    LI_VECTOR_FREE(&clerk.tests);
}
