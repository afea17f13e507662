/* Whatever English is accepted can be described again, and that description is accepted too. */
#include <string.h>

#include "cli/english/from_policy.h"
#include "cli/english/import.h"
#include "cli/english/say.h"
#include "tests/fuzz/fuzz.h"

static void describe(struct li_text *out, const struct li_program *program)
{
    AUTO_ARENA arena = {0};
    AUTO_GISTS sentences = {0};
    add_declaration_gists(&sentences, &arena, program);
    for (size_t i = 0; i < program->statements.count; i++)
        add_statement_gists(&sentences, &arena, program, program->statements.items[i]);
    for (size_t i = 0; i < sentences.count; i++) {
        say_sentence(out, sentences.items[i]);
        li_text_add(out, "\n");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    unsigned errors = 0;
    struct li_reporter reporter = fuzz_reporter(&errors);
    LI_AUTO_TEXT policy = {0}, english = {0}, again = {0};
    bool is_accepted = import_english("in", (const char *)data, size, reporter, &policy);
    REQUIRE(is_accepted == !errors && is_accepted == (policy.count > 0));
    if (!is_accepted || strstr(policy.items, "follows("))
        return 0;

    struct li_program *program = li_program_parse("p.li", policy.items, policy.count, reporter);
    REQUIRE(program);
    describe(&english, program);
    li_program_free(program);
    REQUIRE(import_english("said", english.items, english.count, reporter, &again));
    return 0;
}
