#include "engine/syntax/heading.h"

#include <string.h>

#include "engine/base/utf8.h"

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

/* A first row with one of these is refused, so to add one would stop a stored list from loading. */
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

bool li_may_be_heading(const struct li_sheet *sheet, const struct li_row *row)
{
    const struct li_program *program = sheet->reader->program;
    const struct li_symbol *symbol = sheet->predicate;
    for (size_t i = 0; i < row->count && i < symbol->arity; i++)
        if (is_label(program, symbol, i, &row->cells[i]))
            return true;
    return row->count && (row->count == 1 || row->count != symbol->arity) &&
           is_title(symbol, &row->cells[0]);
}

/* What follows only lets a list load that would otherwise be refused, so its words may grow. */

static const char *const for_names[] = {
    "who",   "contractor", "staff", "owner", "holder", "full",    "logon", "sam",
    "group", "team",       "role",  "host",  "key",    "address", NULL,
};
static const char *const for_times[] = {
    "date",   "day",      "when",     "until",   "till",       "from",  "to",
    "since",  "of",       "on",       "at",      "end",        "start", "last",
    "first",  "valid",    "expire",   "expiry",  "expiration", "leave", "leaving",
    "access", "deadline", "contract", "enddate", NULL,
};
static const char *const for_numbers[] = {"level", "count", "uid", "gid", "quota", NULL};
static const char *const for_paths[] = {"file", "directory", "folder", NULL};
/* What people put in place of a date or a number. */
static const char *const standing_in[] = {
    "never",   "no",         "not",       "none",         "n",       "na",
    "null",    "tbd",        "tba",       "tbc",          "unknown", "forever",
    "always",  "open",       "permanent", "unlimited",    "today",   "tomorrow",
    "now",     "soon",       "next",      "notice",       "expired", "asap",
    "pending", "indefinite", "ongoing",   "indefinitely", NULL,
};
static const char *const collective[] = {
    "users",  "accounts",    "logins", "members", "employees",
    "people", "contractors", "staff",  "leavers", NULL,
};

static bool is_in_word(char byte)
{
    return li_is_letter(byte) || li_is_digit(byte) || byte & 0x80;
}

/* Moves `word` on to the cell's next word. "EndDate" and "end_date" have two. */
static bool next_word(const struct li_csv_cell *cell, struct li_csv_cell *word)
{
    const char *at = word->start ? word->start + word->length : cell->start;
    const char *end = cell->start + cell->length;
    while (at < end && !is_in_word(*at))
        at++;
    *word = (struct li_csv_cell){.start = at};
    for (; at < end && is_in_word(*at); at++, word->length++)
        if (word->length && li_is_capital(*at) && !li_is_capital(at[-1]))
            break;
    return word->length;
}

static bool has_any_of(const struct li_csv_cell *cell, const char *const *words)
{
    for (struct li_csv_cell word = {0}; next_word(cell, &word);)
        if (is_any_of(word.start, word.length, words))
            return true;
    return false;
}

static bool begins_a_word(const struct li_csv_cell *cell)
{
    return cell->length && is_in_word(*cell->start) && !li_is_digit(*cell->start);
}

static bool is_word_for(const struct li_csv_cell *word, uint16_t sort)
{
    if (sort == LI_TIME || sort == LI_NUMBER)
        return has_any_of(word, sort == LI_TIME ? for_times : for_numbers);
    if (sort == LI_PATH)
        return has_any_of(word, for_paths);
    return has_any_of(word, for_names) || has_any_of(word, for_people) ||
           has_any_of(word, for_anything);
}

/* Whether every word of the cell is one that heads a column of this sort. */
static bool is_usual_heading(const struct li_sheet *sheet, const struct li_csv_cell *cell,
                             uint16_t sort)
{
    const char *const own[] = {sheet->reader->program->sorts.items[sort], sheet->predicate->name,
                               "name", NULL};
    for (struct li_csv_cell word = {0}; next_word(cell, &word);)
        if (!is_word_for(&word, sort) && !has_any_of(&word, own))
            return false;
    return begins_a_word(cell);
}

/* Whether the cell is words where its sort allows none. */
static bool cannot_be_value(const struct li_csv_cell *cell, uint16_t sort)
{
    if (!begins_a_word(cell) || has_digit(cell))
        return false;
    if (sort == LI_PATH)
        return !memchr(cell->start, '/', cell->length) && !memchr(cell->start, '.', cell->length);
    return sort == LI_TIME || sort == LI_NUMBER ||
           (sort == LI_SERVICE && li_is_capital(*cell->start));
}

/* Skipping "group,user" above (Subject, Group) would hide that the columns are swapped. */
static bool heads_another_sort(const struct li_csv_cell *cell, uint16_t sort)
{
    static const char *const for_groups[] = {"group", "groupname", "team", "role", NULL};
    bool names_people = has_any_of(cell, for_people), names_groups = has_any_of(cell, for_groups);
    return sort == LI_SUBJECT ? names_groups && !names_people
                              : sort != LI_TEXT && names_people && !names_groups;
}

/*
 * "mallory, never" is no fact either, but it was meant for one. So a header must also be known by
 * its words: those of its first column, or else those of all the columns that take no names.
 */
bool li_is_header(const struct li_sheet *sheet, const struct li_row *row)
{
    bool is_no_fact = false, is_led_by_heading = false, are_all_headings = true;
    for (size_t i = 0; i < row->count; i++) {
        const struct li_csv_cell *cell = &row->cells[i];
        uint16_t sort = sheet->predicate->sorts[i];
        if (cannot_be_value(cell, sort) && !has_any_of(cell, standing_in)) {
            is_no_fact = true;
            are_all_headings &= is_usual_heading(sheet, cell, sort);
        } else if (sort == LI_TIME || sort == LI_NUMBER || sort == LI_PATH ||
                   heads_another_sort(cell, sort)) {
            return false;
        } else if (is_usual_heading(sheet, cell, sort)) {
            is_led_by_heading |= i == 0;
        } else {
            are_all_headings &= li_is_capital(*cell->start);
        }
    }
    return is_no_fact && (is_led_by_heading || are_all_headings);
}

bool li_has_words_of_title(const struct li_sheet *sheet, const struct li_csv_cell *cell)
{
    const char *const own[] = {sheet->predicate->name, "groups", "roster", "generated", NULL};
    return begins_a_word(cell) &&
           (li_is_capital(*cell->start) || memchr(cell->start, ' ', cell->length)) &&
           (has_any_of(cell, in_titles) || has_any_of(cell, own) ||
            (sheet->predicate->sorts[0] == LI_SUBJECT && has_any_of(cell, collective)));
}

/* The small letter of a Latin, Greek or Cyrillic capital. The C library would load a locale. */
static uint32_t fold_case(uint32_t letter)
{
    static const struct {
        uint16_t first, last, step, distance;
    } capitals[] = {
        {'A', 'Z', 1, 32},     {0xc0, 0xd6, 1, 32},   {0xd8, 0xde, 1, 32},   {0x100, 0x12e, 2, 1},
        {0x132, 0x136, 2, 1},  {0x139, 0x147, 2, 1},  {0x14a, 0x176, 2, 1},  {0x179, 0x17d, 2, 1},
        {0x391, 0x3ab, 1, 32}, {0x400, 0x40f, 1, 80}, {0x410, 0x42f, 1, 32},
    };
    for (size_t i = 0; i < LI_COUNT(capitals); i++)
        if (letter >= capitals[i].first && letter <= capitals[i].last &&
            (letter - capitals[i].first) % capitals[i].step == 0)
            return letter + capitals[i].distance;
    return letter;
}

bool li_is_headed(const struct li_csv_cell *cell, const char *heading)
{
    const char *at = cell->start, *end = at + cell->length;
    while (at < end && *heading) {
        uint32_t found = 0, wanted = 0;
        at += cell->is_quoted && *at == '"';
        at += li_utf8_character_or_byte(at, (size_t)(end - at), &found);
        heading +=
            li_utf8_character_or_byte(heading, strnlen(heading, LI_UTF8_MOST_BYTES), &wanted);
        if (fold_case(found) != fold_case(wanted))
            return false;
    }
    return at == end && !*heading;
}
