/*
 * One list while it is read. Its *preamble* is what stands above the data: Excel's mark of the
 * separator, titles, and the header. Its *layout* is the separator, and which columns hold values.
 */
#ifndef LI_SYNTAX_SHEET_H
#define LI_SYNTAX_SHEET_H

#include <string.h>

#include "engine/syntax/csv.h"
#include "engine/syntax/reader.h"

#define LI_ANY_SEPARATOR ",;\t"

struct li_sheet {
    struct li_reader *reader;
    uint32_t file;
    const struct li_symbol *predicate;
    const char *text;
    struct li_list_source source;
    bool has_free_text;
    bool may_be_header;     /* of the next row */
    bool has_implied_order; /* of dates, and was warned of it */
    const char *last_line;  /* of the row that was last taken */

    const char *separators; /* NULL until a row tells */
    bool is_marked;         /* the file states its separator */
    enum {
        LI_NO_COLUMNS_YET,
        LI_FIRST_COLUMNS,  /* a row is its values and no more */
        LI_FILLED_COLUMNS, /* those of the first row that are not empty */
        LI_NAMED_COLUMNS,
    } choice;
    size_t columns[LI_MAX_ARITY]; /* under the last two choices: of each argument, from 0 */
    const char *header;           /* the line that names them */
    size_t headings, width;       /* of the header: its cells up to the last heading, and all */
};

static inline bool li_is_free_text(uint16_t sort)
{
    return sort == LI_PATH || sort == LI_TEXT;
}

static inline const char *li_next_line(const char *line)
{
    return strchr(line, '\n') + 1;
}

static inline struct li_span li_sheet_span(const struct li_sheet *sheet, const char *start,
                                           size_t length)
{
    return (struct li_span){sheet->file, (uint32_t)(start - sheet->text), (uint32_t)length};
}

static inline struct li_span li_line_span(const struct li_sheet *sheet, const char *line)
{
    return li_sheet_span(sheet, line, strcspn(line, "\n"));
}

static inline bool li_refuse_at(const struct li_sheet *sheet, const char *at,
                                struct li_complaint complaint)
{
    return li_fail(sheet->reader, li_sheet_span(sheet, at, 1), complaint.hint, "%s",
                   complaint.message);
}

/* preamble.c */

/* Returns the line at which the data begins, or NULL after reporting. */
const char *li_skip_preamble(struct li_sheet *sheet);

/* The row heads a second export, joined to the first, that has the named columns elsewhere. */
bool li_is_another_header(const struct li_sheet *sheet, const char *line, const struct li_row *row);

/* layout.c */

/* Each separator alone. The reader of a list tells them apart by their addresses. */
extern const char *const li_separators[3];

/* Splits a line at every separator, and leaves out the cells that are empty. */
void li_split_filled(const struct li_sheet *sheet, const char *line, struct li_row *row);

/* The one that gives the line a value for each argument, or NULL. */
const char *li_fitting_separator(const struct li_sheet *sheet, const char *line);

/* The argument that a column gives, or else the number of arguments. */
size_t li_argument_in(const struct li_sheet *sheet, size_t column);

/* Keeps the cells of the chosen columns, and returns how many cells there are. */
size_t li_pick_cells(struct li_sheet *sheet, const char *line, struct li_row *row);

/* Both give a row's values, or a fault. False if it has none, or after reporting. */
bool li_take_row(struct li_sheet *sheet, const char *line, struct li_row *row);
bool li_take_named_row(struct li_sheet *sheet, const char *line, struct li_row *row); /* named.c */

/* cells.c: NULL after reporting. */
struct li_expr *li_read_cell(struct li_sheet *sheet, const struct li_csv_cell *cell, uint16_t sort);

#endif
