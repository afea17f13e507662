#include "engine/syntax/csv.h"

#include <string.h>

static bool fail(struct li_splitter *splitter, const char *message, const char *hint)
{
    splitter->row->fault = (struct li_complaint){message, hint};
    splitter->row->fault_at = splitter->at;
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

static bool take_quoted(struct li_splitter *splitter, struct li_csv_cell *cell)
{
    const char *end = splitter->at + 1;
    while (*end != '\n' && (*end != '"' || end[1] == '"'))
        end += *end == '"' ? 2 : 1;
    if (*end == '\n')
        return fail(splitter, "this value has no closing quote", "a row is one line");
    *cell = (struct li_csv_cell){splitter->at + 1, (size_t)(end - splitter->at - 1), true};
    splitter->at = end + 1;
    skip_blanks(splitter);
    if (*splitter->at == '#')
        splitter->at = strchr(splitter->at, '\n');
    return at_row_end(splitter) || at_separator(splitter) ||
           fail(splitter, "there is more after the closing quote of a value",
                "write a quote inside a value twice, and separate all rows in the same way");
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
    return (struct li_splitter){line, line, separators, has_free_text, row, false};
}

bool li_next_cell(struct li_splitter *splitter, bool is_value, struct li_csv_cell *cell)
{
    if (splitter->is_done)
        return false;
    skip_blanks(splitter);
    *cell = (struct li_csv_cell){0};
    if (*splitter->at == '"' ? !take_quoted(splitter, cell)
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
