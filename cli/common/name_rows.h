/* A label with the names that fall under it, as a row of a report. */
#ifndef CLI_COMMON_NAME_ROWS_H
#define CLI_COMMON_NAME_ROWS_H

#include "cli/common/output.h"
#include "cli/common/strings.h"

/* Prints up to `most` of them, wrapped, and the number of the rest. Nothing if there are none. */
void show_name_row(enum style style, const char *label, const li_strings *names, size_t most);

#endif
