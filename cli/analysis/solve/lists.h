/*
 * A list is an "or" of many rows, such as "ann before March, or bo before May, or ...". It is kept
 * as the negation of an ALL_OF. The solver would need a round for each pair of rows of two lists,
 * so rows are indexed as rules are, and it is told only of those that matter.
 */
#ifndef CLI_ANALYSIS_SOLVE_LISTS_H
#define CLI_ANALYSIS_SOLVE_LISTS_H

#include "cli/analysis/solve/solver.h"
#include "cli/analysis/translate/rules.h"

/* Zeroed but for the first, it is empty. */
struct lists {
    struct space *space;
    struct map numbers; /* from a list to its place in the next */
    LI_VECTOR(struct rules *) rows;
};

void lists_free(struct lists *lists);

/* For `struct world`. */
bool has_true_row(struct world *world, formula list);

/* Adds up to `most` rows that might hold together with `base`. */
void add_rows_near(struct lists *lists, formula list, formula base, size_t most, struct ids *rows);

/* Whether `base` needs a row of some list, and plainly rules them all out. */
bool lacks_a_row(struct lists *lists, formula base);

/* Spells out each of the solver's lists, from the `first`, of which `base` leaves few rows. */
void spell_out_lists(struct lists *lists, struct solver *solver, size_t first, formula base);

/*
 * Compares the lists that the solver picked with its world. True if it has told the solver more.
 * Sets `unmet` to a list that was picked as true and has no true row, if there is one.
 */
bool correct_lists(struct lists *lists, struct solver *solver, formula *unmet);

#endif
