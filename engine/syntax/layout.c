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

/* The argument that a column gives, or else the number of arguments. */
static size_t argument_in(const struct li_sheet *sheet, size_t column)
{
    size_t argument = 0;
    while (argument < sheet->predicate->arity && sheet->columns[argument] != column)
        argument++;
    return argument;
}

static void set_fault(struct li_row *row, const char *at, const char *message, const char *hint)
{
    row->fault = (struct li_complaint){message, hint};
    row->fault_at = at;
}

/* Keeps the cells of the chosen columns, and returns how many cells there are. */
static size_t pick_cells(const struct li_sheet *sheet, const char *line, struct li_row *row)
{
    size_t arity = sheet->predicate->arity, column = 0;
    for (size_t i = 0; i < arity; i++)
        row->cells[i] = (struct li_csv_cell){.start = strchr(line, '\n')};
    struct li_splitter splitter =
        li_splitter_new(line, sheet->separators, sheet->has_free_text, row);
    for (struct li_csv_cell cell;; column++) {
        size_t argument = argument_in(sheet, column);
        bool is_other = argument == arity && sheet->choice == LI_NAMED_COLUMNS;
        if (!li_next_cell(&splitter, !is_other, &cell))
            return column;
        if (cell.length)
            row->count = arity;
        if (cell.length && argument == arity && !is_other)
            set_fault(row, cell.start, "this column is empty in the first row, but not here",
                      "fill the same columns in every row, or name the columns in the policy");
        for (; argument < arity; argument++)
            if (sheet->columns[argument] == column)
                row->cells[argument] = cell;
    }
}

/* A short row may lack any of its cells, which is harmless only if the values come first. */
static bool may_end_early(const struct li_sheet *sheet, const struct li_row *row)
{
    for (size_t i = 0; i < sheet->predicate->arity; i++) {
        const struct li_csv_cell *cell = &row->cells[i];
        if (sheet->columns[i] >= sheet->predicate->arity ||
            (!cell->is_quoted && strcspn(cell->start, LI_ANY_SEPARATOR "\n") < cell->length))
            return false;
    }
    return true;
}

/* An export may begin a row with "#123" or "#N/A", but not in a column of names or dates. */
static bool is_comment(const struct li_sheet *sheet, const char *line, const char *mark)
{
    const char *separator = memchr(line, *sheet->separators, strcspn(line, "\n"));
    size_t first = argument_in(sheet, 0);
    if (!separator || sheet->width == 1)
        return true;
    return mark < separator && (mark[1] == ' ' || (first < sheet->predicate->arity &&
                                                   sheet->predicate->sorts[first] != LI_TEXT));
}

static bool lacks_optional_value(const struct li_sheet *sheet, const struct li_row *row)
{
    for (size_t i = 0; i < sheet->predicate->arity; i++)
        if (sheet->source.is_optional[i] && !row->cells[i].length)
            return true;
    return false;
}

static bool take_named(const struct li_sheet *sheet, const char *line, struct li_row *row)
{
    const char *start = line + strspn(line, " \t");
    size_t width = pick_cells(sheet, line, row);
    if (*start == '#') {
        if (is_comment(sheet, line, start))
            return false;
        set_fault(row, start, "this '#' may begin a comment or belong to the row",
                  "for a comment, begin the line with '#' and a space; or put the cell in quotes");
    }
    if (!row->count || row->fault_at)
        return row->fault_at;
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

/* The first row tells which columns are empty. pick_cells holds the other rows to that. */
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
    if (sheet->choice == LI_NAMED_COLUMNS)
        return take_named(sheet, line, row);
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
        pick_cells(sheet, line, row);
    return true;
}
