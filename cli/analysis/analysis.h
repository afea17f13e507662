/* One policy, or two to be compared, made ready for questions about all possible requests. */
#ifndef CLI_ANALYSIS_ANALYSIS_H
#define CLI_ANALYSIS_ANALYSIS_H

#include "cli/analysis/translate/rules.h"
#include "cli/analysis/translate/translator.h"
#include "cli/common/policy.h"
#include "cli/common/progress.h"

struct analysis_options {
    const char *zone; /* as --zone gave it, or NULL */
    int64_t present;
    bool is_exhaustive; /* no limit on the work, or on how much is reported */
};

struct model {
    const struct policy *policy;
    struct translator translator;
    struct rules rules[SENSES];
    struct map actions; /* from a value of THE_ACTION to the action with unknown arguments */
};

enum {
    MOST_TRAITS = 64
};

/* While it is open it must not move. */
struct analysis {
    struct analysis_options options;
    struct progress *progress;
    struct store store;
    struct interests interests;
    struct model models[2];
    size_t model_count;

    /* What the rules ask of the machine and the moment, which an example must therefore state. */
    unsigned relations; /* a bit for each */
    bool asks_time, asks_host;
    struct ids lookups, presences; /* terms; and facts about what is missing */
    struct space space;
    struct ids traits;
    struct world world; /* the last that was found */
    int64_t work_left;
};

void analysis_open(struct analysis *analysis, const struct policy *policies, size_t count,
                   struct analysis_options options, struct progress *progress);
void analysis_close(struct analysis *analysis);

/* That the request is to do this built-in action. */
formula is_action(struct store *store, enum li_action action);

bool is_open_rule(const struct rule *rule);

#endif
