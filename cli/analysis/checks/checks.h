/* The searches behind `lithium check`, `diff` and `comply`. */
#ifndef CLI_ANALYSIS_CHECKS_CHECKS_H
#define CLI_ANALYSIS_CHECKS_CHECKS_H

#include "cli/analysis/checks/evidence.h"

/* Permits and forbids that can collide, and the grants that follow from such pairs. */
void find_conflicts(struct investigation *investigation);

void suggest_cures(struct finding *finding, struct li_arena *arena,
                   const struct li_program *program, const struct li_statement *permit,
                   const struct li_statement *forbid);

/* Warns through the program's reporter. */
void warn_of_idle_rules(struct analysis *analysis);

enum comparison {
    ANY_DIFFERENCE,
    NON_COMPLIANCE /* the second does not permit or forbid what the first does */
};

void find_differences(struct investigation *investigation, enum comparison comparison);

#endif
