/* Owns up to what `who`, `what` and `when` took for granted. */
#ifndef CLI_REVIEW_ASSUMPTIONS_H
#define CLI_REVIEW_ASSUMPTIONS_H

#include "cli/common/inquiry.h"

/* What the question fixes, or ranges over. */
enum {
    OF_SUBJECT = 1 << 0,
    OF_ACTION = 1 << 1,
    OF_ALL_WEEK = 1 << 2,
};

/* Names on standard error each circumstance that was not stated, if a rule in question tests it. */
void tell_assumptions(const struct inquiry *inquiry, const struct circumstances *circumstances,
                      unsigned question);

#endif
