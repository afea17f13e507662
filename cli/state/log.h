/* What the commands on grants and sessions tell syslog, in the form of the module's lines. */
#ifndef CLI_STATE_LOG_H
#define CLI_STATE_LOG_H

/* After `event` come pairs of a name and a value, and then NULL. A NULL value is left out. */
void log_event(const char *event, ...) __attribute__((sentinel));

#endif
