/*
 * A comment is on a statement if it shares a line with it, or stands in the comment lines directly
 * above. One on a predicate's declaration is on all its facts and rules, so that a list which a
 * program writes needs no comments. A warning about no line is silenced from anywhere.
 */
#include "cli/mistakes/silence.h"

#include <string.h>

#include "cli/common/mentions.h"

static const char mark[] = "silence:";

enum {
    WHOLE_FILE = 0 /* in place of a line: a list's header is no statement */
};

static uint64_t place_key(uint64_t code, const char *file, unsigned line)
{
    return file ? li_hash(file, strlen(file), li_hash_mix(code, line)) : code;
}

static const char *line_start(const char *text, const char *at)
{
    const char *newline = memrchr(text, '\n', (size_t)(at - text));
    return newline ? newline + 1 : text;
}

/* The end of the line if it has none. */
static const char *comment_of(const char *line)
{
    bool is_quoted = false;
    for (; *line && *line != '\n' && (is_quoted || *line != '#'); line++) {
        if (is_quoted && *line == '\\' && (line[1] == '"' || line[1] == '\\'))
            line++;
        else
            is_quoted ^= *line == '"';
    }
    return line;
}

typedef LI_VECTOR(uint64_t) code_list; /* hashed */

static void add_codes_of_line(code_list *codes, const char *line)
{
    const char *comment = comment_of(line);
    const char *at = memmem(comment, strcspn(comment, "\n"), mark, sizeof mark - 1);
    for (at = at ? at + sizeof mark - 2 : ""; *at == ':' || *at == ',';) {
        at += 1 + strspn(at + 1, " \t");
        size_t length = strspn(at, "abcdefghijklmnopqrstuvwxyz-");
        ADD(codes, li_hash(at, length, 0));
        at += length;
    }
}

static void add_codes_on(code_list *codes, const struct li_program *program, struct li_span span)
{
    const char *text = program->files.items[span.file].text;
    const char *line = line_start(text, text + span.offset);
    const char *end = text + span.offset + span.length;
    while (line > text) {
        const char *above = line_start(text, line - 1);
        if (above[strspn(above, " \t")] != '#')
            break;
        line = above;
    }
    for (; line < end; line = strchrnul(line, '\n') + 1)
        add_codes_of_line(codes, line);
}

static void silence_span(struct map *silences, const struct li_program *program,
                         struct li_span span, const code_list *codes)
{
    if (!codes->count)
        return;
    const char *file = program->files.items[span.file].path;
    unsigned first = li_span_line(program, span);
    unsigned last =
        li_span_line(program, (struct li_span){span.file, span.offset + span.length, 0});
    for (size_t i = 0; i < codes->count; i++) {
        map_visit(silences, place_key(codes->items[i], NULL, 0));
        for (unsigned line = first; line <= last; line++)
            map_visit(silences, place_key(codes->items[i], file, line));
    }
}

static void heed_comments(struct map *silences, const struct li_program *program,
                          struct li_span span)
{
    code_list codes = {0};
    add_codes_on(&codes, program, span);
    silence_span(silences, program, span, &codes);
    LI_VECTOR_FREE(&codes);
}

static bool has_mark(const struct li_program *program)
{
    for (size_t i = 0; i < program->files.count; i++)
        if (strstr(program->files.items[i].text, mark))
            return true;
    return false;
}

static void add_silences(struct map *silences, const struct li_program *program)
{
    if (!has_mark(program))
        return;
    code_list *declared = need(calloc(program->symbols.count, sizeof *declared));
    for (size_t i = LI_BUILTIN_SYMBOLS; i < program->symbols.count; i++) {
        add_codes_on(&declared[i], program, program->symbols.items[i].span);
        silence_span(silences, program, program->symbols.items[i].span, &declared[i]);
    }
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        heed_comments(silences, program, statement->span);
        if (statement->kind == LI_STATEMENT_RULE)
            silence_span(silences, program, statement->span,
                         &declared[statement->heads[0]->symbol]);
    }
    for (size_t i = 0; i < program->files.count; i++) {
        const struct li_source_file *file = &program->files.items[i];
        const code_list *codes = &declared[file->list_of];
        for (size_t j = 0; file->list_of != LI_NO_LIST && j < codes->count; j++)
            map_visit(silences, place_key(codes->items[j], file->path, WHOLE_FILE));
    }
    for (size_t i = 0; i < program->expectations.count; i++)
        heed_comments(silences, program, program->expectations.items[i].span);
    for (size_t i = 0; i < program->symbols.count; i++)
        LI_VECTOR_FREE(&declared[i]);
    free(declared);
}

struct map find_silences(const struct li_program *program)
{
    struct map silences = {0};
    add_silences(&silences, program);
    for (size_t i = 0; i < followed_count(program); i++)
        add_silences(&silences, followed_program(program, i));
    return silences;
}

bool is_silenced(const struct map *silences, const struct li_diagnostic *diagnostic)
{
    const char *code = diagnostic->code;
    if (!code || diagnostic->severity != LI_SEVERITY_WARNING)
        return false;
    uint64_t hash = li_hash(code, strlen(code), 0);
    return map_has(silences, place_key(hash, diagnostic->file, diagnostic->line)) ||
           map_has(silences, place_key(hash, diagnostic->file, WHOLE_FILE));
}
