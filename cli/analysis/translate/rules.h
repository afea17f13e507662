/* The permits, the forbids or the `always` forbids of one policy, as formulas. */
#ifndef CLI_ANALYSIS_TRANSLATE_RULES_H
#define CLI_ANALYSIS_TRANSLATE_RULES_H

#include "cli/analysis/solve/box_tree.h"
#include "engine/syntax/program.h"

/* The two formulas of a `struct truth`. */
enum level {
    SURE,
    MAYBE,
    LEVELS
};

struct rule {
    const struct li_statement *statement;
    uint32_t number; /* among the program's statements */
    formula holds[LEVELS];
    /* A bit for each condition that many rules share: see search.h. */
    uint64_t traits, traits_tried, traits_excluded;
    formula settled_by; /* the levels are known to agree where this holds; ALWAYS says nothing */
};

/* Zeroed, it is empty. Add to the list and then index it. */
struct rules {
    LI_VECTOR(struct rule) list;
    bool has_doubts; /* for some rule, the two levels differ */
    struct map formulas[LEVELS];
    struct tree all[LEVELS];

    /* A rule that needs a rare fact, such as one group, is filed under it. */
    struct map last_needing;
    LI_VECTOR(struct need) needs;
    struct tree others[LEVELS];
};

void rules_index(struct rules *rules, struct space *space);
void rules_free(struct rules *rules);

/* Adds the places in the list of up to `most` rules that hold in the world. */
void add_rules_that_hold(const struct rules *rules, enum level level, struct space *space,
                         struct world *world, size_t most, struct ids *found);

#endif
