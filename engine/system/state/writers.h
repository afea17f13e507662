/* What those who write to a state directory share: making it, and taking turns. */
#ifndef LI_SYSTEM_STATE_WRITERS_H
#define LI_SYSTEM_STATE_WRITERS_H

#include "engine/base/text.h"
#include "engine/lithium.h"

enum {
    LI_PUBLIC_MODE = 0644,
    LI_PRIVATE_MODE = 0600
};

/*
 * Opens a trusted directory, and makes it if only it is missing. -1, after adding the reason to
 * `problem`.
 */
int li_state_make_directory(const char *path, struct li_text *problem);

/* Each turn is one byte of the file `lock`. The logins of one user share a turn. */
#define LI_TURN_OF_GRANTS ((off_t)0)
#define LI_TURN_OF_USER(uid) ((off_t)(uid) + 1)

/*
 * Waits for a turn, which lasts until the returned descriptor is closed. Only the file's owner can
 * open it, so nobody else can hold a turn. -1 with errno, which is ETIMEDOUT after `patience_ms`.
 */
int li_state_take_turn(int directory, off_t turn, int64_t patience_ms);

#endif
