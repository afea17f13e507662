/* Warns the user of a session, and ends it. */
#ifndef CLI_STATE_ENDING_H
#define CLI_STATE_ENDING_H

#include "cli/state/session_record.h"

/* Writes a line to each terminal of the session. It never waits for one. */
void tell_session(const struct session_record *record, uid_t user, const char *message);

/* Returns NULL once none of its processes is left, or else what went wrong. */
const char *end_session(const struct session_record *record, uid_t user);

#endif
