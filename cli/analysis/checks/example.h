/* A world as the arguments of `lithium query`, and what the real evaluator makes of them. */
#ifndef CLI_ANALYSIS_CHECKS_EXAMPLE_H
#define CLI_ANALYSIS_CHECKS_EXAMPLE_H

#include "cli/analysis/checks/aspects.h"

struct replay {
    enum li_verdict verdict;
    uint32_t rule, permit; /* the statements that decided, or LI_NONE */
    const char *command;   /* NULL where the policy does not declare the action */
    const struct setting *settings;
    size_t setting_count;
    bool shows_credentials;
};

struct example {
    const char *description, *subject, *action;
    struct replay replays[2]; /* for each model */
    size_t replay_count;
};

/* Of the analysis's world. Its strings are from `arena`. False if it cannot be put to a policy. */
bool replay_world(struct analysis *analysis, struct li_arena *arena, struct example *example);

/* Does that again with only the flags that the verdicts need. */
void shorten_example(struct analysis *analysis, struct li_arena *arena, struct example *example);

/* What the first policy would say of the world without its plain forbids. */
enum li_verdict replay_without_forbids(struct analysis *analysis);

/* Whether the world rests on a condition that the analysis could not see into. */
bool rests_on_opaque(const struct world *world);

/* What kept it from seeing into the first such condition, or NO_OBSTACLE. */
enum obstacle obstacle_in(const struct world *world);

/* The end of a sentence that begins "cannot decide whether ..., because". */
const char *obstacle_words(enum obstacle obstacle);

/* The action with unknown arguments, or none. */
term action_of_world(struct analysis *analysis);

/* A credential that the world shows, as --fact takes it. */
void print_credential(struct li_text *out, struct world *world, formula ground);

/* States these aspects as far as the model's policy asks about them. False if flags cannot. */
bool state_world(struct analysis *analysis, const struct model *model, unsigned aspects,
                 struct circumstances *circumstances);

/* "someone in both staff and interns, by sshd from 10.0.0.1, Monday 08:00" */
void describe_world(struct li_text *out, struct analysis *analysis,
                    const struct circumstances *circumstances);

#endif
