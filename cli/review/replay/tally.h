/* Decides logged requests again, and counts like ones that are refused or have changed. */
#ifndef CLI_REVIEW_REPLAY_TALLY_H
#define CLI_REVIEW_REPLAY_TALLY_H

#include "cli/common/inquiry.h"
#include "cli/review/replay/log_file.h"
#include "cli/state/history.h"

/* Requests that differ only in their time and terminal, and got the same verdicts. */
struct batch {
    struct li_request request; /* the first of them */
    enum li_verdict logged, verdict;
    struct li_rule rule, permit;
    const char *problem;
    size_t count;
    int64_t first, last;
    bool is_unauthenticated;
};

/* Zeroed but for the inquiry, it is ready. */
struct tally {
    struct log_reader reader;
    struct inquiry *inquiry;
    struct history history; /* of grants */
    bool has_files;         /* the inquiry's root is the guard's source */
    size_t requests, refused, changed, errors, without_files;
    LI_VECTOR(struct batch) batches;
    struct li_table table;
    struct li_arena arena;
};

/* False after reporting. */
bool tally_log(struct tally *tally, const char *path);

/* By verdict, rule and logged verdict, and then the most frequent first. No more can be added. */
void tally_sort(struct tally *tally);

void tally_free(struct tally *tally);

#define AUTO_TALLY __attribute__((cleanup(tally_free))) struct tally

#endif
