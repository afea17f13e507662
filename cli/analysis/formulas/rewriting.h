/* Rebuilds a formula with some of its terms or atoms replaced, working out what becomes constant.
 */
#ifndef CLI_ANALYSIS_FORMULAS_REWRITING_H
#define CLI_ANALYSIS_FORMULAS_REWRITING_H

#include "cli/analysis/formulas/atoms.h"

struct rewriter {
    struct store *store;
    /* Each is given a node whose parts are rewritten, and returns it or its replacement. */
    term (*of_term)(struct rewriter *rewriter, term t);
    formula (*of_atom)(struct rewriter *rewriter, formula atom); /* unsigned; may be NULL */
    uint16_t variables; /* unless it is 0, whatever holds none of these is left alone */
    struct map *done;   /* the formulas so far */
};

formula rewrite(struct rewriter *rewriter, formula f);

#endif
