/* What the commands on grants and sessions may touch, given who runs them. */
#ifndef CLI_STATE_AUTHORITY_H
#define CLI_STATE_AUTHORITY_H

#include "cli/command.h"
#include "cli/common/inquiry.h"

struct authority {
    struct li_arena arena;
    const char *directory; /* of the state, absolute */
    struct li_zone zone;
    uid_t caller;
    /* The caller has root's powers on loan, so the installed policy says what they may do. */
    bool is_delegated;
};

/*
 * Refuses a delegated caller each option that would put something of theirs in place of what is
 * installed, before any file that it names is read. False after reporting; close it either way.
 */
bool authority_open(struct authority *authority, const struct arguments *arguments);
void authority_close(struct authority *authority);

#define AUTO_AUTHORITY __attribute__((cleanup(authority_close))) struct authority

/* NULL after reporting. */
const char *authority_caller_name(struct authority *authority);

/* Opens the policy of the command line, on the state directory. False after reporting. */
bool authority_open_policy(const struct authority *authority, const struct arguments *arguments,
                           struct policy *policy, struct inquiry *inquiry);

/* Asks whether the granter may give this. Says and logs why not, as a refusal to `verb`. */
enum status ask_to_grant(struct inquiry *inquiry, const char *verb, const char *user,
                         const struct li_grant *grant);

#endif
