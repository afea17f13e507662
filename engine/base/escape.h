/*
 * Writes as \xNN each byte of a character that must not stand for itself. Which those are depends
 * on who will read the text, so the caller names a rule.
 */
#ifndef LI_BASE_ESCAPE_H
#define LI_BASE_ESCAPE_H

#include "engine/base/text.h"

enum {
    LI_ESCAPE_WIDTH = sizeof "\\x00" - 1
};

/* The length of the character at `bytes` if it may stand for itself, or else 0. */
typedef size_t li_escape_rule(const char *bytes, size_t length);

/* For a terminal or a log: valid UTF-8, but no control, and no mark that reorders a line. */
li_escape_rule li_safe_to_show;

/* For a quoted field that a program will read: printable ASCII, but no quote or backslash. */
li_escape_rule li_safe_in_field;

/* Needs no memory, for those who must be able to say that there is none. */
void li_escape_byte(char byte, char escape[static LI_ESCAPE_WIDTH + 1]);

/* How many of the bytes come before the first that must be escaped. */
size_t li_safe_prefix(const char *bytes, size_t length, li_escape_rule *rule);

void li_text_escape(struct li_text *out, const char *bytes, size_t length, li_escape_rule *rule);

#endif
