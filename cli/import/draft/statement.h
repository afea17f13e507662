/* Writes a draft's statements as a person would. */
#ifndef CLI_IMPORT_DRAFT_STATEMENT_H
#define CLI_IMPORT_DRAFT_STATEMENT_H

#include "cli/import/draft/cond.h"

enum {
    POLICY_COLUMNS = 100
};

/* A clause, permit or forbid with that bound of its condition, and without a final newline. */
void write_statement(struct li_text *out, const struct entry *entry, enum bound bound);

void write_declaration(struct li_text *out, const struct predicate *predicate, enum bound bound);

#endif
