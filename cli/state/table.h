/* Rows of text, printed in columns. */
#ifndef CLI_STATE_TABLE_H
#define CLI_STATE_TABLE_H

#include "cli/common/strings.h"

/* `cells` holds the rows one after another, the heading first. A NULL cell shows as a dash. */
void show_table(const li_strings *cells, size_t columns);

void add_row(li_strings *cells, const char *const *row, size_t columns);

#endif
