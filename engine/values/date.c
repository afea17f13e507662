/* Respells a date as a policy would write it, so that li_time_parse alone says what is valid. */
#include "engine/values/date.h"

#include <stdio.h>
#include <string.h>

#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/cursor.h"

enum {
    MONTHS = 12,
    SHORTEST_NAME = 3,
    /* POSIX takes a later year of two digits for 19xx, which 12/31/99 may not mean. */
    LAST_SHORT_YEAR = 68
};

static const char *const month_names[MONTHS] = {"January",   "February", "March",    "April",
                                                "May",       "June",     "July",     "August",
                                                "September", "October",  "November", "December"};

static const struct li_complaint unknown_form = {
    "a date is written as in 2027-03-31, 31 Mar 2027 or March 31, 2027", NULL};

/* A day, a month or a year. */
struct field {
    int value;
    int digits; /* 0 for the name of a month */
};

/* Takes `word` in any case, unless more letters follow it. */
static bool take_word(struct li_cursor *cursor, const char *word)
{
    struct li_cursor rest = *cursor;
    for (; *word && li_to_lower(li_cursor_peek(&rest)) == *word; word++)
        rest.at++;
    if (*word || li_is_letter(li_cursor_peek(&rest)))
        return false;
    *cursor = rest;
    return true;
}

/* Takes a word that begins one of the names, and returns its number from 1; otherwise 0. */
static int take_name(struct li_cursor *cursor, const char *const *names, int count)
{
    for (int i = 0; i < count; i++) {
        size_t length = 0;
        while (names[i][length] && li_to_lower(cursor->at[length]) == li_to_lower(names[i][length]))
            length++;
        if (length >= SHORTEST_NAME && !li_is_letter(cursor->at[length])) {
            cursor->at += length;
            return i + 1;
        }
    }
    return 0;
}

static void skip_any(struct li_cursor *cursor, const char *marks)
{
    cursor->at += strspn(cursor->at, marks);
}

static bool take_field(struct li_cursor *cursor, struct field *field)
{
    const char *start = cursor->at;
    if (!li_cursor_digits(cursor, 1, 4, &field->value)) {
        *field = (struct field){take_name(cursor, month_names, MONTHS), 0};
        return field->value;
    }
    field->digits = (int)(cursor->at - start);
    (void)(take_word(cursor, "st") || take_word(cursor, "nd") || take_word(cursor, "rd") ||
           take_word(cursor, "th"));
    return field->digits != 3 && !li_is_digit(li_cursor_peek(cursor));
}

static bool take_fields(struct li_cursor *cursor, struct field fields[static 3])
{
    char marks[3] = {0};
    for (int i = 0; i < 3; i++) {
        if (i) {
            marks[i] = *cursor->at;
            skip_any(cursor, " ,./-");
        }
        if (!take_field(cursor, &fields[i]))
            return false;
    }
    /* Numbers alone are a date only if they are joined like one. */
    return !fields[0].digits || !fields[1].digits ||
           (marks[1] == marks[2] && strchr("./-", marks[1]));
}

static enum li_date_order only_order(int first, int second)
{
    if (first == second || first > MONTHS)
        return LI_DAY_FIRST;
    return second > MONTHS ? LI_MONTH_FIRST : LI_NO_DATE_ORDER;
}

static struct li_date_reading arrange(const struct field fields[static 3], enum li_date_order order,
                                      struct li_date *date)
{
    static const char say_order[] =
        "put 'dates day-first' or 'dates month-first' after the file's name in the policy";
    struct li_date_reading reading = {0};
    struct field year = fields[0], month = fields[1], day = fields[2];
    if (year.digits != 4) {
        year = fields[2];
        if (year.digits == 2 && order && year.value <= LAST_SHORT_YEAR)
            year = (struct field){2000 + year.value, 4};
        if (year.digits == 2)
            return (struct li_date_reading){
                .fault = {"a year of two digits is ambiguous: write all four",
                          order ? NULL : say_order}};
        if (!fields[0].digits || !fields[1].digits)
            order = fields[0].digits ? LI_DAY_FIRST : LI_MONTH_FIRST;
        else if (!order)
            order = reading.implied = only_order(fields[0].value, fields[1].value);
        day = fields[order != LI_DAY_FIRST];
        month = fields[order == LI_DAY_FIRST];
    }
    *date = (struct li_date){year.value, month.value, day.value};
    if (year.digits != 4 || !day.digits || day.digits == 4 || month.digits == 4)
        reading.fault = unknown_form;
    else if (!order && fields[0].digits != 4)
        reading.fault = (struct li_complaint){"the order of day and month is ambiguous", say_order};
    else if (month.value < 1 || month.value > MONTHS)
        reading.fault.message = "there is no such month";
    return reading;
}

/* Takes 18:00[:00[.000]] or 6:00[:00] PM, and what joins it to the date. */
static bool take_clock(struct li_cursor *cursor, int clock[static 3], bool *has_seconds)
{
    const char *start = cursor->at;
    skip_any(cursor, " ,");
    (void)(take_word(cursor, "t") || take_word(cursor, "at"));
    skip_any(cursor, " ");
    if (cursor->at == start || !li_cursor_digits(cursor, 1, 2, &clock[0]) ||
        !li_cursor_take(cursor, ':') || !li_cursor_digits(cursor, 2, 2, &clock[1]))
        return false;
    *has_seconds = li_cursor_take(cursor, ':');
    if (*has_seconds) {
        if (!li_cursor_digits(cursor, 2, 2, &clock[2]))
            return false;
        if (li_cursor_take(cursor, '.'))
            skip_any(cursor, "0123456789");
    }
    skip_any(cursor, " ");
    bool is_afternoon = take_word(cursor, "pm");
    if (!is_afternoon && !take_word(cursor, "am"))
        return true;
    skip_any(cursor, " ");
    bool is_on_the_dial = clock[0] >= 1 && clock[0] <= 12;
    clock[0] = clock[0] % 12 + (is_afternoon ? 12 : 0);
    return is_on_the_dial;
}

static const char *read_moment(struct li_cursor cursor, struct li_date date, struct li_zone zone,
                               int64_t *time)
{
    int clock[3] = {0};
    bool has_seconds = false;
    if (!li_cursor_is_done(&cursor) && !take_clock(&cursor, clock, &has_seconds))
        return "a time of day is written as in 18:30 or 6:30 PM";
    const char *offset = cursor.at;
    if ((take_word(&cursor, "utc") || take_word(&cursor, "gmt")) && li_cursor_is_done(&cursor))
        offset = "Z";
    /* PostgreSQL writes 18:00:00+01. Without the seconds, 9:00-17 is more likely a range. */
    bool lacks_minutes = strlen(offset) == strlen("+01") && has_seconds;
    /* An offset that is cut short here is still too long to be taken for one. */
    char text[64];
    snprintf(text, sizeof text, "%04d-%d-%dT%d:%02d:%02d%.8s%s", (int)date.year, date.month,
             date.day, clock[0], clock[1], clock[2], offset, lacks_minutes ? ":00" : "");
    if (*offset && !strchr("Zz+-", *offset))
        return "only UTC or an offset such as +01:00 may follow the time of day";
    return li_time_parse(text, strlen(text), zone, time);
}

struct li_date_reading li_read_date(const char *text, enum li_date_order order, struct li_zone zone)
{
    struct li_cursor cursor = {text, text + strlen(text)};
    struct li_date_reading reading = {0};
    if (!li_time_parse(text, (size_t)(cursor.end - text), zone, &reading.time))
        return reading;

    int weekday = take_name(&cursor, li_weekday_names, LI_WEEK_DAYS);
    skip_any(&cursor, weekday ? " ,." : "");
    struct field fields[3];
    if (!take_fields(&cursor, fields))
        return (struct li_date_reading){.fault = unknown_form};
    struct li_date date;
    reading = arrange(fields, order, &date);
    if (!reading.fault.message)
        reading.fault.message = read_moment(cursor, date, zone, &reading.time);
    if (!reading.fault.message && weekday && li_weekday(li_day_of_date(date)) != weekday - 1)
        reading.fault.message = "that date falls on another day of the week";
    return reading;
}
