/* Who is behind a command that runs as root. */
#ifndef CLI_STATE_CALLER_H
#define CLI_STATE_CALLER_H

#include <stdbool.h>
#include <sys/types.h>

/*
 * The user who became root through sudo or the like, or 0 for someone who logged in as root or gave
 * su its password. Where sudo is nested, it is the first to have called it. False after reporting.
 */
bool find_caller(uid_t *caller);

#endif
