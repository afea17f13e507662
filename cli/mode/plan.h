/* Works out, in memory, the edits that bring PAM's services to a mode. */
#ifndef CLI_MODE_PLAN_H
#define CLI_MODE_PLAN_H

#include "cli/stacks/survey.h"

/* Where Debian's services get their `account` lines. */
#define COMMON_ACCOUNT "common-account"

struct wish {
    enum gating_status status; /* absent, permissive or enforced */
    li_strings services;       /* none: every service */
};

/* Zeroed, it is empty. */
struct plan {
    struct pam_files files; /* as they would be */
    struct survey survey;   /* of those */
    bool has_unshared;      /* a line that services shared now stands in the file of each */
};

/* Replaces what `plan` held, starting from the files on disk. False after reporting. */
bool plan_make(struct plan *plan, const struct wish *wish);
void plan_free(struct plan *plan);

#define AUTO_PLAN __attribute__((cleanup(plan_free))) struct plan

/* Whether `after` is what was wished, and breaks nothing that worked `before`. Reports why not. */
bool fulfils_wish(const struct survey *before, const struct survey *after, const struct wish *wish);

#endif
