/* Turns the rows of a list into facts. A row is read as its author meant it, or refused. */
#include <string.h>

#include "engine/syntax/heading.h"
#include "engine/syntax/parser.h"
#include "engine/values/calendar.h"

struct table {
    struct li_reader *reader;
    uint32_t file, symbol;
    const struct li_symbol *predicate;
    const char *text;
    const char *separators; /* NULL until a row tells */
    bool has_free_text, has_rows;
};

static const char comma[] = ",";
static const char any_separator[] = ",;\t";

static bool is_free_text(uint16_t sort)
{
    return sort == LI_PATH || sort == LI_TEXT;
}

static struct li_span span_of(const struct table *table, const char *start, size_t length)
{
    return (struct li_span){table->file, (uint32_t)(start - table->text), (uint32_t)length};
}

static struct li_span line_span(const struct table *table, const char *line)
{
    return span_of(table, line, strcspn(line, "\n"));
}

static bool complain(const struct table *table, const char *at, struct li_complaint complaint)
{
    return li_fail(table->reader, span_of(table, at, 1), complaint.hint, "%s", complaint.message);
}

static bool check_characters(const struct table *table, const struct li_csv_cell *cell)
{
    for (size_t at = 0; at < cell->length;) {
        struct li_character character = li_character_at(cell->start + at, cell->length - at);
        if (cell->start[at] == '\t')
            return complain(table, cell->start + at,
                            (struct li_complaint){"there is a tab inside this value",
                                                  "separate all rows in the same way"});
        if (li_character_misleads_in(character, cell->start))
            return complain(table, cell->start + at, li_character_complaint(character.kind));
        at += character.size;
    }
    return true;
}

static bool has_remark(const struct li_csv_cell *cell)
{
    static const char *const openings[] = {" (", " - ", " -- ", " //", " <", ": "};
    for (size_t i = 0; i < LI_COUNT(openings) && memchr(cell->start, ' ', cell->length); i++)
        if (memmem(cell->start, cell->length, openings[i], strlen(openings[i])))
            return true;
    return false;
}

/* Habits from other formats, which would here become part of a name. */
static struct li_complaint foreign_habit(const struct li_csv_cell *cell, uint16_t sort)
{
    if (!cell->length)
        return (struct li_complaint){"a value is missing here", NULL};
    char first = cell->start[0];
    char last = cell->start[cell->length - 1];
    if (first == '\'')
        return (struct li_complaint){"this value begins with a single quote",
                                     "use double quotes, or none"};
    if (!cell->is_quoted && (strchr(any_separator, first) || strchr(any_separator, last)))
        return (struct li_complaint){
            "this row mixes commas and semicolons",
            "use one kind, and put a value that holds the other in quotes"};
    if (memmem(cell->start, cell->length, "\\\\", 2))
        return (struct li_complaint){"this doubled backslash may mean one or two",
                                     "a list has no escapes: write CORP\\tom"};
    if (cell->length > 1 && (first == '-' || first == '*') && cell->start[1] == ' ')
        return (struct li_complaint){"this value begins with a bullet", "write the value alone"};
    if (!cell->is_quoted && !is_free_text(sort) && has_remark(cell))
        return (struct li_complaint){"this looks like a name and a remark",
                                     "put '#' before a remark, or put the whole name in quotes"};
    return (struct li_complaint){0};
}

static char *cell_text(const struct table *table, const struct li_csv_cell *cell)
{
    char *text = li_arena_string(table->reader->arena, cell->start, cell->length);
    if (!text) {
        li_out_of_memory(table->reader);
        return NULL;
    }
    char *end = text;
    for (size_t at = 0; at < cell->length; at += cell->start[at] == '"' ? 2 : 1)
        *end++ = cell->start[at];
    *end = '\0';
    return text;
}

static const char *read_quantity(const struct table *table, char *text, uint16_t sort,
                                 struct li_expr *value)
{
    if (sort == LI_NUMBER) {
        value->kind = LI_EXPR_NUMBER;
        return li_number_parse(text, strlen(text), &value->value);
    }
    /* Spreadsheets put a space between a date and its time. */
    char *space = strchr(text, ' ');
    if (space)
        *space = 'T';
    value->kind = LI_EXPR_TIME;
    return li_time_parse(text, strlen(text), table->reader->program->zone, &value->value);
}

static struct li_expr *read_value(const struct table *table, const struct li_csv_cell *cell,
                                  uint16_t sort)
{
    struct li_complaint habit = foreign_habit(cell, sort);
    if (habit.message ? !complain(table, cell->start, habit) : !check_characters(table, cell))
        return NULL;
    struct li_expr *value = li_expr_new(table->reader, LI_RAW_STRING,
                                        span_of(table, cell->start, cell->length), NULL, 0);
    char *text = value ? cell_text(table, cell) : NULL;
    if (!text)
        return NULL;
    value->name = text;
    const char *problem =
        sort == LI_NUMBER || sort == LI_TIME ? read_quantity(table, text, sort, value) : NULL;
    if (problem) {
        li_fail(table->reader, value->span,
                table->has_rows ? NULL : "if this row is a header, put '#' before it",
                "'%.*s' is not a %s: %s", (int)cell->length, cell->start,
                sort == LI_NUMBER ? "number" : "time", problem);
        return NULL;
    }
    return li_check_ground_term(table->reader, value, sort) ? value : NULL;
}

static bool add_fact(const struct table *table, const struct li_row *row, struct li_span span,
                     uint32_t line)
{
    struct li_reader *reader = table->reader;
    struct li_expr *values[LI_MAX_ARITY];
    for (size_t i = 0; i < row->count; i++)
        if (!(values[i] = read_value(table, &row->cells[i], table->predicate->sorts[i])))
            return false;
    struct li_expr *head = li_expr_new(reader, LI_EXPR_ATOM, span, values, row->count);
    if (!head)
        return false;
    head->symbol = table->symbol;
    struct li_statement fact = {
        .heads = li_exprs_copy(reader, &head, 1), .head_count = 1, .span = span, .line = line};
    struct li_statement *kept = fact.heads ? li_reader_copy(reader, &fact, 1, sizeof fact) : NULL;
    return kept && (LI_PUSH(&reader->program->statements, kept) || li_out_of_memory(reader));
}

/* How many values the row has if `separator` is right; 0 if it cannot be. */
static size_t count_values(const struct table *table, const char *line, const char *separator)
{
    struct li_row row;
    li_split_row(line, separator, table->has_free_text, &row);
    if (row.fault_at)
        return 0;
    for (size_t i = 0; i < row.count && i < LI_MAX_ARITY; i++)
        if (memchr(row.cells[i].start, '\t', row.cells[i].length))
            return 0;
    return row.count;
}

/*
 * The first row that has the right number of values decides for the file. Names often hold commas
 * but seldom semicolons, so a file of commas is watched to its end.
 */
static bool choose_separator(struct table *table, const char *line)
{
    if (table->separators && table->separators != comma)
        return true;
    size_t arity = table->predicate->arity;
    size_t by_comma = count_values(table, line, comma);
    size_t by_semicolon = count_values(table, line, ";");
    if (by_comma >= arity && by_semicolon >= arity)
        return li_fail(table->reader, line_span(table, line),
                       "put the values of this row in quotes",
                       "this row may be separated by commas or by semicolons");
    if (table->separators)
        return true;
    if (by_comma == arity || by_semicolon == arity)
        table->separators = by_comma == arity ? comma : ";";
    else if (count_values(table, line, "\t") == arity)
        table->separators = "\t";
    return true;
}

/* Excel marks a file's separator with a first line such as "sep=;". */
static bool take_separator_mark(struct table *table, const char *line)
{
    static const char *const marks[] = {"sep=,\n", "sep=;\n", "sep=\t\n"};
    static const char *const separators[] = {",", ";", "\t"};
    for (size_t i = 0; i < LI_COUNT(marks); i++)
        if (strncmp(line, marks[i], strlen(marks[i])) == 0) {
            table->separators = table->separators ? table->separators : separators[i];
            return true;
        }
    return false;
}

static bool refuse_count(const struct table *table, const char *line, size_t count)
{
    const char *hint = "separate values by commas, semicolons or tabs, the same in every row";
    if (count > table->predicate->arity)
        hint = "write one row a line, and put a value that holds a comma or a semicolon in quotes";
    else if (!table->has_rows)
        hint =
            "separate values by commas, semicolons or tabs; if this is a title, put '#' before it";
    return li_fail(table->reader, line_span(table, line), hint,
                   "this row has %zu value%s, but '%s' takes %u", count, count == 1 ? "" : "s",
                   table->predicate->name, table->predicate->arity);
}

static void read_row(struct table *table, const char *line, uint32_t number)
{
    struct li_row row;
    li_split_row(line, any_separator, table->has_free_text, &row);
    if ((!row.count && !row.fault_at) || !choose_separator(table, line))
        return;
    if (table->separators && table->separators != any_separator)
        li_split_row(line, table->separators, table->has_free_text, &row);

    if (row.fault_at)
        complain(table, row.fault_at, row.fault);
    else if (!table->has_rows && li_is_heading(table->reader->program, table->predicate, &row))
        li_fail(table->reader, line_span(table, line),
                "if it is, put '#' before it; if it is not, move it down or state it in the policy",
                "this row looks like a header or a title");
    else if (row.count != table->predicate->arity)
        refuse_count(table, line, row.count);
    else if (!table->separators)
        li_fail(table->reader, line_span(table, line), "use only commas, semicolons or tabs",
                "this row mixes separators");
    else
        add_fact(table, &row, line_span(table, line), number);
    table->has_rows = true;
}

void li_read_rows(struct li_reader *reader, uint32_t file, uint32_t symbol)
{
    struct table table = {reader, file, symbol, &reader->program->symbols.items[symbol],
                          .text = reader->program->files.items[file].text};
    if (table.predicate->arity == 1)
        table.separators = any_separator;
    for (uint32_t i = 0; i < table.predicate->arity; i++)
        table.has_free_text |= is_free_text(table.predicate->sorts[i]);
    uint32_t number = 1;
    for (const char *line = table.text; *line && !reader->tally->has_stopped; number++) {
        if (number > 1 || !take_separator_mark(&table, line))
            read_row(&table, line, number);
        line = strchr(line, '\n') + 1;
    }
}
