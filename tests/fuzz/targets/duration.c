/*
 * Any text is refused as the duration of a flag, or else is within the limit, and means in a policy
 * what it does there.
 */
#include <setjmp.h>
#include <string.h>

#include "cli/common/arguments.h"
#include "cli/state/times.h"
#include "engine/syntax/print.h"
#include "engine/values/civil.h"
#include "tests/fuzz/fuzz.h"

static jmp_buf refusal;

/* The command's own would exit. */
void misuse(const char *command, const char *format, ...)
{
    fuzz_touch(command);
    fuzz_touch(format);
    longjmp(refusal, 1);
}

/* Negative if it is refused. */
static int64_t read_as_flag(const char *text)
{
    if (setjmp(refusal))
        return -1;
    int64_t seconds = duration_given("grant", "for", text);
    REQUIRE(seconds >= 0 && seconds <= (int64_t)100 * 365 * LI_DAY);
    return seconds;
}

/* A policy writes 1h30m as 1h + 30m. Negative if it is refused. */
static int64_t read_in_policy(const char *text)
{
    LI_AUTO_TEXT policy = {0};
    li_text_add(&policy, "closed pred At(Time); At(1970-01-01T00:00Z + ");
    for (const char *at = text; *at; at++)
        li_text_format(&policy, "%c%s", *at, li_unit_seconds(*at) && at[1] ? " + " : "");
    li_text_add(&policy, ");");
    unsigned errors = 0;
    struct li_program *program =
        li_program_parse("p.li", li_text_string(&policy), policy.count, fuzz_reporter(&errors));
    int64_t seconds = program ? program->statements.items[0]->heads[0]->arguments[0]->value : -1;
    li_program_free(program);
    return seconds;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    REQUIRE(text);
    int64_t seconds = read_as_flag(text), in_policy = read_in_policy(text);
    if (seconds > 0) {
        REQUIRE(in_policy == seconds);
        LI_AUTO_TEXT printed = {0};
        li_print_duration(&printed, seconds);
        REQUIRE(read_in_policy(li_text_string(&printed)) == seconds);
    }
    free(text);
    return 0;
}
