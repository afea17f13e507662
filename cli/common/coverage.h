/* Which rules of a policy its expectations have exercised. */
#ifndef CLI_COMMON_COVERAGE_H
#define CLI_COMMON_COVERAGE_H

#include "cli/common/inquiry.h"
#include "engine/explain.h"

struct coverage {
    const struct li_program *program;
    struct li_table by_place; /* a policy that is read in another zone has the same places */
    bool *is_wanting;         /* for each statement: it is a rule, and not yet exercised */
    size_t work;
};

struct coverage coverage_new(const struct li_program *program);
void coverage_free(struct coverage *coverage);

/* Counts the rules in the proofs, and the definitions without which the verdict would differ. */
void coverage_add(struct coverage *coverage, struct inquiry *inquiry,
                  const struct li_explanation *explanation);

#endif
