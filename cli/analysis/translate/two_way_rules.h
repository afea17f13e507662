/*
 * Formulas read rules forwards, and that is all there is to logical consequence as long as no open
 * predicate is tested, or derived, both ways. Where one is, a verdict may also follow by cases or
 * by reading a rule backwards. The statements that could take part in that are the tangle.
 */
#ifndef CLI_ANALYSIS_TRANSLATE_TWO_WAY_RULES_H
#define CLI_ANALYSIS_TRANSLATE_TWO_WAY_RULES_H

#include "cli/analysis/translate/translator.h"

/* An `always` stops the permits that lead to it, so it reaches back through them only as doubt. */
bool is_tangled(const struct translator *translator, bool always_may_doubt);

/* Whether two atoms or terms might have an instance in common. */
bool may_be_same(const struct li_expr *a, const struct li_expr *b, bool has_aliases);

struct tangle {
    const struct li_statement *cause; /* NULL if there is no tangle */
    const char *predicate;
    /* By their numbers: true for the core, false for a rule that only lends it a verdict. */
    struct map members;
};

/* The caller frees `members`. */
struct tangle find_tangle(const struct translator *translator, bool always_may_doubt);

#endif
