/* What the command prints. Names and paths may hold any bytes, so all of it is escaped. */
#ifndef CLI_COMMON_OUTPUT_H
#define CLI_COMMON_OUTPUT_H

#include <stdio.h>

#include "cli/command.h"
#include "engine/base/text.h"
#include "engine/lithium.h"

enum style {
    PLAIN,
    BOLD,
    FAINT,
    RED,
    GREEN,
    YELLOW,
    CYAN
};

/*
 * As printf and fprintf, but a byte that a terminal might obey, or that is not UTF-8, appears as
 * \xNN. Only the newlines that begin or end the format itself are kept.
 */
void show(enum style style, const char *format, ...) LI_PRINTF(2, 3);
void show_on(FILE *stream, enum style style, const char *format, ...) LI_PRINTF(3, 4);

/* Prints "lithium: error: ..." and a newline on standard error. */
void complain(const char *format, ...) LI_PRINTF(1, 2);

/* From now on `listener` is told of each error that is printed, for an answer in JSON. */
void listen_to_errors(struct li_reporter listener);
void tell_error_listener(const struct li_diagnostic *diagnostic);

enum style verdict_style(enum li_verdict verdict);

/* The columns that `show` takes for these bytes. */
size_t shown_width(const char *bytes, size_t length);

/* Adds one word of a shell command, quoted where it must be. */
void add_shell_word(struct li_text *out, const char *word);

/* "s", unless `count` is 1. */
const char *plural(size_t count);

/* Exits with `status`, or with STATUS_NO_ANSWER if standard output could not be written. */
_Noreturn void finish(enum status status);

/* The command has no answer without memory: MUST(LI_PUSH(...)), name = need(strdup(...)). */
_Noreturn void out_of_memory(void);
#define MUST(succeeded) ((succeeded) ? (void)0 : out_of_memory())

static inline void *need(void *pointer)
{
    MUST(pointer);
    return pointer;
}

/* The text's string, which is whole. */
const char *need_string(const struct li_text *text);

#endif
