/* The time that begins a line of syslog, or of journalctl's short formats. */
#ifndef CLI_REVIEW_REPLAY_STAMP_H
#define CLI_REVIEW_REPLAY_STAMP_H

#include "cli/review/replay/log_line.h"

/* Returns what follows the stamp, or NULL if the line does not begin with one. */
const char *read_stamp(const char *line, struct log_clock clock, int64_t *time);

#endif
