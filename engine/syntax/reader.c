#include "engine/syntax/reader.h"

#include <stdio.h>
#include <string.h>

#include "engine/limits.h"

bool li_abandon(struct li_reader *reader)
{
    reader->tally->has_stopped = true;
    return false;
}

bool li_fail(struct li_reader *reader, struct li_span span, const char *hint, const char *format,
             ...)
{
    if (reader->tally->has_stopped)
        return false;
    if (reader->tally->errors++ == LI_MAX_ERRORS) {
        li_report(reader->program, LI_SEVERITY_NOTE, NULL, LI_NOWHERE, NULL,
                  "there are more errors; these are the first %d", LI_MAX_ERRORS);
        return li_abandon(reader);
    }
    char message[LI_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    li_report(reader->program, LI_SEVERITY_ERROR, NULL, span, hint, "%s", message);
    return false;
}

bool li_out_of_memory(struct li_reader *reader)
{
    li_fail(reader, LI_NOWHERE, NULL, "out of memory");
    return li_abandon(reader);
}

const char *li_hint(struct li_reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->hint, sizeof reader->hint, format, arguments);
    va_end(arguments);
    return reader->hint;
}

void *li_reader_copy(struct li_reader *reader, const void *items, size_t count, size_t size)
{
    void *copy = li_arena_copy(reader->arena, items, count, size);
    if (!copy)
        li_out_of_memory(reader);
    return copy;
}

struct li_expr **li_exprs_copy(struct li_reader *reader, struct li_expr *const *exprs, size_t count)
{
    return li_reader_copy(reader, exprs, count, sizeof(struct li_expr *));
}

struct li_expr *li_expr_new(struct li_reader *reader, unsigned kind, struct li_span span,
                            struct li_expr *const *arguments, size_t count)
{
    if (++reader->tally->parts > LI_MAX_PARTS) {
        li_fail(reader, span, NULL,
                "the policy has more than the limit of %d names, values and conditions",
                LI_MAX_PARTS);
        li_abandon(reader);
        return NULL;
    }
    struct li_expr expr = {(uint8_t)kind, .sort = LI_TRUTH, .count = (uint32_t)count, .span = span};
    if (count && !(expr.arguments = li_exprs_copy(reader, arguments, count)))
        return NULL;
    return li_reader_copy(reader, &expr, 1, sizeof expr);
}

bool li_add_file(struct li_reader *reader, const char *path, const char *text, size_t length,
                 uint32_t list_of)
{
    struct li_program *program = reader->program;
    struct li_source_file file = {li_arena_string(reader->arena, path, strlen(path)),
                                  li_arena_string(reader->arena, text, length), length, list_of};
    uint32_t *lines = LI_NEW(reader->arena, uint32_t, length / LI_LINE_MARK_BYTES + 1);
    if (!file.path || !file.text || !lines || !LI_RESERVE(&program->files, 1) ||
        !LI_PUSH(&program->dictionary->files, (struct li_file_notes){lines}))
        return li_out_of_memory(reader);
    program->files.items[program->files.count++] = file;

    uint32_t line = 1;
    for (size_t at = 0; at <= length; at++) {
        if (at % LI_LINE_MARK_BYTES == 0)
            lines[at / LI_LINE_MARK_BYTES] = line;
        line += file.text[at] == '\n';
    }
    return true;
}

void li_reader_free(struct li_reader *reader)
{
    LI_VECTOR_FREE(&reader->declarations);
    LI_VECTOR_FREE(&reader->includes);
    LI_VECTOR_FREE(&reader->follows);
}
