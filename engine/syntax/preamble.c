/*
 * Finds where the data of a list begins. A row is skipped only if it is neither a fact nor a faulty
 * one, and a warning names it unless the policy asked for it as the header.
 */
#include "engine/syntax/heading.h"
#include "engine/syntax/sheet.h"

enum {
    MOST_TITLES = 20
};

/* Excel marks a file's separator with a first line such as "sep=;". */
static const char *marked_separator(const char *text)
{
    for (size_t i = 0; i < LI_COUNT(li_separators) && !strncmp(text, "sep=", 4); i++)
        if (text[4] == *li_separators[i] && text[5] == '\n')
            return li_separators[i];
    return NULL;
}

/* Moves `line` on to the first that is not blank or a comment, and splits it. */
static bool find_row(const struct li_sheet *sheet, const char **line, struct li_row *row)
{
    for (; **line; *line = li_next_line(*line)) {
        li_split_filled(sheet, *line, row);
        if (row->count || row->fault_at)
            return true;
    }
    return false;
}

/* Without a header below it, "John Smith" may be a row that lacks its date. */
static bool is_title_alone(const struct li_sheet *sheet, const struct li_row *row)
{
    const struct li_csv_cell *cell = &row->cells[0];
    if (row->fault_at || row->count != 1 || !li_is_capital(*cell->start) ||
        !li_has_words_of_title(sheet, cell))
        return false;
    uint16_t sort = sheet->predicate->sorts[0];
    if (sort == LI_PATH)
        return memchr(cell->start, ' ', cell->length) && !memchr(cell->start, '/', cell->length);
    return sheet->predicate->arity > 1;
}

/* Sorting a file, or adding a line at its top, puts data above the header too. */
static bool is_title_above_header(const struct li_sheet *sheet, const char *line,
                                  const struct li_row *row)
{
    const struct li_csv_cell *cell = &row->cells[0];
    if (row->fault_at || row->count > LI_MAX_ARITY)
        return false;
    if (row->count > 1)
        return cell->start[cell->length - 1] == ':'; /* "Printed on:, 2027-01-04" */
    bool is_leftmost = cell->start < line + strcspn(line, LI_ANY_SEPARATOR);
    bool may_be_whole_row = sheet->predicate->arity == 1 && (!is_leftmost || !sheet->columns[0]);
    return li_has_words_of_title(sheet, cell) ||
           (!may_be_whole_row && (li_is_capital(*cell->start) || *cell->start & 0x80));
}

static void warn_of_skipping(const struct li_sheet *sheet, const char *line, const char *what)
{
    struct li_span span = li_line_span(sheet, line);
    li_report(sheet->reader->program, LI_SEVERITY_WARNING, "skipped-row", span,
              "if that is right, put '# silence: skipped-row' on the predicate's declaration",
              "skipped this %s: %.*s", what, (int)span.length, line);
}

/* Skips the rows from `line` down to the header. False after reporting one that may be data. */
static bool skip_titles(const struct li_sheet *sheet, const char *line, const char *header)
{
    struct li_row row;
    for (int count = 0; find_row(sheet, &line, &row) && line < header; line = li_next_line(line)) {
        if (++count > MOST_TITLES || !is_title_above_header(sheet, line, &row))
            return li_fail(sheet->reader, li_line_span(sheet, line),
                           "if it is data, move it below the header; if not, put '#' before it",
                           "this row stands above the header on line %u, but could be data",
                           li_span_line(sheet->reader->program, li_line_span(sheet, header)));
        warn_of_skipping(sheet, line, "title");
    }
    return true;
}

/* A list whose columns the policy does not name */

static bool take_evident_header(struct li_sheet *sheet, const char *line, const struct li_row *row)
{
    if (row->fault_at || row->count != sheet->predicate->arity || !li_is_header(sheet, row))
        return false;
    if (!sheet->separators)
        sheet->separators = li_fitting_separator(sheet, line);
    sheet->may_be_header = false;
    return true;
}

static const char *skip_what_is_evident(struct li_sheet *sheet, const char *top)
{
    struct li_row row;
    const char *line = top;
    for (int count = 0; count <= MOST_TITLES && find_row(sheet, &line, &row); count++) {
        if (take_evident_header(sheet, line, &row)) {
            skip_titles(sheet, top, line);
            warn_of_skipping(sheet, line, "header");
            return li_next_line(line);
        }
        if (!is_title_above_header(sheet, line, &row))
            break;
        line = li_next_line(line);
    }
    line = top;
    for (int count = 0;
         count < MOST_TITLES && find_row(sheet, &line, &row) && is_title_alone(sheet, &row);
         count++, line = li_next_line(line))
        warn_of_skipping(sheet, line, "title");
    return line;
}

/* A list with `columns` */

struct header {
    const char *line, *separator;
    size_t columns[LI_MAX_ARITY];
    size_t matches[LI_MAX_ARITY]; /* for each argument, the cells that have its heading */
    size_t found, headings, width;
};

static struct header read_as_header(const struct li_sheet *sheet, const char *line,
                                    const char *separator)
{
    struct header header = {line, .separator = separator};
    struct li_row row;
    struct li_splitter splitter = li_splitter_new(line, separator, false, &row);
    for (struct li_csv_cell cell; li_next_cell(&splitter, false, &cell); header.width++) {
        if (cell.length)
            header.headings = header.width + 1;
        for (size_t i = 0; i < sheet->predicate->arity; i++)
            if (li_is_headed(&cell, sheet->source.headings[i])) {
                header.found += !header.matches[i]++;
                header.columns[i] = header.width;
            }
    }
    return row.fault_at ? (struct header){.line = line} : header;
}

/* The first line that has all the headings, or else the first that has most. */
static struct header find_header(const struct li_sheet *sheet, const char *line, const char *marked)
{
    struct header best = {.line = line};
    for (; *line && best.found < sheet->predicate->arity; line = li_next_line(line)) {
        const char *start = line + strspn(line, " ");
        for (size_t i = 0; i < LI_COUNT(li_separators); i++) {
            const char *separator = li_separators[i];
            /* A column of row numbers may be headed "#". */
            if ((marked && marked != separator) || (*start == '#' && start[1] != *separator))
                continue;
            struct header header = read_as_header(sheet, line, separator);
            if (header.found > best.found ||
                (header.line == best.line && header.found == best.found &&
                 header.width > best.width))
                best = header;
        }
    }
    return best;
}

static bool check_header(const struct li_sheet *sheet, const struct header *header)
{
    struct li_row row;
    const char *line = header->line;
    if (!header->found && !find_row(sheet, &line, &row))
        return li_fail(sheet->reader, sheet->source.path->span,
                       "a list with 'columns' needs its header, even if it has no rows",
                       "%s is empty", sheet->source.path->name);
    for (size_t i = 0; i < sheet->predicate->arity; i++)
        if (header->matches[i] != 1)
            return li_fail(sheet->reader, li_line_span(sheet, line),
                           header->matches[i]
                               ? "rename one of them"
                               : "spell it in 'columns' as the header does; a header is one "
                                 "line without a '#' before it, separated by commas, semicolons or "
                                 "tabs, and saved as UTF-8 or UTF-16",
                           "%s column is headed \"%s\"",
                           header->matches[i] ? "more than one" : "no", sheet->source.headings[i]);
    return true;
}

static const char *skip_to_named_columns(struct li_sheet *sheet, const char *top,
                                         const char *marked)
{
    struct header header = find_header(sheet, top, marked);
    if (!check_header(sheet, &header))
        return NULL;
    sheet->choice = LI_NAMED_COLUMNS;
    sheet->separators = header.width > 1 ? header.separator : LI_ANY_SEPARATOR;
    memcpy(sheet->columns, header.columns, sizeof sheet->columns);
    sheet->header = header.line;
    sheet->headings = header.headings;
    sheet->width = header.width;
    sheet->may_be_header = false;
    return skip_titles(sheet, top, header.line) ? li_next_line(header.line) : NULL;
}

static bool is_in_header(const struct li_sheet *sheet, const struct li_csv_cell *wanted)
{
    struct li_row row;
    struct li_splitter splitter = li_splitter_new(sheet->header, sheet->separators, false, &row);
    for (struct li_csv_cell cell; wanted->length && li_next_cell(&splitter, false, &cell);)
        if (cell.length == wanted->length && !memcmp(cell.start, wanted->start, cell.length))
            return true;
    return false;
}

/* Below "User,Role", the row "ann,User" is data, since "ann" heads no column. */
bool li_is_another_header(const struct li_sheet *sheet, const char *line, const struct li_row *row)
{
    struct header other = read_as_header(sheet, line, sheet->separators);
    for (size_t i = 0; other.found == sheet->predicate->arity && i < other.found; i++)
        if (!li_is_headed(&row->cells[i], sheet->source.headings[i]))
            return is_in_header(sheet, &row->cells[i]);
    return false;
}

const char *li_skip_preamble(struct li_sheet *sheet)
{
    const char *marked = marked_separator(sheet->text);
    const char *top = marked ? li_next_line(sheet->text) : sheet->text;
    sheet->is_marked = marked;
    if (sheet->source.headings)
        return skip_to_named_columns(sheet, top, marked);
    sheet->separators = sheet->predicate->arity == 1 ? LI_ANY_SEPARATOR : marked;
    return skip_what_is_evident(sheet, top);
}
