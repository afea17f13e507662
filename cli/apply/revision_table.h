/* What `lithium apply --history` prints. */
#ifndef CLI_APPLY_REVISION_TABLE_H
#define CLI_APPLY_REVISION_TABLE_H

#include "cli/apply/destination.h"

/* False after reporting. */
bool show_revisions(const struct destination *destination, bool as_json);

#endif
