/* What lies around the mount: ways past it for users, and ways into it for the guard itself. */
#ifndef GUARD_MOUNTING_SURROUNDINGS_H
#define GUARD_MOUNTING_SURROUNDINGS_H

#include <stdbool.h>

bool can_users_reach_source(void);

/* Whether the policy's files or the grants lie there. True, too, if no policy has loaded to tell.
 */
bool may_hold_policy(const char *directory);

/* Whether the mount will cover a policy or account file. Call it before mounting. */
bool will_mount_cover_own_files(void);

/* Takes away the top mount at the mount point, even if it is in use. */
int detach_mount(void);

/* Moves to a mount namespace without the mount, where those files are as they were before it. */
int step_out_from_mount(void);

#endif
