/* Backs a finding with an example that the real evaluator confirms, and with the accounts hit. */
#ifndef CLI_ANALYSIS_CHECKS_EVIDENCE_H
#define CLI_ANALYSIS_CHECKS_EVIDENCE_H

#include "cli/analysis/particulars.h"
#include "cli/analysis/report/findings.h"
#include "cli/analysis/solve/search.h"

/* Zeroed but for the first two, it is ready. */
struct investigation {
    struct analysis *analysis;
    struct findings *findings;
    struct directory directory;
    LI_VECTOR(struct account) accounts; /* people first, and then system accounts */
    size_t rules_surveyed;              /* to shorten examples */
    bool has_listed_accounts, has_given_up;
};

void investigation_close(struct investigation *investigation);

#define AUTO_INVESTIGATION __attribute__((cleanup(investigation_close))) struct investigation

struct claim {
    struct question question;
    /* Whether the verdicts are those that the finding is about. */
    bool (*is_shown_by)(const struct claim *claim, struct analysis *analysis,
                        const struct example *example);
    void *context;
};

/* Possible only once an example has been confirmed. It, or the obstacle, is left in the world. */
enum outcome find_example(struct investigation *investigation, const struct claim *claim,
                          struct example *example);

/* "QUESTION, because" and the obstacle's words, from the arena of the findings. */
const char *undecided_message(struct investigation *investigation, const char *question,
                              enum obstacle obstacle);

/* Lists the present accounts that the claim can hold of, if the finding will be shown. */
void find_accounts(struct investigation *investigation, const struct claim *claim,
                   struct finding *finding);

/* Whether enough has been found that a search may skip the rest, and so `is_cut_short`. */
bool has_enough(struct investigation *investigation, size_t effort);

/* Whether the work has run out, which it reports once. */
bool must_give_up(struct investigation *investigation);

#endif
