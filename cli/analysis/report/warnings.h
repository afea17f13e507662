/* Gathers the diagnostics of a check, to be shown after its findings with like ones tallied. */
#ifndef CLI_ANALYSIS_REPORT_WARNINGS_H
#define CLI_ANALYSIS_REPORT_WARNINGS_H

#include "cli/common/json.h"
#include "cli/common/map.h"
#include "cli/common/strings.h"
#include "engine/syntax/program.h"

/* Zeroed, it has none. */
struct warnings {
    struct li_arena arena;
    LI_VECTOR(struct kept_diagnostic) list;
    struct map seen, files;
    bool is_repeat; /* the last warning, and so its notes */
};

struct li_reporter warnings_reporter(struct warnings *warnings);

/* Drops those that a comment in the program silences, and puts the rest in order of position. */
void settle_warnings(struct warnings *warnings, const struct li_program *program);

/* Those with that code or, for NULL, all. */
size_t count_warnings(const struct warnings *warnings, const char *code);

/* On standard error. Errors are always shown in full. */
void show_warnings(const struct warnings *warnings, bool shows_all);

/* An array of all that have the severity. */
json_t *json_warnings(const struct warnings *warnings, enum li_severity severity);

void warnings_free(struct warnings *warnings);

#endif
