/* This machine's PAM services. */
#ifndef CLI_COMMON_SERVICES_H
#define CLI_COMMON_SERVICES_H

#include "cli/common/strings.h"

/* Adds their names, from `arena`, and sorts the list. */
void list_services(li_strings *services, struct li_arena *arena);

#endif
