/*
 * Where a policy is installed. Beside the policy NAME lie NAME.previous, the lock .NAME.lock and,
 * during an apply, the draft .NAME.new. Only one rename ever changes what NAME is, so an
 * interruption leaves the old policy or the new; whoever next takes the lock tidies up.
 */
#ifndef CLI_APPLY_DESTINATION_H
#define CLI_APPLY_DESTINATION_H

#include <fts.h>

#include "cli/common/strings.h"

/* Zeroed, it is closed. */
struct site {
    struct li_arena arena;
    const char *folder, *policy, *previous, *draft, *lock_path; /* without symbolic links */
    bool is_file;                                               /* rather than a directory */
    bool is_locked;
    int lock;
};

/* Each returns false after reporting. Locating changes nothing; the rest need the lock. */
bool site_locate(struct site *site, const char *policy);
bool site_lock(struct site *site);
bool site_discard_draft(const struct site *site);
bool site_install_draft(struct site *site);
bool site_roll_back(const struct site *site);

void site_close(struct site *site);

#define AUTO_SITE __attribute__((cleanup(site_close))) struct site

/* Visits all that is at `top`, if anything, until `visit` returns false. False after reporting. */
bool walk_tree(const char *top, bool (*visit)(void *context, const FTSENT *entry), void *context);

/* Reports "cannot VERB PATH" with errno's reason, and returns false. */
bool cannot(const char *verb, const char *path);

#endif
