/*
 * "For some value": what a condition says when one of its variables ranges over things that cannot
 * be listed beforehand, such as the user's groups or the times on their credentials.
 *
 * The formula within is the body. An instance is the body with a term in the variable's place. To
 * make it true the solver invents one value, the witness. To keep it false, it looks in each world
 * that it builds for an instance that holds, and rules that instance out.
 */
#ifndef CLI_ANALYSIS_FORMULAS_VARIABLES_H
#define CLI_ANALYSIS_FORMULAS_VARIABLES_H

#include "cli/analysis/formulas/world.h"

struct variable {
    enum domain domain;
    const char *name; /* for its value in an example */
    bool is_guess;    /* nothing gives it a value, so the evaluator can only try one */
};

/* The lowest level above those of `variables`, which is a node's. It may be VARIABLE_LEVELS. */
unsigned next_level(unsigned variables);

/* Variables are told apart by their levels, so that two policies that say the same get one node. */
term variable_term(struct store *store, unsigned level, struct variable variable);

/* Whether the term holds a variable that is a guess. */
static inline bool is_guess(const struct node *node)
{
    return node->variables >> VARIABLE_LEVELS;
}

formula for_some(struct store *store, term variable, formula body);

/* The instance of an ATOM_SOME for its witness. */
formula witness_instance(struct store *store, formula some);

/* An instance of an ATOM_SOME that holds in the world, or NEVER if none was found. */
formula true_instance(struct world *world, formula some);

#endif
