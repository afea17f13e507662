/* What logic can say of a whole policy: its fragment, and whether it is consistent. */
#ifndef LI_INSPECT_H
#define LI_INSPECT_H

#include "engine/compile.h"

enum li_fragment {
    LI_IN_LITHIUM,
    LI_CONVERTIBLE,
    LI_OUTSIDE
};

struct li_fragment_report {
    enum li_fragment fragment;
    /* The conversions that a convertible policy needs. */
    bool unfolds_definitions, separates_policies, has_finite_closure;
};

/*
 * `policy` was compiled from the program's own statements. Warns through the program's reporter,
 * with the code "outside-lithium", of each statement that puts it outside. False without memory.
 */
bool li_find_fragment(const struct li_program *program, const struct li_policy *policy,
                      struct li_fragment_report *report);

enum li_consistency {
    LI_CONSISTENCY_UNKNOWN,
    LI_CONSISTENT,
    LI_INCONSISTENT
};

struct li_clash {
    struct li_statement **statements; /* that contradict each other, with none to spare */
    size_t count;
};

/*
 * Whether the policy and its stated facts have a model, leaving aside what varies with the machine
 * and the request. Unknown where a limit was reached. `clash` is allocated from `arena`.
 */
enum li_consistency li_find_clash(const struct li_program *program, const struct li_policy *policy,
                                  struct li_arena *arena, struct li_clash *clash);

#endif
