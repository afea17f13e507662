/*
 * The first byte chooses a predicate's sorts, `columns` and `dates`, and the rest is its list. If
 * that is accepted, no line was dropped in silence, and each row is a fact that a policy could
 * state.
 */
#include <string.h>

#include "engine/syntax/print.h"
#include "engine/syntax/reader.h"
#include "engine/values/decode.h"
#include "tests/fuzz/fuzz.h"

static const char declarations[] =
    "closed pred A(Subject), B(Path), C(Subject, Group), D(Subject, Time, Number),"
    "  E(Text, Text), F(Service, Action), G(Time), H(Text); action go; A(a);";

enum {
    PREDICATES = 8
};

static const char *const headings[] = {"Login", "End date", "Level"};

struct outcome {
    unsigned errors;
    LI_VECTOR(unsigned) skipped; /* lines that a warning names */
};

static void record(void *context, const struct li_diagnostic *diagnostic)
{
    struct outcome *outcome = context;
    struct li_reporter checker = fuzz_reporter(&outcome->errors);
    checker.report(checker.context, diagnostic);
    if (diagnostic->code && strcmp(diagnostic->code, "skipped-row") == 0)
        REQUIRE(LI_PUSH(&outcome->skipped, diagnostic->line));
}

static bool holds_value(const char *line)
{
    char first = line[strspn(line, " \t,;\"")];
    return first != '\n' && first != '#';
}

static void check_row(struct li_program *program, const struct li_statement *row)
{
    LI_AUTO_TEXT printed = {0};
    li_print_statement(&printed, program, row);
    const struct li_statement *fact = li_parse_fact(program, "row", li_text_string(&printed));
    REQUIRE(fact);
    for (uint32_t i = 0; i < row->heads[0]->count; i++) {
        const struct li_expr *read = row->heads[0]->arguments[i];
        const struct li_expr *stated = fact->heads[0]->arguments[i];
        REQUIRE(read->kind == stated->kind);
        REQUIRE(read->kind == LI_EXPR_NAME ? strcmp(read->name, stated->name) == 0
                                           : read->value == stated->value);
    }
}

static size_t count_between(const char *at, const char *end, char wanted)
{
    size_t count = 0;
    for (; at < end; at++)
        count += *at == wanted;
    return count;
}

/* The line lies between two quotes, and has one of them or is narrower than the header could be. */
static bool may_continue(const char *text, const struct li_statement *row, const char *line)
{
    const char *start = text + row->span.offset, *end = strchr(line, '\n');
    if (!count_between(start, line, '"') || !strchr(line, '"'))
        return false;
    if (count_between(line, end, '"'))
        return true;
    for (const char *separator = ",;\t"; *separator; separator++)
        if (count_between(line, end, *separator) < count_between(text, start, *separator))
            return true;
    return false;
}

static void check_rows(struct li_program *program, const char *text, const struct outcome *outcome,
                       bool has_header)
{
    const char *line = text;
    bool awaits_header = has_header;
    size_t next = 1, skipped = 0;
    for (uint32_t number = 1; *line; number++, line = strchr(line, '\n') + 1) {
        if (next < program->statements.count && program->statements.items[next]->line == number) {
            check_row(program, program->statements.items[next++]);
        } else if (skipped < outcome->skipped.count && outcome->skipped.items[skipped] == number) {
            REQUIRE(next == 1);
            skipped++;
        } else if (holds_value(line) && (number > 1 || strncmp(line, "sep=", 4) != 0)) {
            REQUIRE(next == 1 ? awaits_header
                              : has_header &&
                                    may_continue(text, program->statements.items[next - 1], line));
            awaits_header = false;
        }
    }
    REQUIRE(next == program->statements.count && skipped == outcome->skipped.count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    LI_AUTO_TEXT text = {0};
    unsigned line = 0;
    if (!size || li_decode((const char *)data + 1, size - 1, &text, &line))
        return 0;

    struct outcome outcome = {0};
    struct li_program *program = li_program_parse("p.li", declarations, sizeof declarations - 1,
                                                  (struct li_reporter){record, &outcome});
    struct li_reader reader = {program, &program->arena, .tally = &(struct li_tally){0}};
    unsigned options = data[0] / PREDICATES;
    struct li_list_source source = {&(struct li_expr){.name = "list"},
                                    options % 2 ? headings : NULL, .date_order = options / 2 % 3};
    REQUIRE(li_add_file(&reader, "list", li_text_string(&text), text.count,
                        LI_BUILTIN_SYMBOLS + data[0] % PREDICATES));
    li_read_rows(&reader, 1, source);
    if (!outcome.errors)
        check_rows(program, li_text_string(&text), &outcome, source.headings);
    LI_VECTOR_FREE(&outcome.skipped);
    li_reader_free(&reader);
    li_program_free(program);
    return 0;
}
