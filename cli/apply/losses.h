/* Who would lose what a machine does unattended, or on the way to root. */
#ifndef CLI_APPLY_LOSSES_H
#define CLI_APPLY_LOSSES_H

#include "cli/apply/lockout.h"

/*
 * Names the existing accounts that `new` refuses cron, root's su, sudo, user services or their
 * login screen, where `old` admits them. Without an `old`, everyone has all of those.
 */
void show_losses(const struct policy *old, const struct policy *new, struct gate_terms terms);

#endif
