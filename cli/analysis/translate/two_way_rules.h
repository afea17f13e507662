/*
 * A rule with an open condition can be read both ways. Forwards, "permit go if Fit" gives the
 * permission to whoever is fit. Backwards, it shows that whoever is forbidden to go is not fit, and
 * other rules can use that. So each open atom in a condition is one more head of its rule, whose
 * goals are the opposite of the real head and the conditions beside the atom.
 *
 * A proof can also go by cases: with "permit go unless Fit" as well, everyone may go. The evaluator
 * finds this by supposing the opposite of what it is proving. If the permission were false, the
 * second rule would show Fit, and the first rule then gives the permission after all.
 *
 * `diff` and `comply` read rules as the evaluator does. `check` reads them forwards only: a
 * conflict that takes cases is there in one of the cases too, where it is easier to understand.
 */
#ifndef CLI_ANALYSIS_TRANSLATE_TWO_WAY_RULES_H
#define CLI_ANALYSIS_TRANSLATE_TWO_WAY_RULES_H

#include "cli/analysis/translate/translator.h"

/* Files each backward reading of the statement under what it proves. */
void add_backward_readings(struct translator *translator, const struct li_statement *statement);

/* The call's mode, supposing the call's opposite too if a proof could come to need it. */
struct mode supposing_opposite(struct translator *translator, struct call call);

/* Where the call's literal is one of those that its mode supposes. */
formula is_supposed(struct translator *translator, struct call call);

/* Whether some open predicate is tested, or can follow, both ways: then forwards is not all. */
bool is_two_way(const struct translator *translator);

#endif
