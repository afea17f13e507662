/*
 * The passes that make a settled draft into a policy that someone would keep. None changes a
 * verdict. A test that could only grant still can only grant, so one that cannot be established for
 * a request refuses nobody new.
 */
#ifndef CLI_IMPORT_DRAFT_TIDY_H
#define CLI_IMPORT_DRAFT_TIDY_H

#include "cli/import/draft/cond.h"

/* Simplifies every condition, and puts short ones in place of their dispensable predicates. */
void tidy_conditions(struct draft *draft);

/* Names each long condition that is repeated, and makes a list of each long run of like tests. */
void tidy_repeats(struct draft *draft);

/* Leaves out the manuals with which distributions fill their files. */
void tidy_remarks(struct draft *draft);

/* An equivalent condition with no more tests. A doubt is taken as it stands. */
struct cond *cond_simplify(struct draft *draft, struct cond *cond);

/* In an `or`, makes one pattern of the terminals that differ in a digit: tty[1-6]. */
struct cond *cond_merge_terminals(struct draft *draft, struct cond *cond);

#endif
