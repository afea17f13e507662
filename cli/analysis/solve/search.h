/* Finds a request that meets a formula, and to which some or none of a set of rules apply. */
#ifndef CLI_ANALYSIS_SOLVE_SEARCH_H
#define CLI_ANALYSIS_SOLVE_SEARCH_H

#include "cli/analysis/analysis.h"
#include "cli/analysis/solve/solver.h"

enum {
    MOST_DEMANDS = 2 * (SENSES + 1) * LEVELS
};

struct demand {
    struct rules *rules;
    enum level level;
    bool wants_some; /* or else none */
};

struct question {
    formula base;
    struct demand demands[MOST_DEMANDS];
    size_t demand_count;
    const struct knowledge *knowledge; /* or NULL */
    bool wants_plain;                  /* it is for people to read */
};

/* What is found, or else the obstacle, is left in the analysis's world. */
enum outcome find_world(struct analysis *analysis, const struct question *question);
enum outcome can_hold(struct analysis *analysis, formula f);

/*
 * Goes through the rules that might hold together with a formula. Boxes rule most out. For the
 * rest, a trait is a condition that many rules share: once it is known to exclude a rule, so does
 * every rule that has it.
 */
struct partners {
    struct analysis *analysis;
    struct rules *rules;
    enum level level;
    struct rule base;
    struct cursor cursor;
};

struct partners partners_of(struct analysis *analysis, formula base, struct rules *rules,
                            enum level level);
struct rule *next_partner(struct partners *partners);

/* Learns what it can from a rule that turned out not to be one. */
void reject_partner(struct partners *partners, struct rule *rule);

void find_traits(struct analysis *analysis);

#endif
