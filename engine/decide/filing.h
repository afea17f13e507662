/* Builds the indexes of one unit, by the keys of keys.h. */
#ifndef LI_DECIDE_FILING_H
#define LI_DECIDE_FILING_H

#include "engine/decide/image.h"

/* Zeroed before use. */
struct li_filing {
    struct li_index_builder indexes[LI_INDEXES];
    struct li_relation *relations; /* LI_SENSES for each symbol */
    struct li_summary summary;
};

/* False when the work has stopped. */
bool li_file(struct li_filing *filing, const struct li_translation *translation,
             struct li_statement *const *statements);
void li_filing_free(struct li_filing *filing);

#endif
