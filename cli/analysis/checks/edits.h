/* The statements that one of two policies has and the other lacks, going by their text. */
#ifndef CLI_ANALYSIS_CHECKS_EDITS_H
#define CLI_ANALYSIS_CHECKS_EDITS_H

#include "cli/analysis/report/findings.h"
#include "cli/analysis/translate/translator.h"

struct edits {
    const struct li_program *program;
    struct map statements;                              /* by address */
    LI_VECTOR(const struct li_statement *) definitions; /* the facts and rules among them */
};

void find_edits(struct edits edits[static 2], struct translator *first, struct translator *second);
void edits_free(struct edits *edits);

bool is_edited(const struct edits *edits, const struct li_statement *statement);

/* Cites the first few that define a predicate on which a statement of `owner` rests. */
void cite_edits_behind(struct finding *finding, const char *role, const struct edits *edits,
                       const struct translator *owner, const struct li_statement *statement);

#endif
