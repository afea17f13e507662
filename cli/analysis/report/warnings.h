/* Takes the diagnostics of a check: prints the first few of each kind, and counts them all. */
#ifndef CLI_ANALYSIS_REPORT_WARNINGS_H
#define CLI_ANALYSIS_REPORT_WARNINGS_H

#include "cli/common/json.h"
#include "cli/common/progress.h"
#include "cli/common/strings.h"

/* Zeroed but for the first three, it has none. */
struct warnings {
    struct progress *progress;
    bool shows_all;
    json_t *errors, *list; /* arrays to add them to, or NULL */

    struct li_arena arena;
    LI_VECTOR(struct tally) tallies;
    size_t count;
    bool is_hiding; /* the last warning, and so its notes */
};

struct li_reporter warnings_reporter(struct warnings *warnings);
size_t count_warnings(const struct warnings *warnings, const char *code);

/* Says how many were not printed. */
void summarise_warnings(const struct warnings *warnings);

void warnings_free(struct warnings *warnings);

#endif
