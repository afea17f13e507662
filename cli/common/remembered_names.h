/*
 * NSS for a command that examines the machine as it is at one moment. A name that is not there
 * costs a question to every source, and several parts of `check` ask about the same names.
 */
#ifndef CLI_COMMON_REMEMBERED_NAMES_H
#define CLI_COMMON_REMEMBERED_NAMES_H

#include "engine/lithium.h"

/* NSS itself, except that between the next two calls each name is asked about only once. */
const struct li_provider *machine_accounts(void);

void remember_names(void);
void forget_names(void);

/* Whether the group has been asked about since remember_names(), and is not there. */
bool is_remembered_as_no_group(const char *name);

#endif
