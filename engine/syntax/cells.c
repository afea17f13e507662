/* Turns one cell of a list into a value. It is read as its author meant it, or refused. */
#include <string.h>

#include "engine/syntax/parser.h"
#include "engine/syntax/sheet.h"

static bool check_characters(const struct li_sheet *sheet, const struct li_csv_cell *cell)
{
    for (size_t at = 0; at < cell->length;) {
        struct li_character character = li_character_at(cell->start + at, cell->length - at);
        if (cell->start[at] == '\t')
            return li_refuse_at(sheet, cell->start + at,
                                (struct li_complaint){"there is a tab inside this value",
                                                      "separate all rows in the same way"});
        if (li_character_misleads_in(character, cell->start))
            return li_refuse_at(sheet, cell->start + at, li_character_complaint(character.kind));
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
    if (!cell->is_quoted && (strchr(LI_ANY_SEPARATOR, first) || strchr(LI_ANY_SEPARATOR, last)))
        return (struct li_complaint){
            "this row mixes commas and semicolons",
            "use one kind, and put a value that holds the other in quotes"};
    if (memmem(cell->start, cell->length, "\\\\", 2))
        return (struct li_complaint){"this doubled backslash may mean one or two",
                                     "a list has no escapes: write CORP\\tom"};
    if (cell->length > 1 && (first == '-' || first == '*') && cell->start[1] == ' ')
        return (struct li_complaint){"this value begins with a bullet", "write the value alone"};
    if (!cell->is_quoted && !li_is_free_text(sort) && has_remark(cell))
        return (struct li_complaint){"this looks like a name and a remark",
                                     "put '#' before a remark, or put the whole name in quotes"};
    return (struct li_complaint){0};
}

static char *cell_text(const struct li_sheet *sheet, const struct li_csv_cell *cell)
{
    char *text = li_arena_string(sheet->reader->arena, cell->start, cell->length);
    if (!text) {
        li_out_of_memory(sheet->reader);
        return NULL;
    }
    char *end = text;
    for (size_t at = 0; at < cell->length; at += cell->start[at] == '"' ? 2 : 1)
        *end++ = cell->start[at];
    *end = '\0';
    return text;
}

/* The list loads today, but the next export may hold a date that does not tell its order. */
static void warn_of_implied_order(struct li_sheet *sheet, const struct li_expr *date,
                                  enum li_date_order order)
{
    if (sheet->has_implied_order)
        return;
    sheet->has_implied_order = true;
    li_report(sheet->reader->program, LI_SEVERITY_WARNING, "date-order", date->span,
              order == LI_DAY_FIRST
                  ? "if the day comes first, put 'dates day-first' after the file's name"
                  : "if the month comes first, put 'dates month-first' after the file's name",
              "this date has one meaning, but one such as 03/04/2027 in this list would stop the "
              "policy from loading");
}

static struct li_complaint read_quantity(struct li_sheet *sheet, uint16_t sort,
                                         struct li_expr *value)
{
    const char *text = value->name;
    if (sort == LI_NUMBER) {
        value->kind = LI_EXPR_NUMBER;
        return (struct li_complaint){li_number_parse(text, strlen(text), &value->value), NULL};
    }
    struct li_date_reading date =
        li_read_date(text, sheet->source.date_order, sheet->reader->program->zone);
    if (date.implied && !date.fault.message)
        warn_of_implied_order(sheet, value, date.implied);
    value->kind = LI_EXPR_TIME;
    value->value = date.time;
    return date.fault;
}

struct li_expr *li_read_cell(struct li_sheet *sheet, const struct li_csv_cell *cell, uint16_t sort)
{
    struct li_complaint habit = foreign_habit(cell, sort);
    if (!cell->length && sheet->choice == LI_NAMED_COLUMNS)
        habit.hint = "fill it in; or, if such a row is to count as not listed, put 'optional' "
                     "after the column's heading in the policy";
    if (habit.message ? !li_refuse_at(sheet, cell->start, habit) : !check_characters(sheet, cell))
        return NULL;
    struct li_expr *value = li_expr_new(sheet->reader, LI_RAW_STRING,
                                        li_sheet_span(sheet, cell->start, cell->length), NULL, 0);
    if (!value || !(value->name = cell_text(sheet, cell)))
        return NULL;
    struct li_complaint fault = {0};
    if (sort == LI_NUMBER || sort == LI_TIME)
        fault = read_quantity(sheet, sort, value);
    if (!fault.message)
        return li_check_ground_term(sheet->reader, value, sort) ? value : NULL;
    if (!fault.hint && sheet->may_be_header && li_is_letter(*cell->start))
        fault.hint =
            "if this row is a header, name its columns in the policy, or put '#' before it";
    li_fail(sheet->reader, value->span, fault.hint, "'%.*s' is not a %s: %s", (int)cell->length,
            cell->start, sort == LI_NUMBER ? "number" : "time", fault.message);
    return NULL;
}
