/* Reads one line of a log: the module's, in syslog or from journalctl, or the guard's. */
#ifndef CLI_REVIEW_REPLAY_LOG_LINE_H
#define CLI_REVIEW_REPLAY_LOG_LINE_H

#include "cli/common/strings.h"
#include "engine/lithium.h"
#include "engine/values/zone.h"

/* What is needed for a stamp that leaves out its zone or its year. */
struct log_clock {
    struct li_zone zone;
    int64_t written; /* no line is much later than this */
};

struct logged {
    struct li_request request; /* its host is the one that logged it, or NULL */
    enum li_verdict verdict;
    size_t count; /* syslog folds repeats; for LINE_OF_LOSS, how many records were lost */
    uint32_t sessions;
    bool has_more_methods;   /* the request lists only the first ways of authenticating */
    bool is_unauthenticated; /* from an auth stack, where anyone can try any name */
};

enum line_kind {
    LINE_OF_OTHERS, /* also one of ours that is no decision on a login or a file */
    LINE_OF_DECISION,
    LINE_OF_LOSS,
    LINE_DAMAGED,
};

/*
 * Only the very start of a message is believed, so that text which another program quotes is never
 * taken for a decision. The strings of `logged` are in `arena`.
 */
enum line_kind read_log_line(const char *line, struct log_clock clock, struct li_arena *arena,
                             struct logged *logged);

#endif
