/* What a line of pam_lithium.so is told, read as pam_lithium(8) describes it. */
#ifndef CLI_STACKS_MODULE_LINE_H
#define CLI_STACKS_MODULE_LINE_H

#include "cli/stacks/stack.h"

#define MODULE "pam_lithium.so"

struct module_line {
    li_strings policies; /* never empty */
    li_strings rescued;
    const char *state;        /* or NULL */
    const char *bad_argument; /* which fails every login; or NULL */
    bool is_permissive, admits_unregulated, tracks;
    const char *ask; /* the action that it asks about, in place of the login; or NULL */
};

/* The lists are put in `arena`. False for a line of another module. */
bool module_line_read(struct li_arena *arena, const struct step *step, struct module_line *line);

/* The same, but false for a line with ask= too. A gate is a line that judges the login. */
bool gate_read(struct li_arena *arena, const struct step *step, struct module_line *line);

bool have_same_policy(const struct module_line *left, const struct module_line *right);

#endif
