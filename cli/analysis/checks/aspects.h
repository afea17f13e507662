/*
 * Which parts of the machine and the moment an example must state. What a command leaves unstated
 * is taken from wherever it is pasted, so a flag may go only if no value of it changes a verdict.
 */
#ifndef CLI_ANALYSIS_CHECKS_ASPECTS_H
#define CLI_ANALYSIS_CHECKS_ASPECTS_H

#include "cli/analysis/analysis.h"

/* Each attribute is an aspect too, and has the bit of its own number. */
enum aspect {
    ASPECT_GROUPS = 1 << ATTRIBUTES,
    ASPECT_NETGROUPS = ASPECT_GROUPS << 1,
    ASPECT_HOST_NETGROUPS = ASPECT_GROUPS << 2,
    ASPECT_GRANTS = ASPECT_GROUPS << 3,
    ASPECT_USERS = ASPECT_GROUPS << 4, /* who has an account */
    ASPECT_FILES = ASPECT_GROUPS << 5, /* what exists */
    ASPECT_TIME = ASPECT_GROUPS << 6,
    ASPECT_HOST = ASPECT_GROUPS << 7,
    ALL_ASPECTS = (ASPECT_GROUPS << 8) - 1
};

unsigned aspects_of_atom(const struct store *store, const struct node *atom);

/* Aspects of the analysis's world that are enough to settle every policy's verdict. */
unsigned needed_aspects(struct analysis *analysis);

#endif
