/* This machine's accounts. */
#ifndef CLI_COMMON_ACCOUNTS_H
#define CLI_COMMON_ACCOUNTS_H

#include "cli/common/strings.h"
#include "engine/syntax/program.h"

/*
 * Adds their canonical names, from `arena`, and sorts the list. A directory may refuse to list its
 * users, so those whom `program` names, and the members of its groups, are asked for one by one.
 * False if a lookup failed, so that some may be missing.
 */
bool list_accounts(li_strings *accounts, const struct li_program *program, struct li_arena *arena);

/*
 * Says on standard error, if NSS has a directory among its sources, that it may hold people whom it
 * does not list. Returns that sentence, from `arena`, or NULL.
 */
const char *warn_of_unlisted_accounts(struct li_arena *arena);

/* By convention, the others are root's, programs' and nobody's. */
static inline bool is_personal_uid(uid_t uid)
{
    return uid >= 1000 && uid != 65534;
}

#endif
