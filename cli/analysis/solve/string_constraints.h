/* Finds a string that is in some sets, globs and directories and outside others. */
#ifndef CLI_ANALYSIS_SOLVE_STRING_CONSTRAINTS_H
#define CLI_ANALYSIS_SOLVE_STRING_CONSTRAINTS_H

#include "cli/analysis/formulas/atoms.h"

/* A literal about one string, applied to the string sought or to a part of it. */
struct constraint {
    formula literal;
    term view; /* the PARENT or SEGMENT that it is applied to, or none */
};

struct string_problem {
    enum domain domain;
    LI_VECTOR(struct constraint) constraints;
    struct ids guesses; /* names to try first */
};

/* Where it is impossible, adds to `clash` literals that are enough to make it so. */
enum outcome find_string(struct store *store, const struct string_problem *problem, term *value,
                         struct ids *clash);

#endif
