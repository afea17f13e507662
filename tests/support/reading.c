#include "tests/support/reading.h"

#include <stdio.h>
#include <string.h>

#include "engine/syntax/print.h"
#include "tests/support/unit.h"
#include "tests/support/zones.h"

struct reading_log reading_log;

static void record(UNUSED void *context, const struct li_diagnostic *diagnostic)
{
    reading_log.errors += diagnostic->severity == LI_SEVERITY_ERROR;
    reading_log.warnings += diagnostic->severity == LI_SEVERITY_WARNING;
    size_t used = strlen(reading_log.text);
    snprintf(reading_log.text + used, sizeof reading_log.text - used, "%s:%u:%u: %s (%s) [%s]\n",
             diagnostic->file ? diagnostic->file : "", diagnostic->line, diagnostic->column,
             diagnostic->message, diagnostic->hint ? diagnostic->hint : "",
             diagnostic->code ? diagnostic->code : "");
}

struct li_reporter reading_reporter(void)
{
    reading_log = (struct reading_log){0};
    return (struct li_reporter){record, NULL};
}

struct li_program *reading_parse(const char *policy)
{
    return li_program_parse("p", policy, strlen(policy), reading_reporter());
}

struct li_program *reading_load(const char *path, ...)
{
    const char *paths[8];
    struct li_load_options options = {paths, .zone_file = ZONEINFO "/UTC",
                                      .reporter = reading_reporter()};
    va_list more;
    va_start(more, path);
    for (; path && options.path_count < LI_COUNT(paths); path = va_arg(more, const char *))
        paths[options.path_count++] = path;
    va_end(more);
    return li_program_read(&options);
}

void assert_reported(const char *text)
{
    if (!strstr(reading_log.text, text))
        fail_msg("wanted \"%s\" in:\n%s", text, reading_log.text);
}

void assert_only_error(struct li_program *program, const char *text)
{
    if (program || reading_log.errors != 1)
        fail_msg("wanted only \"%s\", but got:\n%s", text, reading_log.text);
    assert_reported(text);
}

void assert_statements(struct li_program *program, const char *statements)
{
    if (!program) {
        fail_msg("wanted %s, but got:\n%s", statements, reading_log.text);
        return;
    }
    LI_AUTO_TEXT text = {0};
    for (size_t i = 0; i < program->statements.count; i++) {
        const struct li_statement *statement = program->statements.items[i];
        for (uint32_t head = 0; head < statement->head_count; head++) {
            li_text_add(&text, head ? ", " : "");
            li_print_expr(&text, program, statement, statement->heads[head]);
        }
        if (statement->condition) {
            li_text_add(&text, " if ");
            li_print_expr(&text, program, statement, statement->condition);
        }
        li_text_add(&text, ";");
    }
    assert_string_equal(li_text_string(&text), statements);
    li_program_free(program);
}

static bool is_refused(const char *preamble, struct refusal refusal)
{
    size_t before = strcspn(refusal.policy, "`");
    assert_int_equal(refusal.policy[before], '`');
    LI_AUTO_TEXT policy = {0};
    li_text_format(&policy, "%s\n%.*s", preamble, (int)before, refusal.policy);
    unsigned line = 1;
    unsigned column = 1;
    for (const char *at = li_text_string(&policy); *at; at++) {
        line += *at == '\n';
        column = *at == '\n' ? 1 : column + ((*at & 0xc0) != 0x80);
    }
    li_text_add(&policy, refusal.policy + before + 1);

    char place[32];
    snprintf(place, sizeof place, "p:%u:%u: ", line, column);
    struct li_program *program = reading_parse(li_text_string(&policy));
    bool is_right = !program && reading_log.errors == 1 && strstr(reading_log.text, place) &&
                    strstr(reading_log.text, refusal.words);
    if (!is_right)
        print_error("%s\nwanted %s%s\n%s\n", refusal.policy, place, refusal.words,
                    reading_log.text);
    li_program_free(program);
    return is_right;
}

void assert_refusals(const char *preamble, const struct refusal *refusals, size_t count)
{
    size_t refused = 0;
    for (size_t i = 0; i < count; i++)
        refused += is_refused(preamble, refusals[i]);
    assert_int_equal(refused, count);
}

void assert_policies_load(const char *preamble, const char *const *policies, size_t count)
{
    size_t loaded = 0;
    for (size_t i = 0; i < count; i++) {
        LI_AUTO_TEXT policy = {0};
        li_text_format(&policy, "%s\n%s", preamble, policies[i]);
        struct li_program *program = reading_parse(li_text_string(&policy));
        if (program)
            loaded++;
        else
            print_error("%s\n%s\n", policies[i], reading_log.text);
        li_program_free(program);
    }
    assert_int_equal(loaded, count);
}
