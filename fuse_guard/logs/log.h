/*
 * Where messages and audit records go. Once started, a thread of its own does the writing, so a
 * slow disk or a stuck syslog holds nothing up; what does not fit in its queue is counted.
 */
#ifndef GUARD_LOGS_LOG_H
#define GUARD_LOGS_LOG_H

#include <syslog.h>

#include "engine/base/text.h"

/* Opens the audit file, if there is one. Call it before mounting. */
int log_open(void);

int log_start(void);

/* Writes what is queued, unless that takes too long. */
void log_stop(void);

/* To standard error and syslog. Control characters are escaped. */
void log_message(int priority, const char *format, ...) LI_PRINTF(2, 3);

/* One line of JSON, to the audit file or else syslog. NULL counts a record that was lost. */
void log_record(int priority, const char *json);

#endif
