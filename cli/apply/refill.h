/*
 * Replaces a policy where two names cannot be exchanged: on NFS, or in a lower layer of overlayfs,
 * whose directories cannot be renamed at all.
 *
 * The old policy is first linked as .NAME.copy, which becomes .NAME.old once it is whole. A file is
 * then replaced by one rename. A directory is emptied and filled again behind a barrier, a file
 * that does not load: a reader sees the old policy, an error, or the new one, and never a part.
 */
#ifndef CLI_APPLY_REFILL_H
#define CLI_APPLY_REFILL_H

#include "cli/apply/destination.h"

/* Each needs the lock, and returns false after reporting. */
bool refill_from(const struct destination *destination, const char *source);

/* Puts the old policy back if a refill was cut short, and else keeps it as the previous one. */
bool refill_tidy(const struct destination *destination);

#endif
