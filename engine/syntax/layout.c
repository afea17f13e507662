/* Finds the values in a line of a list: what separates them, and which columns hold them. */
#include "engine/syntax/sheet.h"

enum {
    COMMA,
    SEMICOLON,
    TAB
};

const char *const li_separators[] = {[COMMA] = ",", [SEMICOLON] = ";", [TAB] = "\t"};

static size_t drop_empty_cells(struct li_row *row)
{
    size_t kept = 0;
    for (size_t i = 0; i < row->count && row->count <= LI_MAX_ARITY; i++)
        if (row->cells[i].length)
            row->cells[kept++] = row->cells[i];
    return row->count = kept ? kept : row->count;
}

void li_split_filled(const struct li_sheet *sheet, const char *line, struct li_row *row)
{
    li_split_row(line, LI_ANY_SEPARATOR, sheet->has_free_text, row);
    drop_empty_cells(row);
}

/* How many values the row has if `separator` is right; 0 if it cannot be. */
static size_t count_values(const struct li_sheet *sheet, const char *line, int separator)
{
    struct li_row row;
    li_split_row(line, li_separators[separator], sheet->has_free_text, &row);
    if (row.fault_at)
        return 0;
    for (size_t i = 0; i < row.count && i < LI_MAX_ARITY; i++)
        if (memchr(row.cells[i].start, '\t', row.cells[i].length))
            return 0;
    size_t arity = sheet->predicate->arity, count = row.count;
    return count > arity && drop_empty_cells(&row) == arity ? arity : count;
}

/* Names often hold commas but seldom semicolons, so a file of commas is watched to its end. */
static bool is_ambiguous(const struct li_sheet *sheet, const char *line)
{
    return !sheet->is_marked && (!sheet->separators || sheet->separators == li_separators[COMMA]) &&
           line[strcspn(line, ";\n")] == ';' &&
           count_values(sheet, line, SEMICOLON) >= sheet->predicate->arity &&
           count_values(sheet, line, COMMA) >= sheet->predicate->arity;
}

const char *li_fitting_separator(const struct li_sheet *sheet, const char *line)
{
    for (int i = COMMA; i <= TAB; i++)
        if (count_values(sheet, line, i) == sheet->predicate->arity)
            return li_separators[i];
    return NULL;
}

size_t li_argument_in(const struct li_sheet *sheet, size_t column)
{
    size_t argument = 0;
    while (argument < sheet->predicate->arity && sheet->columns[argument] != column)
        argument++;
    return argument;
}

size_t li_pick_cells(struct li_sheet *sheet, const char *line, struct li_row *row)
{
    size_t arity = sheet->predicate->arity, column = 0;
    for (size_t i = 0; i < arity; i++)
        row->cells[i] = (struct li_csv_cell){.start = strchr(line, '\n')};
    struct li_splitter splitter =
        li_splitter_new(line, sheet->separators, sheet->has_free_text, row);
    splitter.may_span_lines = true;
    for (struct li_csv_cell cell;; column++) {
        size_t argument = li_argument_in(sheet, column);
        bool is_other = argument == arity && sheet->choice == LI_NAMED_COLUMNS;
        if (!li_next_cell(&splitter, !is_other, &cell))
            return column;
        sheet->last_line = splitter.line;
        if (cell.length)
            row->count = arity;
        if (cell.length && argument == arity && !is_other)
            li_set_fault(row, cell.start, "this column is empty in the first row, but not here",
                         "fill the same columns in every row, or name the columns in the policy");
        for (; argument < arity; argument++)
            if (sheet->columns[argument] == column)
                row->cells[argument] = cell;
    }
}

/* The first row tells which columns are empty. li_pick_cells holds the other rows to that. */
static void choose_columns(struct li_sheet *sheet, const char *line, struct li_row row)
{
    size_t arity = sheet->predicate->arity;
    sheet->choice = LI_FIRST_COLUMNS;
    /* In other formats, ";mallory" is a comment. */
    if (row.fault_at || row.count <= arity || drop_empty_cells(&row) != arity ||
        (arity == 1 && line[strspn(line, " \t")] == ';'))
        return;
    sheet->choice = LI_FILLED_COLUMNS;
    struct li_splitter splitter =
        li_splitter_new(line, sheet->separators, sheet->has_free_text, &row);
    LI_AUTO_TEXT empty = {0};
    struct li_csv_cell cell;
    size_t filled = 0, column = 0;
    for (; filled < arity && li_next_cell(&splitter, true, &cell); column++) {
        if (cell.length)
            sheet->columns[filled++] = column;
        else
            li_text_format(&empty, "%s%zu", empty.count ? ", " : "", column + 1);
    }
    li_report(
        sheet->reader->program, LI_SEVERITY_WARNING, "skipped-column", li_line_span(sheet, line),
        "if that is right, put '# silence: skipped-column' on the predicate's declaration",
        "skipped the empty column%s %s", column - filled == 1 ? "" : "s", li_text_string(&empty));
}

bool li_take_row(struct li_sheet *sheet, const char *line, struct li_row *row)
{
    li_split_row(line, LI_ANY_SEPARATOR, sheet->has_free_text, row);
    if (!row->count && !row->fault_at)
        return false;
    if (is_ambiguous(sheet, line))
        return li_fail(sheet->reader, li_line_span(sheet, line),
                       "put the values of this row in quotes",
                       "this row may be separated by commas or by semicolons");
    /* The first row that has the right number of values decides for the file. */
    if (!sheet->separators && !(sheet->separators = li_fitting_separator(sheet, line)))
        return true;
    if (!sheet->separators[1])
        li_split_row(line, sheet->separators, sheet->has_free_text, row);
    if (sheet->choice == LI_NO_COLUMNS_YET)
        choose_columns(sheet, line, *row);
    if (sheet->choice == LI_FILLED_COLUMNS)
        li_pick_cells(sheet, line, row);
    return true;
}
