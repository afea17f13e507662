/* One run of apply, and what it tells the caller about the policy and the machine. */
#ifndef CLI_APPLY_VETTING_H
#define CLI_APPLY_VETTING_H

#include "cli/apply/lockout.h"
#include "cli/apply/revisions.h"

struct application {
    const char *target;
    bool force, strict, dry_run, rollback;
    size_t steps_back; /* 0 until the caller or find_way_back has chosen */
    struct gate_terms terms;
    struct destination destination;
    struct revisions revisions;
    const char *rollback_path;
    struct policy old, new; /* the old one is closed if it does not load */
    struct parts installed, checked;
    struct li_arena arena;
    li_strings objections; /* in the arena */
    bool is_changed;       /* or would be, but for the dry run */
};

/* Prints the review of the new policy and notes the objections. False if they stop it. */
bool vet_policy(struct application *application);

/* Prints what `lithium doctor` finds, if this is the machine's policy. */
void warn_of_machine(const struct application *application);

#endif
