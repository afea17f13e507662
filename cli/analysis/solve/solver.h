/*
 * Finds a world in which some formulas hold. CaDiCaL picks the atoms that are to be true; where no
 * request can be like that, it is told why and picks again.
 */
#ifndef CLI_ANALYSIS_SOLVE_SOLVER_H
#define CLI_ANALYSIS_SOLVE_SOLVER_H

#include "cli/analysis/formulas/world.h"

/* Says what is known of an atom, or ALWAYS, as the solver first meets it. */
struct knowledge {
    formula (*about)(const struct knowledge *knowledge, formula atom);
};

/* Zeroed but for the first two, it requires nothing. */
struct solver {
    struct world *world;
    const struct knowledge *knowledge; /* or NULL */
    struct CCaDiCaL *sat;
    struct map variables; /* of the formulas that it has been given, unsigned */
    struct ids required;
    struct ids unusual; /* atoms that an example does without where it can */
    unsigned rounds;
};

void solver_require(struct solver *solver, formula f);

/* More may be required afterwards. */
enum outcome solver_solve(struct solver *solver);

void solver_close(struct solver *solver);

#define AUTO_SOLVER __attribute__((cleanup(solver_close))) struct solver

#endif
