/* Turns the rows of a list into facts. No row is dropped without an error or a warning. */
#include "engine/syntax/heading.h"
#include "engine/syntax/sheet.h"

static bool add_fact(struct li_sheet *sheet, const struct li_row *row, struct li_span span,
                     uint32_t line)
{
    struct li_reader *reader = sheet->reader;
    struct li_expr *values[LI_MAX_ARITY];
    for (size_t i = 0; i < row->count; i++)
        if (!(values[i] = li_read_cell(sheet, &row->cells[i], sheet->predicate->sorts[i])))
            return false;
    struct li_expr *head = li_expr_new(reader, LI_EXPR_ATOM, span, values, row->count);
    if (!head)
        return false;
    head->symbol = sheet->reader->program->files.items[sheet->file].list_of;
    struct li_statement fact = {
        .heads = li_exprs_copy(reader, &head, 1), .head_count = 1, .span = span, .line = line};
    struct li_statement *kept = fact.heads ? li_reader_copy(reader, &fact, 1, sizeof fact) : NULL;
    return kept && (LI_PUSH(&reader->program->statements, kept) || li_out_of_memory(reader));
}

static void refuse_count(const struct li_sheet *sheet, const char *line, size_t count)
{
    bool is_wide = count > sheet->predicate->arity;
    const char *hint = "separate values by commas, semicolons or tabs, the same in every row";
    if (is_wide && sheet->may_be_header)
        hint =
            "if this row is a header, choose from it by putting columns (\"HEADING\", ...) after "
            "the file's name; if not, put a value that holds a comma or a semicolon in quotes";
    else if (is_wide)
        hint = "write one row a line, and put a value that holds a comma or a semicolon in quotes";
    else if (sheet->may_be_header)
        hint =
            "separate values by commas, semicolons or tabs; if this is a title, put '#' before it";
    li_fail(sheet->reader, li_line_span(sheet, line), hint,
            "this row has %zu value%s, but '%s' takes %u", count, count == 1 ? "" : "s",
            sheet->predicate->name, sheet->predicate->arity);
}

static void refuse_heading(const struct li_sheet *sheet, const char *line, const struct li_row *row)
{
    size_t arity = sheet->predicate->arity;
    LI_AUTO_TEXT headings = {0};
    for (size_t i = 0; i < arity && row->count == arity; i++)
        li_text_format(&headings, "%s\"%.*s\"", i ? ", " : "", (int)row->cells[i].length,
                       row->cells[i].start);
    li_fail(
        sheet->reader, li_line_span(sheet, line),
        li_hint(sheet->reader,
                "if it is the header, put columns (%s) after the file's name, in the order of "
                "the arguments; if it is a title, put '#' before it; if it is data, move it down",
                headings.count ? li_text_string(&headings) : "\"HEADING\", ..."),
        "this row looks like a header or a title, but could be data");
}

/* False if the rest would only repeat the error: the list is wider than the predicate. */
static bool read_row(struct li_sheet *sheet, const char *line, uint32_t number)
{
    struct li_row row;
    sheet->last_line = line;
    if (!(sheet->choice == LI_NAMED_COLUMNS ? li_take_named_row : li_take_row)(sheet, line, &row))
        return true;
    bool is_wide = !row.fault_at && row.count > sheet->predicate->arity;
    bool is_heading = !row.fault_at && sheet->may_be_header && li_may_be_heading(sheet, &row);
    if (row.fault_at)
        li_refuse_at(sheet, row.fault_at, row.fault);
    else if (is_heading && !is_wide)
        refuse_heading(sheet, line, &row);
    else if (row.count != sheet->predicate->arity)
        refuse_count(sheet, line, row.count);
    else if (!sheet->separators)
        li_fail(sheet->reader, li_line_span(sheet, line), "use only commas, semicolons or tabs",
                "this row mixes separators");
    else
        add_fact(sheet, &row, li_line_span(sheet, line), number);
    sheet->may_be_header = false;
    return !(is_heading && is_wide);
}

void li_read_rows(struct li_reader *reader, uint32_t file, struct li_list_source source)
{
    const struct li_source_file *list = &reader->program->files.items[file];
    struct li_sheet sheet = {reader,     file,   &reader->program->symbols.items[list->list_of],
                             list->text, source, .may_be_header = true};
    for (uint32_t i = 0; i < sheet.predicate->arity; i++)
        sheet.has_free_text |= li_is_free_text(sheet.predicate->sorts[i]);
    const char *line = li_skip_preamble(&sheet);
    if (!line)
        return;
    uint32_t number = li_span_line(reader->program, li_line_span(&sheet, line));
    while (*line && !reader->tally->has_stopped && read_row(&sheet, line, number))
        for (; line <= sheet.last_line; number++)
            line = li_next_line(line);
}
