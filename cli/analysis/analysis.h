/* One policy, or two to be compared, made ready for questions about all possible requests. */
#ifndef CLI_ANALYSIS_ANALYSIS_H
#define CLI_ANALYSIS_ANALYSIS_H

#include "cli/analysis/solve/lists.h"
#include "cli/analysis/translate/translator.h"
#include "cli/common/policy.h"
#include "cli/common/progress.h"

struct analysis_options {
    const char *zone; /* as --zone gave it, or NULL */
    int64_t present;
    bool is_exhaustive;   /* no limit on the work, or on how much is reported */
    bool reads_both_ways; /* see translate/two_way_rules.h; two policies always are */
    bool doubts_groups;   /* any group may be missing, and not only those that `is_group` tests */
};

/* One policy as formulas. */
struct model {
    const struct policy *policy;
    struct translator translator;
    struct rules rules[SENSES];
    /*
     * The permits again, in the same order, where they apply by a clean proof and so can grant. If
     * that is wherever they apply, this points to rules[AFFIRMED].
     */
    struct rules *granting;
    struct rules clean;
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
    struct lists lists;
    struct ids traits;
    struct map list_aspects; /* see checks/aspects.c */
    struct world world;      /* the last that was found */
    int64_t work_left;
};

void analysis_open(struct analysis *analysis, const struct policy *policies, size_t count,
                   struct analysis_options options, struct progress *progress);
void analysis_close(struct analysis *analysis);

/* That the request is to do this built-in action. */
formula is_action(struct store *store, enum li_action action);

bool is_open_rule(const struct rule *rule);

/* Adds the atom's lookups, and the atom itself if it says that a user or a file is missing. */
void note_attributes(const struct store *store, formula atom, struct ids *lookups,
                     struct ids *presences);

#endif
