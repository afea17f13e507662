/* What an analysis found, and how it is told. */
#ifndef CLI_ANALYSIS_REPORT_FINDINGS_H
#define CLI_ANALYSIS_REPORT_FINDINGS_H

#include "cli/analysis/checks/example.h"
#include "cli/common/json.h"

enum {
    /* Without --all, a report shows so many groups, and a search stops at about so many. */
    FINDINGS_SHOWN = 20,
    FINDINGS_SOUGHT = 1000,
};

enum finding_kind {
    FINDING_CONFLICT,
    FINDING_INCONSISTENT,
    FINDING_GRANT_FROM_FORBID,
    FINDING_GAIN,
    FINDING_LOSS,
    FINDING_CHANGE,
    FINDING_VIOLATION,
    FINDING_UNDECIDED,
    FINDING_KINDS
};

struct citation {
    const char *role;
    const struct li_program *program;
    const struct li_statement *statement;
};

/* Its strings are from the arena of the findings that it is added to. */
struct finding {
    enum finding_kind kind;
    const char *message;
    LI_VECTOR(struct citation) citations; /* the first is the one that it is about */
    struct example example;               /* without a subject where there is none */
    bool has_accounts, has_more_accounts;
    li_strings accounts;
    li_strings cures;
};

/* Zeroed, there are none. */
struct findings {
    struct li_arena arena;
    LI_VECTOR(struct finding) found, undecided;
    size_t counts[FINDING_KINDS];
    size_t effort;     /* spent on them, in ordinary findings */
    bool is_cut_short; /* there may be more */
};

void cite(struct finding *finding, const char *role, const struct li_program *program,
          const struct li_statement *statement);

/* Takes over the finding's lists. */
void add_finding(struct findings *findings, struct finding *finding);

const char *cited_file(struct citation citation);

/* Adds to a list such as "2 conflicts, 1 undecided". */
void add_counts(struct li_text *out, const size_t counts[static FINDING_KINDS]);

/* On standard output, each group after a blank line. With `shows_all`, each finding in full. */
void show_findings(const struct findings *findings, bool shows_all);

/* Puts the found ones under `key`, and adds "undecided" and "complete". */
void put_findings(json_t *report, const char *key, const struct findings *findings);

void findings_free(struct findings *findings);

#define AUTO_FINDINGS __attribute__((cleanup(findings_free))) struct findings

#endif
