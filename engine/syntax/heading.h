/* Tells a header or a title from the data of a list, as far as its words can. */
#ifndef LI_SYNTAX_HEADING_H
#define LI_SYNTAX_HEADING_H

#include "engine/syntax/sheet.h"

/* The row looks too much like a header or a title to be taken for data. */
bool li_may_be_heading(const struct li_sheet *sheet, const struct li_row *row);

/* The row, with a cell for each argument, is neither a fact nor an attempt at one. */
bool li_is_header(const struct li_sheet *sheet, const struct li_row *row);

/* As "Blocked users" and "HR export" have. */
bool li_has_words_of_title(const struct li_sheet *sheet, const struct li_csv_cell *cell);

/* Whether the cell says `heading`, in any letter case. */
bool li_is_headed(const struct li_csv_cell *cell, const char *heading);

#endif
