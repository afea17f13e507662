/* Builds the indexes of one unit, by the keys of keys.h. */
#ifndef LI_COMPILE_FILING_H
#define LI_COMPILE_FILING_H

#include "engine/compile/image.h"

/* The caller sets the first two fields, and zeroes the rest. */
struct li_filing {
    const struct li_provenance *provenances;
    size_t symbol_count;
    struct li_index_builder indexes[LI_INDEXES];
    struct li_relation *relations; /* LI_SENSES for each symbol */
    struct li_summary summary;
};

/* Does not use the translation's program. False when the work has stopped. */
bool li_file(struct li_filing *filing, const struct li_translation *translation);
void li_filing_free(struct li_filing *filing);

#endif
