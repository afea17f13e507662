/* The answer to `lithium why`, which asks by reading an attribute. lithium-guard(8) has the format.
 */
#ifndef GUARD_JUDGING_WHY_H
#define GUARD_JUDGING_WHY_H

#include "fuse_guard/judging/judge.h"

#define WHY_XATTR "system.lithium.why"

/* `query` is the rest of the attribute's name, [:UID][/NAME]. `*json` is to be freed. */
int why_answer(const struct call *call, const struct object *file, const char *query, char **json);

#endif
