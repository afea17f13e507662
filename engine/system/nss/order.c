#include "engine/system/nss/order.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/ascii.h"

#define BLANKS " \t\n\v\f\r"

static bool is_word(const char *text, size_t length, const char *lower)
{
    size_t i = 0;
    while (i < length && li_to_lower(text[i]) == lower[i])
        i++;
    return i == length && !lower[i];
}

/* The last line for a database counts. */
static bool read_lines(struct li_nss_order *order, const char *database, FILE *file)
{
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, file) > 0;) {
        const char *name = line + strspn(line, BLANKS);
        size_t length = strcspn(name, BLANKS ":");
        if (length == strlen(database) && strncmp(name, database, length) == 0) {
            li_text_clear(&order->line);
            li_text_add(&order->line, name + length + strspn(name + length, BLANKS ":"));
        }
    }
    free(line);
    return feof(file);
}

bool li_nss_order_read(struct li_nss_order *order, const char *database)
{
    *order = (struct li_nss_order){0};
    FILE *file = fopen("/etc/nsswitch.conf", "re");
    if (!file && errno == ENOENT)
        file = fopen("/usr/etc/nsswitch.conf", "re"); /* where openSUSE keeps its default */
    bool is_read = file ? read_lines(order, database, file) : errno == ENOENT;
    if (file)
        fclose(file);
    if (!order->line.count && strcmp(database, "initgroups") != 0)
        li_text_add(&order->line, "files");
    return is_read && !order->line.failed;
}

static const char *take_word(const char **at, const char *ends, size_t *length)
{
    const char *word = *at + strspn(*at, BLANKS "=");
    *length = strcspn(word, ends);
    *at = word + *length;
    return word;
}

/* Reads what follows the bracket in "[NOTFOUND=return !UNAVAIL=continue]". */
static const char *take_actions(const char *at, struct li_nss_step *step)
{
    for (;;) {
        size_t status_length = 0, action_length = 0;
        const char *status = take_word(&at, BLANKS "=]", &status_length);
        const char *action = take_word(&at, BLANKS "=]", &action_length);
        if (!action_length)
            return at + (*at == ']');
        bool is_negated = *status == '!';
        if (is_word(status + is_negated, status_length - is_negated, "notfound") != is_negated)
            step->ends_if_absent = is_word(action, action_length, "return");
        if (is_word(status + is_negated, status_length - is_negated, "unavail") != is_negated)
            step->ends_if_down = is_word(action, action_length, "return");
    }
}

/* A "#" within a line begins no comment for glibc, so what follows it may be any text. */
static bool could_name_a_source(const char *word, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (!li_is_letter(word[i]) && !li_is_digit(word[i]) && word[i] != '_' && word[i] != '-')
            return false;
    return true;
}

bool li_nss_order_next(struct li_nss_order *order, struct li_nss_step *step)
{
    const char *line = li_text_string(&order->line);
    for (;;) {
        size_t length = 0;
        const char *at = line + order->at;
        const char *word = take_word(&at, BLANKS "[", &length);
        if (!length)
            return false;
        *step = (struct li_nss_step){0};
        at += strspn(at, BLANKS);
        order->at = (size_t)((*at == '[' ? take_actions(at + 1, step) : at) - line);
        if (length < sizeof step->source && could_name_a_source(word, length)) {
            memcpy(step->source, word, length);
            return true;
        }
    }
}

void li_nss_order_free(struct li_nss_order *order)
{
    li_text_free(&order->line);
}
