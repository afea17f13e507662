/* In: the clauses and facts of one unit. Out: its indexes, ready to be written to the image. */
#ifndef LI_COMPILE_FILING_H
#define LI_COMPILE_FILING_H

#include "engine/compile/shelving.h"

/* The caller sets the first three fields, and zeroes the rest. */
struct li_filing {
    const struct li_provenance *provenances;
    const struct li_signature *symbols;
    size_t symbol_count;
    struct li_index_builder indexes[LI_INDEXES];
    struct li_shelf_builder shelves;
    struct li_relation *relations; /* LI_SENSES for each symbol */
    struct li_summary summary;
};

/* Does not use the translation's program. False when the work has stopped. */
bool li_file(struct li_filing *filing, const struct li_translation *translation);
void li_filing_free(struct li_filing *filing);

/* The part of that which is in lists.c. The facts must have been filed. */
void li_shelve_lists(struct li_filing *filing, const struct li_clauses *clauses,
                     struct li_demands *demands);

#endif
