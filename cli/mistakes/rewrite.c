/* Edits the source rather than print the statement anew, which would spell out `access`. */
#include "cli/mistakes/rewrite.h"

#include <string.h>

#include "cli/common/output.h"

static uint32_t end_of(struct li_span span)
{
    return span.offset + span.length;
}

struct li_span span_between(struct li_span first, struct li_span last)
{
    return (struct li_span){first.file, first.offset, end_of(last) - first.offset};
}

/* Any other statement has a semicolon after its head. */
bool is_row(const struct li_statement *statement)
{
    return end_of(statement->span) == end_of(statement->heads[0]->span);
}

/* The conditions that `and` and `unless` join, without those that the checker adds to them. */
struct conjuncts {
    struct li_expr *const *items;
    uint32_t count;
};

static struct conjuncts written_conjuncts(const struct li_statement *statement)
{
    const struct li_expr *all = statement->condition;
    struct conjuncts conjuncts = {&statement->condition, all != NULL};
    if (all && all->kind == LI_EXPR_AND)
        conjuncts = (struct conjuncts){all->arguments, all->count};
    uint32_t start = end_of(statement->heads[statement->head_count - 1]->span);
    while (conjuncts.count && conjuncts.items[conjuncts.count - 1]->span.offset < start)
        conjuncts.count--;
    return conjuncts;
}

const struct li_expr *unless_of(const struct li_program *program,
                                const struct li_statement *statement)
{
    struct conjuncts written = written_conjuncts(statement);
    const struct li_expr *last = written.count ? written.items[written.count - 1] : NULL;
    if (!last || last->kind != LI_EXPR_NOT)
        return NULL;
    /* `unless != x` would be a comparison, and starts where its operand does. */
    const char *text = program->files.items[last->span.file].text + last->span.offset;
    bool is_keyword = last->span.offset != last->arguments[0]->span.offset;
    return is_keyword && !strncmp(text, "unless", strlen("unless")) ? last : NULL;
}

/* The length of the string or comment that starts here, or else 1. */
static size_t piece_length(const char *at)
{
    if (*at == '#')
        return strcspn(at, "\n");
    size_t length = 1;
    while (*at == '"' && at[length] && at[length] != '"')
        length += at[length] == '\\' && at[length + 1] ? 2 : 1;
    return length + (*at == '"' && at[length]);
}

static void add_on_one_line(struct li_text *out, const char *text)
{
    bool wants_space = false;
    for (const char *at = text; *at; at += piece_length(at)) {
        bool is_blank = strchr("# \t\n", *at);
        if (!is_blank) {
            li_text_add(out, wants_space && out->count && *at != ';' ? " " : "");
            li_text_bytes(out, at, piece_length(at));
        }
        wants_space = is_blank;
    }
}

static const char *on_one_line(struct li_arena *arena, const struct li_text *text)
{
    LI_AUTO_TEXT line = {0};
    add_on_one_line(&line, need_string(text));
    return arena_format(arena, "%s", need_string(&line));
}

const char *as_written(struct li_arena *arena, const struct li_program *program,
                       struct li_span span)
{
    LI_AUTO_TEXT text = {0};
    li_text_bytes(&text, program->files.items[span.file].text + span.offset, span.length);
    return on_one_line(arena, &text);
}

/* The offset of the first piece from `at` that is no blank and no comment. */
static uint32_t skip_blanks(const char *text, uint32_t at)
{
    while (text[at] && strchr("# \t\n", text[at]))
        at += (uint32_t)piece_length(text + at);
    return at;
}

/* Where `unless`, `because` or the semicolon follows the heads and any `if`. */
static uint32_t end_of_if(const struct li_program *program, const struct li_statement *statement)
{
    const char *text = program->files.items[statement->span.file].text;
    const struct li_expr *unless = unless_of(program, statement);
    if (unless)
        return unless->span.offset;
    struct conjuncts written = written_conjuncts(statement);
    const struct li_expr *last = written.count ? written.items[written.count - 1]
                                               : statement->heads[statement->head_count - 1];
    uint32_t at = skip_blanks(text, end_of(last->span));
    while (text[at] == ')')
        at = skip_blanks(text, at + 1);
    return at;
}

static void add_replaced(struct li_text *out, const char *text, uint32_t from, uint32_t to,
                         const struct correction *correction)
{
    while (from < to) {
        const struct replacement *found = NULL;
        for (size_t i = 0; i < MOST_REPLACEMENTS; i++)
            if (correction->replacements[i].text && correction->replacements[i].span.offset == from)
                found = &correction->replacements[i];
        if (found)
            li_text_add(out, found->text);
        else
            li_text_bytes(out, text + from, 1);
        from += found ? found->span.length : 1;
    }
}

/* Adds the statement up to the end of its `if`, and returns where that is. */
static uint32_t add_narrowed(struct li_text *out, const struct li_program *program,
                             const struct li_statement *statement,
                             const struct correction *correction)
{
    const char *text = program->files.items[statement->span.file].text;
    struct conjuncts wanted = written_conjuncts(statement);
    wanted.count -= unless_of(program, statement) != NULL;
    uint32_t start = skip_blanks(text, end_of(statement->heads[statement->head_count - 1]->span));
    uint32_t end = end_of_if(program, statement);
    add_replaced(out, text, statement->span.offset, start, correction);
    li_text_format(out, " if %s ", correction->also_if);
    if (!wanted.count)
        return end;

    bool is_looser = wanted.count == 1 && wanted.items[0]->kind == LI_EXPR_OR;
    LI_AUTO_TEXT written = {0};
    add_replaced(&written, text, start + (uint32_t)strlen("if"), end, correction);
    li_text_add(out, is_looser ? "and (" : "and ");
    LI_AUTO_TEXT line = {0};
    add_on_one_line(&line, need_string(&written));
    li_text_format(out, "%s%s ", need_string(&line), is_looser ? ")" : "");
    return end;
}

const char *corrected(struct li_arena *arena, const struct li_program *program,
                      const struct li_statement *statement, struct correction correction)
{
    LI_AUTO_TEXT text = {0};
    uint32_t from = correction.also_if ? add_narrowed(&text, program, statement, &correction)
                                       : statement->span.offset;
    add_replaced(&text, program->files.items[statement->span.file].text, from,
                 end_of(statement->span), &correction);
    return is_row(statement) ? arena_format(arena, "%s", need_string(&text))
                             : on_one_line(arena, &text);
}
