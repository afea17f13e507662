/* Sorts findings into groups, one for each rule or edit that an administrator would look at. */
#ifndef CLI_ANALYSIS_REPORT_GROUPING_H
#define CLI_ANALYSIS_REPORT_GROUPING_H

#include "cli/analysis/report/findings.h"

typedef LI_VECTOR(const struct finding *) finding_group;
typedef LI_VECTOR(finding_group) finding_groups;

/* The groups, and the findings within each, keep the order in which they were found. */
finding_groups group_findings(const struct finding *list, size_t count);

/* `places` remembers which group has which key. */
void add_to_group(finding_groups *groups, struct map *places, uint64_t key,
                  const struct finding *finding);

void finding_groups_free(finding_groups *groups);

/* Whether `diff` cites the statement as one that was added or removed. */
bool is_edit(struct citation citation);

#endif
