/*
 * Where a policy is installed. Beside the policy NAME lie NAME.previous, the lock .NAME.lock and,
 * during an apply, the staged copy .NAME.new. Only one rename ever changes what NAME is, so an
 * interruption leaves the old policy or the new; whoever next takes the lock tidies up. Where the
 * file system cannot exchange two names, refill.h does the work.
 */
#ifndef CLI_APPLY_DESTINATION_H
#define CLI_APPLY_DESTINATION_H

#include "cli/apply/tree.h"
#include "cli/common/strings.h"

/* Zeroed, it is closed. */
struct destination {
    struct li_arena arena;
    const char *folder, *policy, *previous, *staged, *lock_path; /* without symbolic links */
    const char *unfinished, *displaced;                          /* see refill.h */
    const char *revision_prefix, *next_revision, *notes;         /* see revisions.h */
    bool is_rehearsal;                                           /* see rehearsal.h */
    bool is_file;                                                /* rather than a directory */
    bool is_locked;
    int lock;
};

/* Each returns false after reporting. Locating changes nothing; the rest need the lock. */
bool destination_locate(struct destination *destination, const char *policy);
bool destination_lock(struct destination *destination);
bool destination_tidy(const struct destination *destination);
bool destination_move(const struct destination *destination, const char *from, const char *to);
bool destination_discard_staged(const struct destination *destination);
bool destination_install_staged(struct destination *destination);
bool destination_roll_back(const struct destination *destination);

void destination_close(struct destination *destination);

#define AUTO_DESTINATION __attribute__((cleanup(destination_close))) struct destination

#endif
