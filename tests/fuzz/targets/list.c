/*
 * The first byte chooses a predicate's sorts, and the rest is its list. If that is accepted, no
 * line was dropped, and each row is a fact that a policy could state.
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

static void check_rows(struct li_program *program, const char *line)
{
    size_t next = 1;
    for (uint32_t number = 1; *line; number++, line = strchr(line, '\n') + 1) {
        if (next < program->statements.count && program->statements.items[next]->line == number)
            check_row(program, program->statements.items[next++]);
        else
            REQUIRE(!holds_value(line) || (number == 1 && strncmp(line, "sep=", 4) == 0));
    }
    REQUIRE(next == program->statements.count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    LI_AUTO_TEXT text = {0};
    unsigned line = 0;
    if (!size || li_decode((const char *)data + 1, size - 1, &text, &line))
        return 0;

    unsigned errors = 0;
    struct li_program *program =
        li_program_parse("p.li", declarations, sizeof declarations - 1, fuzz_reporter(&errors));
    struct li_reader reader = {program, &program->arena, .tally = &(struct li_tally){0}};
    REQUIRE(li_add_file(&reader, "list", li_text_string(&text), text.count, true));
    li_read_rows(&reader, 1, LI_BUILTIN_SYMBOLS + data[0] % PREDICATES);
    if (!errors)
        check_rows(program, li_text_string(&text));
    li_reader_free(&reader);
    li_program_free(program);
    return 0;
}
