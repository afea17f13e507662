/* Every PAM service of a machine, with how far it enforces the policy. */
#ifndef CLI_STACKS_SURVEY_H
#define CLI_STACKS_SURVEY_H

#include "cli/stacks/gating.h"

struct surveyed {
    struct service service;
    struct gating gating;
};

/* A line of pam_lithium.so, once for each service that runs it. */
struct surveyed_line {
    const struct surveyed *in;
    const struct stack *stack;
    const struct step *step;
    struct module_line line;
};

/* Zeroed, it is empty. Its strings belong to the files that it was taken of. */
struct survey {
    LI_VECTOR(struct surveyed) services; /* in order */
    LI_VECTOR(struct surveyed_line) lines;
};

/* Replaces what `survey` held. False after reporting that the directory cannot be listed. */
bool survey_take(struct survey *survey, struct pam_files *files);
void survey_free(struct survey *survey);

#define AUTO_SURVEY __attribute__((cleanup(survey_free))) struct survey

/* NULL if there is no such file. */
const struct surveyed *survey_find(const struct survey *survey, const char *name);

/* Prints the services of each status. */
void survey_show(const struct survey *survey);

#endif
