/*
 * Takes a row of a list whose columns the policy names. Such a list comes from another program, to
 * which a '#' means nothing, and has columns of free text.
 */
#include "engine/syntax/sheet.h"

static const char may_be_comment[] = "this '#' may begin a comment or belong to the row";

/* How many cells the line has as a row by itself. Past a fault, each separator counts. */
static size_t count_cells(const struct li_sheet *sheet, const char *line)
{
    struct li_row row;
    struct li_splitter splitter = li_splitter_new(line, sheet->separators, false, &row);
    size_t count = 0;
    for (struct li_csv_cell cell; li_next_cell(&splitter, false, &cell);)
        count++;
    if (!row.fault_at)
        return count;
    for (const char *at = row.fault_at; *at != '\n'; at++)
        count += *at == *sheet->separators;
    return count + 1;
}

static void warn_of_hidden_row(const struct li_sheet *sheet, const char *line, const char *taken)
{
    li_report(sheet->reader->program, LI_SEVERITY_WARNING, "hidden-row", li_line_span(sheet, line),
              "if that is right, put '# silence: hidden-row' on the predicate's declaration",
              "this line was taken for %s, but could be a row", taken);
}

/* Comments */

static bool is_spaced(const char *mark)
{
    return mark[1] == ' ' || mark[1] == '\n';
}

/* In any language, a spreadsheet shows a failed formula as "#N/A", "#WERT!" or "####". */
static bool has_small_letter(const char *at)
{
    for (; !strchr(LI_ANY_SEPARATOR "\n", *at); at++)
        if (li_is_letter(*at) && !li_is_capital(*at))
            return true;
    return false;
}

/* For a line that begins with `mark`, a '#'. "#bo,sales" is a row that was put aside. */
static bool skip_comment(const struct li_sheet *sheet, const char *line, const char *mark)
{
    const char *separator = memchr(line, *sheet->separators, strcspn(line, "\n"));
    if (!separator || sheet->width == 1)
        return !li_is_capital(mark[1]) || has_small_letter(mark);
    if (separator < mark)
        return false;
    size_t first = li_argument_in(sheet, 0);
    if (first < sheet->predicate->arity && sheet->predicate->sorts[first] != LI_TEXT)
        return is_spaced(mark) || has_small_letter(mark);
    if (is_spaced(mark) && count_cells(sheet, line) >= sheet->headings)
        warn_of_hidden_row(sheet, line, "a comment");
    return is_spaced(mark);
}

/* After a tab, "#N/A" would pass for an empty cell and a comment. */
static void refuse_marks(const struct li_sheet *sheet, struct li_row *row)
{
    for (size_t i = 0; i < sheet->predicate->arity; i++) {
        const struct li_csv_cell *cell = &row->cells[i];
        if (!cell->length && *cell->start == '#' && !is_spaced(cell->start))
            li_set_fault(row, cell->start, may_be_comment,
                         "correct the cell; or, for a comment, put a space after the '#'");
    }
}

/* Short rows, and rows of several lines */

/* A short row may lack any of its cells, which is harmless only if the values come first. */
static bool do_values_come_first(const struct li_sheet *sheet)
{
    for (size_t i = 0; i < sheet->predicate->arity; i++)
        if (sheet->columns[i] >= sheet->predicate->arity)
            return false;
    return true;
}

/* A separator inside a value may be why the row is short, as in "mallory,sales" in quotes. */
static bool may_end_early(const struct li_sheet *sheet, const struct li_row *row)
{
    for (size_t i = 0; i < sheet->predicate->arity; i++) {
        const struct li_csv_cell *cell = &row->cells[i];
        if (cell->is_quoted ? memchr(cell->start, *sheet->separators, cell->length) != NULL
                            : strcspn(cell->start, LI_ANY_SEPARATOR "\n") < cell->length)
            return false;
    }
    return do_values_come_first(sheet);
}

static bool holds_values(const struct li_sheet *sheet, const char *line, const struct li_row *row)
{
    const char *next = li_next_line(line);
    for (size_t i = 0; i < sheet->predicate->arity; i++)
        if (row->cells[i].start < line || row->cells[i].start >= next)
            return false;
    return true;
}

/*
 * Two stray quotes look like a cell of several lines, and would swallow the rows between them. So
 * no line but the one with the values may be as wide as a row. False after reporting one that is.
 */
static bool check_joined_lines(const struct li_sheet *sheet, const char *first,
                               const struct li_row *row)
{
    const char *short_row = NULL;
    for (const char *line = first; line <= sheet->last_line; line = li_next_line(line)) {
        if (*line == '\n' || holds_values(sheet, line, row))
            continue;
        size_t count = count_cells(sheet, line);
        if (count >= sheet->headings)
            return li_fail(
                sheet->reader, li_line_span(sheet, line),
                "if a quote is stray, remove it; if not, take the line breaks out of "
                "the cell, or leave its column out of the export",
                "quotes join lines %u to %u into one row, but this one could be a row "
                "by itself",
                li_span_line(sheet->reader->program, li_line_span(sheet, first)),
                li_span_line(sheet->reader->program, li_line_span(sheet, sheet->last_line)));
        if (!short_row && count >= sheet->predicate->arity && do_values_come_first(sheet))
            short_row = line;
    }
    if (short_row)
        warn_of_hidden_row(sheet, short_row, "part of a cell in quotes");
    return true;
}

static bool lacks_optional_value(const struct li_sheet *sheet, const struct li_row *row)
{
    for (size_t i = 0; i < sheet->predicate->arity; i++)
        if (sheet->source.is_optional[i] && !row->cells[i].length)
            return true;
    return false;
}

bool li_take_named_row(struct li_sheet *sheet, const char *line, struct li_row *row)
{
    const char *start = line + strspn(line, " \t");
    if (*start == '#') {
        li_set_fault(row, start, may_be_comment,
                     "for a comment, begin the line with '#' and a space; if not, correct the cell "
                     "or put it in quotes");
        return !skip_comment(sheet, line, start);
    }
    size_t width = li_pick_cells(sheet, line, row);
    refuse_marks(sheet, row);
    if (!row->count || row->fault_at)
        return row->fault_at;
    if (sheet->last_line != line && !check_joined_lines(sheet, line, row))
        return false;
    if (li_is_another_header(sheet, line, row))
        return li_fail(sheet->reader, li_line_span(sheet, line),
                       "keep each export in a file of its own; a predicate may have several lists",
                       "this row looks like a second header, with the columns in another order");
    /* One cell too many or too few would put a value under the wrong heading. */
    if (width <= sheet->width && width >= sheet->headings)
        return !lacks_optional_value(sheet, row);
    if (width <= sheet->width && may_end_early(sheet, row) && !lacks_optional_value(sheet, row))
        return true;
    return li_fail(sheet->reader, li_line_span(sheet, line),
                   "give each row a cell under each heading, and put a cell that holds the "
                   "separator in quotes",
                   "this row has %zu column%s, but the header has %zu", width,
                   width == 1 ? "" : "s", sheet->width);
}
