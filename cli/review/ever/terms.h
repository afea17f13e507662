/* Finds the words, the hours and the end of what a formula asks. */
#ifndef CLI_REVIEW_EVER_TERMS_H
#define CLI_REVIEW_EVER_TERMS_H

#include "cli/review/ever/rights.h"

/* From `arena`. `action` is as for word_conditions(). */
struct terms *find_terms(struct reach *reach, struct li_arena *arena, term action, formula f);

#endif
