/* Warns the sessions that the policy now refuses, and ends those that it still refuses later. */
#ifndef CLI_STATE_ENFORCE_H
#define CLI_STATE_ENFORCE_H

#include "cli/state/roll.h"

/* Returns once no session is under warning. `grace` is in seconds. */
enum status enforce_sessions(struct roll *roll, struct li_zone zone, int64_t grace, bool as_json);

#endif
