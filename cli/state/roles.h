/* What a policy makes of a role. */
#ifndef CLI_STATE_ROLES_H
#define CLI_STATE_ROLES_H

#include "engine/syntax/program.h"

/* Whether a grant of it could bear on any rule. If not, it says so, with a guess at a slip. */
bool role_is_mentioned(const struct li_program *program, const char *role);

/* Prints the statements that ask about the role, themselves or through predicates. */
void show_rules_of_role(const struct li_program *program, const char *role);

#endif
