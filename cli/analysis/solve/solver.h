/*
 * Finds a world in which some formulas hold. CaDiCaL, a SAT solver, picks the atoms that are to be
 * true, knowing nothing of what they mean. Where no request can be like that it is told why, by a
 * clash (literals that cannot all hold) or a lemma (a formula true of every request), and picks
 * again.
 *
 * A list is too long to hand over, so it is picked like an atom, and left for the caller to check.
 */
#ifndef CLI_ANALYSIS_SOLVE_SOLVER_H
#define CLI_ANALYSIS_SOLVE_SOLVER_H

#include "cli/analysis/formulas/world.h"

/* Says what is known of an atom, or ALWAYS, as the solver first meets it. */
struct knowledge {
    formula (*about)(const struct knowledge *knowledge, formula atom);
};

/* Zeroed but for the first three, it requires nothing. */
struct solver {
    struct world *world;
    const struct knowledge *knowledge; /* or NULL */
    bool wants_plain;                  /* the world does without every fact that it can */
    struct CCaDiCaL *sat;
    struct map variables;    /* of the formulas that it has been given, unsigned */
    struct map consequences; /* from an atom to what it brings with it */
    struct map lemmas;       /* that solver_require_new() has been given */
    struct ids required;
    struct ids unusual; /* atoms that an example does without where it can */
    struct ids lists;   /* all that it has met, unsigned */
    /* The literals that the last pick rests on and that the world may not bear out. */
    struct ids picked_lists, denied_somes;
    struct ids bare_somes; /* and those that it rests on and that have no witness yet */
    int64_t work;          /* so far, in picks among few atoms */
};

void solver_require(struct solver *solver, formula f);

/* False if it has been given this before, so that trying again would be of no use. */
bool solver_require_new(struct solver *solver, formula f);

/* More may be required afterwards. */
enum outcome solver_solve(struct solver *solver);

void solver_close(struct solver *solver);

#define AUTO_SOLVER __attribute__((cleanup(solver_close))) struct solver

#endif
