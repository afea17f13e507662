/* Indexes the rows of each list when it is first needed, and tells the solver of them. */
#include "cli/analysis/solve/lists.h"

#include "engine/base/assert.h"

enum {
    FEW_ROWS = 16,
    MOST_ROWS_AT_ONCE = 256,
};

static const struct rules *rows_of(struct lists *lists, formula list)
{
    uint32_t number = map_get(&lists->numbers, unsigned_form(list));
    if (number != LI_NONE)
        return lists->rows.items[number];
    const struct node *node = formula_node(lists->space->store, list);
    LI_ASSERT(is_list(node));
    struct rules *rows = need(calloc(1, sizeof *rows));
    for (uint32_t i = 0; i < node->count; i++)
        ADD(&rows->list,
            (struct rule){.holds = {negation(node->items[i]), negation(node->items[i])}});
    rules_index(rows, lists->space);
    map_put(&lists->numbers, unsigned_form(list), (uint32_t)lists->rows.count);
    ADD(&lists->rows, rows);
    return rows;
}

void lists_free(struct lists *lists)
{
    for (size_t i = 0; i < lists->rows.count; i++) {
        rules_free(lists->rows.items[i]);
        free(lists->rows.items[i]);
    }
    LI_VECTOR_FREE(&lists->rows);
    map_free(&lists->numbers);
}

static void add_true_rows(struct world *world, formula list, size_t most, struct ids *found)
{
    const struct rules *rows = rows_of(world->lists, list);
    add_rules_that_hold(rows, SURE, world->lists->space, world, most, found);
    for (size_t i = 0; i < found->count; i++)
        found->items[i] = rows->list.items[found->items[i]].holds[SURE];
}

bool has_true_row(struct world *world, formula list)
{
    AUTO_IDS found = {0};
    add_true_rows(world, list, 1, &found);
    return found.count;
}

void add_rows_near(struct lists *lists, formula list, formula base, size_t most, struct ids *rows)
{
    const struct rules *all = rows_of(lists, list);
    struct cursor cursor = {
        .tree = &all->all[SURE], .space = lists->space, .box = box_of(lists->space, base)};
    for (uint32_t i = 0; rows->count < most && (i = cursor_next(&cursor)) != LI_NONE;)
        ADD(rows, all->list.items[i].holds[SURE]);
}

bool lacks_a_row(struct lists *lists, formula base)
{
    const struct store *store = lists->space->store;
    const struct node *node = formula_node(store, base);
    for (uint32_t i = 0; node->kind == ALL_OF && !is_negated(base) && i < node->count; i++) {
        if (!is_negated(node->items[i]) || !is_list(formula_node(store, node->items[i])))
            continue;
        AUTO_IDS rows = {0};
        add_rows_near(lists, node->items[i], base, 1, &rows);
        if (!rows.count)
            return true;
    }
    return false;
}

void spell_out_lists(struct lists *lists, struct solver *solver, size_t first, formula base)
{
    struct store *store = lists->space->store;
    for (size_t i = first; i < solver->lists.count; i++) {
        formula list = negation(solver->lists.items[i]);
        AUTO_IDS rows = {0};
        add_rows_near(lists, list, base, FEW_ROWS + 1, &rows);
        if (rows.count > FEW_ROWS)
            continue;
        formula some_row = any_of(store, rows.items, rows.count);
        solver_require_new(solver, implication(store, list, some_row));
        solver_require_new(solver, implication(store, some_row, list));
    }
}

/* Two versions of a list: where one holds and the other does not, a row that differs holds. */
static formula compare_lists(struct store *store, formula wanted, formula unwanted)
{
    const struct node *own = formula_node(store, wanted), *other = formula_node(store, unwanted);
    AUTO_IDS ways = {0};
    for (uint32_t i = 0, j = 0; i < own->count; i++) {
        while (j < other->count && other->items[j] < own->items[i])
            j++;
        if (j == other->count || other->items[j] != own->items[i])
            ADD(&ways, negation(own->items[i]));
    }
    if (ways.count > own->count / 2)
        return ALWAYS;
    return implication(store, both(store, wanted, negation(unwanted)),
                       any_of(store, ways.items, ways.count));
}

bool correct_lists(struct lists *lists, struct solver *solver, formula *unmet)
{
    struct store *store = lists->space->store;
    const struct ids *picked = &solver->picked_lists;
    bool has_told = false;
    for (size_t i = 0; i < picked->count; i++) {
        formula literal = picked->items[i];
        if (world_satisfies(solver->world, literal))
            continue;
        if (is_negated(literal)) {
            *unmet = literal;
            for (size_t j = 0; j < picked->count; j++)
                if (!is_negated(picked->items[j]))
                    has_told |= solver_require_new(
                        solver, compare_lists(store, literal, negation(picked->items[j])));
            continue;
        }
        AUTO_IDS rows = {0};
        add_true_rows(solver->world, literal, MOST_ROWS_AT_ONCE, &rows);
        for (size_t j = 0; j < rows.count; j++)
            has_told |=
                solver_require_new(solver, implication(store, rows.items[j], negation(literal)));
    }
    return has_told;
}
