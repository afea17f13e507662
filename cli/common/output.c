#include "cli/common/output.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include "engine/base/escape.h"
#include "engine/base/utf8.h"

static bool wants_colour(FILE *stream)
{
    const char *refusal = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return !(refusal && *refusal) && !(terminal && !strcmp(terminal, "dumb")) &&
           isatty(fileno(stream));
}

static void write_escaped(FILE *stream, const char *bytes, size_t length)
{
    LI_AUTO_TEXT escaped = {0};
    li_text_escape(&escaped, bytes, length, li_safe_to_show);
    fputs(need_string(&escaped), stream);
}

LI_PRINTF(3, 0)
static void show_list(FILE *stream, enum style style, const char *format, va_list arguments)
{
    static const char *const codes[] = {
        [BOLD] = "1",     [FAINT] = "2",     [RED] = "1;31",
        [GREEN] = "1;32", [YELLOW] = "1;33", [CYAN] = "1;36",
    };
    LI_AUTO_TEXT text = {0};
    li_text_vformat(&text, format, arguments);
    const char *string = need_string(&text);

    size_t format_length = strlen(format), before = strspn(format, "\n"), after = 0;
    while (before + after < format_length && format[format_length - after - 1] == '\n')
        after++;

    bool coloured = style != PLAIN && wants_colour(stream);
    fwrite(string, 1, before, stream);
    if (coloured)
        fprintf(stream, "\033[%sm", codes[style]);
    write_escaped(stream, string + before, text.count - before - after);
    if (coloured)
        fputs("\033[0m", stream);
    fwrite(string + text.count - after, 1, after, stream);
}

void show(enum style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    show_list(stdout, style, format, arguments);
    va_end(arguments);
}

void show_on(FILE *stream, enum style style, const char *format, ...)
{
    if (stream != stdout)
        fflush(stdout); /* so that the two keep their order in one pipe */
    va_list arguments;
    va_start(arguments, format);
    show_list(stream, style, format, arguments);
    va_end(arguments);
}

static struct li_reporter error_listener;

void listen_to_errors(struct li_reporter listener)
{
    error_listener = listener;
}

void tell_error_listener(const struct li_diagnostic *diagnostic)
{
    if (error_listener.report && diagnostic->severity == LI_SEVERITY_ERROR)
        error_listener.report(error_listener.context, diagnostic);
}

void complain(const char *format, ...)
{
    LI_AUTO_TEXT message = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&message, format, arguments);
    va_end(arguments);
    show_on(stderr, BOLD, "lithium: ");
    show_on(stderr, RED, "error: ");
    show_on(stderr, PLAIN, "%s\n", need_string(&message));
    tell_error_listener(
        &(struct li_diagnostic){.severity = LI_SEVERITY_ERROR, .message = need_string(&message)});
}

enum style verdict_style(enum li_verdict verdict)
{
    if (verdict == LI_PERMITTED)
        return GREEN;
    return verdict == LI_UNREGULATED ? YELLOW : RED;
}

/* Borrows a UTF-8 locale, so that the rest of the command stays in the C locale. */
static size_t character_width(uint32_t character)
{
    static locale_t unicode;
    if (character < 0x80 || (!unicode && !(unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL))))
        return 1;
    locale_t usual = uselocale(unicode);
    int width = wcwidth((wchar_t)character);
    uselocale(usual);
    return width < 0 ? 1 : (size_t)width;
}

size_t shown_width(const char *bytes, size_t length)
{
    size_t width = 0;
    for (size_t at = 0; at < length;) {
        uint32_t character = 0;
        size_t size = li_safe_to_show(bytes + at, length - at);
        li_utf8_character(bytes + at, size, &character);
        width += size ? character_width(character) : LI_ESCAPE_WIDTH;
        at += size ? size : 1;
    }
    return width;
}

/* Only $'...' can hold a control character without printing it. */
static void add_escaped_word(struct li_text *out, const char *word)
{
    li_text_add(out, "$'");
    for (const unsigned char *c = (const unsigned char *)word; *c; c++) {
        if (*c < ' ' || *c > '~' || strchr("\\'!", *c))
            li_text_format(out, "\\%03o", *c);
        else
            li_text_bytes(out, c, 1);
    }
    li_text_add(out, "'");
}

void add_shell_word(struct li_text *out, const char *word)
{
    static const char inert[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,:/@%";
    size_t length = strlen(word);
    if (length && word[0] != '=' && strspn(word, inert) == length) {
        li_text_add(out, word);
    } else if (li_safe_prefix(word, length, li_safe_to_show) < length) {
        add_escaped_word(out, word);
    } else {
        li_text_add(out, "'");
        for (const char *c = word; *c; c++) {
            if (*c == '\'')
                li_text_add(out, "'\\''");
            else
                li_text_bytes(out, c, 1);
        }
        li_text_add(out, "'");
    }
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

void finish(enum status status)
{
    errno = 0;
    if (fflush(stdout) || ferror(stdout)) {
        complain("cannot write to standard output%s%s", errno ? ": " : "",
                 errno ? strerror(errno) : "");
        status = STATUS_NO_ANSWER;
    }
    exit((int)status);
}

void out_of_memory(void)
{
    fputs("lithium: error: out of memory\n", stderr);
    exit(STATUS_NO_ANSWER);
}

const char *need_string(const struct li_text *text)
{
    MUST(!text->failed);
    return li_text_string(text);
}
