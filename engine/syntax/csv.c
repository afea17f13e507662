#include "engine/syntax/csv.h"

#include <string.h>

static bool fail(struct li_splitter *splitter, const char *message, const char *hint)
{
    li_set_fault(splitter->row, splitter->at, message, hint);
    return false;
}

static bool is_blank(char byte)
{
    return byte == ' ' || byte == '\t';
}

static bool at_separator(const struct li_splitter *splitter)
{
    return strchr(splitter->separators, *splitter->at);
}

static void skip_blanks(struct li_splitter *splitter)
{
    while (is_blank(*splitter->at) && !at_separator(splitter))
        splitter->at++;
}

static bool at_row_end(const struct li_splitter *splitter)
{
    const char *at = splitter->at;
    if (*at != '#')
        return *at == '\n';
    return at > splitter->line && is_blank(at[-1]) &&
           (!splitter->has_free_text || is_blank(at[1]) || at[1] == '\n');
}

static bool fail_unclosed(struct li_splitter *splitter, const char *quote)
{
    splitter->at = quote;
    return fail(splitter, "this value has no closing quote",
                "close it, or take out the line break; only a column that 'columns' leaves out may "
                "hold one");
}

static bool take_quoted(struct li_splitter *splitter, bool is_value, struct li_csv_cell *cell)
{
    const char *quote = splitter->at, *end = quote + 1;
    char limit = splitter->may_span_lines && !is_value ? '\0' : '\n';
    while (*end != limit && (*end != '"' || end[1] == '"'))
        end += *end == '"' ? 2 : 1;
    if (*end == limit)
        return fail_unclosed(splitter, quote);
    *cell = (struct li_csv_cell){quote + 1, (size_t)(end - quote - 1), true};
    splitter->at = end + 1;
    skip_blanks(splitter);
    if (*splitter->at == '#')
        splitter->at = strchr(splitter->at, '\n');
    const char *last_break = memrchr(cell->start, '\n', cell->length);
    if (!at_row_end(splitter) && !at_separator(splitter))
        return last_break ? fail_unclosed(splitter, quote)
                          : fail(splitter, "there is more after the closing quote of a value",
                                 "write a quote inside a value twice, and separate all rows in the "
                                 "same way");
    if (last_break)
        splitter->line = last_break + 1;
    return true;
}

static bool take_plain(struct li_splitter *splitter, struct li_csv_cell *cell)
{
    *cell = (struct li_csv_cell){.start = splitter->at};
    for (; !at_row_end(splitter) && !at_separator(splitter); splitter->at++) {
        if (*splitter->at == '#')
            return fail(splitter, "this '#' may begin a comment or belong to the value",
                        "put a space on each side for a comment, or put the value in quotes");
        if (*splitter->at == '"')
            return fail(splitter, "there is a quote inside this value",
                        "put the whole value in quotes, and write this quote twice");
    }
    cell->length = (size_t)(splitter->at - cell->start);
    return true;
}

/* Spreadsheets quote a cell together with the stray spaces in it. */
static void trim(struct li_csv_cell *cell)
{
    for (; cell->length && is_blank(*cell->start); cell->length--)
        cell->start++;
    while (cell->length && is_blank(cell->start[cell->length - 1]))
        cell->length--;
}

static bool take_anything(struct li_splitter *splitter, struct li_csv_cell *cell)
{
    cell->start = splitter->at;
    while (*splitter->at != '\n' && !at_separator(splitter))
        splitter->at++;
    cell->length = (size_t)(splitter->at - cell->start);
    return true;
}

struct li_splitter li_splitter_new(const char *line, const char *separators, bool has_free_text,
                                   struct li_row *row)
{
    row->count = 0;
    row->fault_at = NULL;
    return (struct li_splitter){line, line, separators, has_free_text, .row = row};
}

bool li_next_cell(struct li_splitter *splitter, bool is_value, struct li_csv_cell *cell)
{
    if (splitter->is_done)
        return false;
    skip_blanks(splitter);
    *cell = (struct li_csv_cell){0};
    if (*splitter->at == '"' ? !take_quoted(splitter, is_value, cell)
                             : !(is_value ? take_plain : take_anything)(splitter, cell))
        return false;
    trim(cell);
    splitter->is_done = at_row_end(splitter);
    splitter->at++;
    return true;
}

void li_split_row(const char *line, const char *separators, bool has_free_text, struct li_row *row)
{
    struct li_splitter splitter = li_splitter_new(line, separators, has_free_text, row);
    splitter.at += strspn(line, " \t");
    splitter.is_done = *splitter.at == '#';
    struct li_csv_cell cell;
    for (size_t index = 0; li_next_cell(&splitter, true, &cell); index++) {
        if (index < LI_MAX_ARITY)
            row->cells[index] = cell;
        if (cell.length)
            row->count = index + 1;
    }
}
