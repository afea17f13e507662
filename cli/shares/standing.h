/* What a user may do at a real path, as the guard that serves it says. */
#ifndef CLI_SHARES_STANDING_H
#define CLI_SHARES_STANDING_H

#include <jansson.h>
#include <pwd.h>

#include "engine/base/arena.h"

/*
 * The guard's answer, as lithium-guard(8) describes it, with "file" for the real path. An action
 * that the file's mode refuses has "allowed" false and "mode_refuses" true. `user` is NULL for
 * the caller. NULL after reporting.
 */
json_t *standing_ask(const char *path, const struct passwd *user);

/* The exact bytes of a text in the answer, or NULL if it has none. */
const char *standing_text(const json_t *object, const char *key, struct li_arena *arena);

#endif
