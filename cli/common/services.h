/* This machine's PAM services. */
#ifndef CLI_SERVICES_H
#define CLI_SERVICES_H

#include "cli/strings.h"

/* Adds their names, from `arena`, and sorts the list. */
void list_services(string_list *services, struct li_arena *arena);

#endif
