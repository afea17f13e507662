/* What lies around the mount: ways past it for users, and ways into it for the guard itself. */
#ifndef GUARD_MOUNTING_SURROUNDINGS_H
#define GUARD_MOUNTING_SURROUNDINGS_H

#include <stdbool.h>

bool can_users_reach_source(void);

/* Whether some file of the policy lies there. True, too, if no policy has loaded to tell. */
bool may_hold_policy(const char *directory);

/* Whether the mount will cover a policy or account file. Call it before mounting. */
bool will_mount_cover_own_files(void);

/* Moves to a mount namespace without the mount, where those files are as they were before it. */
int step_out_from_mount(void);

#endif
