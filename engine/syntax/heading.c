#include "engine/syntax/heading.h"

#include <string.h>

static bool is_same_word(const char *start, size_t length, const char *word)
{
    size_t size = strlen(word);
    if (length != size && (length != size + 1 || li_to_lower(start[size]) != 's'))
        return false;
    for (size_t i = 0; i < size; i++)
        if (li_to_lower(start[i]) != li_to_lower(word[i]))
            return false;
    return true;
}

static bool is_any_of(const char *start, size_t length, const char *const *words)
{
    for (; *words; words++)
        if (is_same_word(start, length, *words))
            return true;
    return false;
}

static const char *const for_people[] = {
    "user",   "username", "user name",  "user_name", "userid",         "user id", "user_id",
    "uid",    "login",    "login name", "account",   "account name",   "member",  "employee",
    "person", "people",   "email",      "e-mail",    "samaccountname", NULL,
};
static const char *const for_anything[] = {
    "name", "id", "value", "group name", "group_name", "groupname", "column1", NULL,
};
static const char *const in_titles[] = {"list", "report", "export", "exported", "table", NULL};

static bool has_digit(const struct li_csv_cell *cell)
{
    for (size_t i = 0; i < cell->length; i++)
        if (li_is_digit(cell->start[i]))
            return true;
    return false;
}

static bool is_label(const struct li_program *program, const struct li_symbol *symbol,
                     size_t column, const struct li_csv_cell *cell)
{
    uint16_t sort = symbol->sorts[column];
    if ((sort == LI_NUMBER || sort == LI_TIME) && cell->length && li_is_letter(*cell->start) &&
        !has_digit(cell))
        return true;
    return is_same_word(cell->start, cell->length, program->sorts.items[sort]) ||
           is_any_of(cell->start, cell->length, for_anything) ||
           (sort == LI_SUBJECT && is_any_of(cell->start, cell->length, for_people));
}

/* "Blocked users" is a title above subjects, but "domain users" is a group. */
static bool is_title(const struct li_symbol *symbol, const struct li_csv_cell *cell)
{
    if (symbol->sorts[0] == LI_PATH || symbol->sorts[0] == LI_TEXT || !cell->length)
        return false;
    if (cell->start[cell->length - 1] == ':' ||
        (li_is_capital(*cell->start) && *cell->start == *symbol->name &&
         is_same_word(cell->start, cell->length, symbol->name)))
        return true;
    if (!memchr(cell->start, ' ', cell->length))
        return false;
    for (size_t at = 0, length = 0; at < cell->length; at += length + 1) {
        const char *word = cell->start + at;
        length = strcspn(word, " :,;\t\"\n");
        if (is_any_of(word, length, in_titles) || is_same_word(word, length, "groups") ||
            (symbol->sorts[0] == LI_SUBJECT && is_any_of(word, length, for_people)))
            return true;
    }
    return false;
}

bool li_is_heading(const struct li_program *program, const struct li_symbol *symbol,
                   const struct li_row *row)
{
    for (size_t i = 0; i < row->count && i < symbol->arity; i++)
        if (is_label(program, symbol, i, &row->cells[i]))
            return true;
    return row->count && (row->count == 1 || row->count != symbol->arity) &&
           is_title(symbol, &row->cells[0]);
}
