/* Splits one line of a list into its values. What could be read in two ways is a fault. */
#ifndef LI_SYNTAX_CSV_H
#define LI_SYNTAX_CSV_H

#include "engine/limits.h"
#include "engine/values/characters.h"

struct li_csv_cell {
    const char *start; /* without surrounding spaces and quotes; inner quotes are still doubled */
    size_t length;
    bool is_quoted;
};

struct li_row {
    struct li_csv_cell cells[LI_MAX_ARITY];
    size_t count; /* up to the last that is not empty; may be more than `cells` keeps */
    struct li_complaint fault;
    const char *fault_at; /* NULL: none */
};

static inline void li_set_fault(struct li_row *row, const char *at, const char *message,
                                const char *hint)
{
    row->fault = (struct li_complaint){message, hint};
    row->fault_at = at;
}

/*
 * `line` ends in a newline, and `separators` holds each character that ends a value. A space and a
 * '#' begin a comment; where there is free text, such as "/tracks/take #1", a space must follow
 * too.
 */
void li_split_row(const char *line, const char *separators, bool has_free_text, struct li_row *row);

/* Goes through the cells of a line, however many. */
struct li_splitter {
    const char *line, *at, *separators;
    bool has_free_text;
    struct li_row *row; /* receives a fault */
    bool is_done;
    bool may_span_lines; /* a cell in quotes that is not a value; `line` then moves to its last */
};

/* Unlike li_split_row, it knows no comment lines, and a tab in front can end an empty cell. */
struct li_splitter li_splitter_new(const char *line, const char *separators, bool has_free_text,
                                   struct li_row *row);

/*
 * False after the last cell, or at a fault. A cell that is not a value is only stepped over, so a
 * '#' or a stray quote in it means nothing.
 */
bool li_next_cell(struct li_splitter *splitter, bool is_value, struct li_csv_cell *cell);

#endif
