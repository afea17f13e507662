/* Ends a session through logind, which knows all of its processes by their control group. */
#ifndef CLI_STATE_LOGIND_H
#define CLI_STATE_LOGIND_H

#include <stdbool.h>
#include <sys/types.h>

/* False unless logind has a session with that very leader: sudo's lies within another's. */
bool logind_terminate(pid_t leader);

#endif
