/* From a span to the position and source line that a diagnostic shows. */
#include <string.h>

#include "engine/base/utf8.h"
#include "engine/syntax/dictionary.h"

enum {
    LONGEST_LINE_SHOWN = 1000
};

unsigned li_span_line(const struct li_program *program, struct li_span span)
{
    if (span.file >= program->files.count)
        return 0;
    const char *text = program->files.items[span.file].text;
    size_t mark = span.offset / LI_LINE_MARK_BYTES;
    unsigned line = program->dictionary->files.items[span.file].lines[mark];
    for (size_t at = mark * LI_LINE_MARK_BYTES; at < span.offset; at++)
        line += text[at] == '\n';
    return line;
}

/* A byte that is not UTF-8 counts as one. */
static unsigned count_characters(const char *at, const char *end)
{
    unsigned count = 0;
    for (uint32_t character = 0; at < end; count++) {
        size_t size = *at & 0x80 ? li_utf8_character(at, (size_t)(end - at), &character) : 1;
        at += size ? size : 1;
    }
    return count;
}

static void locate(struct li_diagnostic *diagnostic, const struct li_program *program,
                   struct li_span span, char shown[static LONGEST_LINE_SHOWN + 1])
{
    const struct li_source_file *file = &program->files.items[span.file];
    const char *at = file->text + span.offset;
    const char *newline = memrchr(file->text, '\n', span.offset);
    const char *start = newline ? newline + 1 : file->text;
    const char *end = strchrnul(at, '\n');
    unsigned width = count_characters(at, at + span.length < end ? at + span.length : end);

    diagnostic->file = file->path;
    diagnostic->line = li_span_line(program, span);
    diagnostic->column = count_characters(start, at) + 1;
    diagnostic->width = width ? width : 1;
    if (end - start <= LONGEST_LINE_SHOWN) {
        memcpy(shown, start, (size_t)(end - start));
        shown[end - start] = '\0';
        diagnostic->source_line = shown;
    }
}

void li_report(const struct li_program *program, enum li_severity severity, const char *code,
               struct li_span span, const char *hint, const char *format, ...)
{
    if (!program->reporter.report)
        return;
    LI_AUTO_TEXT message = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&message, format, arguments);
    va_end(arguments);

    char shown[LONGEST_LINE_SHOWN + 1];
    struct li_diagnostic diagnostic = {severity, code, li_text_string(&message), .hint = hint};
    if (span.file < program->files.count)
        locate(&diagnostic, program, span, shown);
    program->reporter.report(program->reporter.context, &diagnostic);
}
