/* Goes through the decisions in a log, which may be gzipped. */
#ifndef CLI_REVIEW_REPLAY_LOG_FILE_H
#define CLI_REVIEW_REPLAY_LOG_FILE_H

#include "cli/review/replay/log_line.h"

struct log_reader {
    void (*take)(struct log_reader *reader, const struct logged *logged);
    struct li_zone zone;
    size_t damaged, lost; /* lines that could not be read; records that the guard dropped */
};

/* "-" is standard input. False after reporting that it could not be read to its end. */
bool read_log_file(struct log_reader *reader, const char *path);

#endif
