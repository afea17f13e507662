/* Runs constraints on a string side by side, breadth first, until all are satisfied at once. */
#ifndef CLI_ANALYSIS_SOLVE_AUTOMATON_H
#define CLI_ANALYSIS_SOLVE_AUTOMATON_H

#include "cli/analysis/solve/string_constraints.h"

/* Never finds "" or "/". Undecided where there are too many states. */
enum outcome shortest_string(struct store *store, enum domain domain,
                             const struct constraint *constraints, size_t count, term *value);

#endif
