/* Each limit on a policy's text admits a policy that reaches it, and refuses the next larger. */
#include <stdio.h>

#include "engine/limits.h"
#include "engine/syntax/reader.h"
#include "tests/support/folder.h"
#include "tests/support/reading.h"
#include "tests/support/unit.h"

typedef void writer(struct li_text *policy, int size);

static struct li_program *load(writer *write, int size)
{
    LI_AUTO_TEXT policy = {0};
    write(&policy, size);
    folder_write("0.li", li_text_string(&policy));
    return reading_load("0.li", NULL);
}

static void assert_limit(writer *write, int limit, const char *words)
{
    struct li_program *program = load(write, limit);
    if (!program)
        fail_msg("%s", reading_log.text);
    li_program_free(program);
    assert_only_error(load(write, limit + 1), words);
}

static void repeat(struct li_text *policy, const char *text, int count)
{
    for (int i = 0; i < count; i++)
        li_text_add(policy, text);
}

static void write_conditions(struct li_text *policy, int size)
{
    li_text_add(policy, "closed pred P(Time), Q; P(?t) if Q unless ");
    repeat(policy, "Q or Q and (", size);
    li_text_add(policy, "Q or Q and ?t != now + 1d");
    repeat(policy, ")", size);
    li_text_add(policy, ";");
}

static void write_negations(struct li_text *policy, int size)
{
    li_text_add(policy, "permit _ login(_) if ");
    repeat(policy, "not ", size);
    li_text_add(policy, "local;");
}

static void write_terms(struct li_text *policy, int size)
{
    li_text_add(policy, "func f(Time): Time; permit _ login(_) if now < ");
    repeat(policy, "f(", size);
    li_text_add(policy, "now");
    repeat(policy, " + 1d)", size);
    li_text_add(policy, ";");
}

static void nesting(UNUSED void **state)
{
    writer *const writers[] = {write_conditions, write_negations, write_terms};
    for (size_t i = 0; i < LI_COUNT(writers); i++) {
        assert_limit(writers[i], LI_MAX_NESTING, "nested deeper than the limit of 200");
        assert_only_error(load(writers[i], 200000), "nested deeper");
    }
}

static void write_arguments(struct li_text *policy, int size)
{
    li_text_add(policy, "permit _ login(_); pred P(Text");
    repeat(policy, ", Text", size - 1);
    li_text_add(policy, ");");
}

/* Each gets its value from the one after it, which is the worst order. */
static void write_variables(struct li_text *policy, int size)
{
    li_text_add(policy, "permit ?v1 login(su) if local");
    for (int i = size; i > 1; i--)
        li_text_format(policy, " and ?v%d = ?v%d and is_user(?v%d)", i, i - 1, i);
    li_text_add(policy, ";");
}

static void write_sorts(struct li_text *policy, int size)
{
    li_text_add(policy, "permit _ login(_);");
    for (int i = 0; i < size; i++)
        li_text_format(policy, "sort S%d;", i);
}

static void write_pattern(struct li_text *policy, int size)
{
    li_text_add(policy, "permit _ login(_) if host(\"");
    repeat(policy, "a", size);
    li_text_add(policy, "\");");
}

static void counts(UNUSED void **state)
{
    assert_limit(write_arguments, LI_MAX_ARITY, "limit of 16 arguments");
    assert_limit(write_variables, LI_MAX_VARIABLES, "limit of 1000 variables");
    assert_limit(write_sorts, LI_MAX_SORTS, "limit of 10000 sorts");
    assert_limit(write_pattern, LI_MAX_PATTERN_BYTES, "too long");
}

static void write_chain(struct li_text *policy, int size)
{
    li_text_add(policy, "closed pred P1;");
    for (int i = 2; i <= size; i++)
        li_text_format(policy, "closed pred P%d; P%d if P%d;\n", i, i, i - 1);
}

static void write_ring(struct li_text *policy, int size)
{
    li_text_add(policy, "permit _ login(_) if P0(_);");
    for (int i = 0; i < size; i++)
        li_text_format(policy, "closed pred P%d(Text); P%d(?x) if P%d(?x);\n", i, i,
                       (i + 1) % size);
}

static void closed_predicates(UNUSED void **state)
{
    assert_limit(write_chain, LI_MAX_CLOSED_DEPTH, "longer than the limit of 100");
    struct li_program *program = load(write_ring, 50000);
    assert_int_equal(program->symbols.items[program->symbols.count - 1].component, 1);
    li_program_free(program);
}

/* Each level has to be gone over twice, and holds the next. */
static void write_disorder(struct li_text *policy, int size)
{
    li_text_add(policy, "permit _ login(_) if ");
    for (int i = 0; i < size; i++)
        li_text_format(policy, "?v%d > 0 and ?v%d = 1 and (local or ", i, i);
    li_text_add(policy, "local");
    repeat(policy, ")", size);
    li_text_add(policy, ";");
}

static void ordering_conditions(UNUSED void **state)
{
    assert_only_error(load(write_disorder, 60), "finding an order for these conditions");
}

static void write_files(struct li_text *first, int size, const char *before, const char *after)
{
    li_text_format(first, "%s\"1.li\"%s", before, after);
    for (int i = 1; i <= size; i++) {
        char name[32];
        snprintf(name, sizeof name, "%d.li", i);
        LI_AUTO_TEXT policy = {0};
        li_text_add(&policy, "permit _ login(_);");
        if (i < size)
            li_text_format(&policy, "%s\"%d.li\"%s", before, i + 1, after);
        folder_write(name, li_text_string(&policy));
    }
}

static void write_includes(struct li_text *policy, int size)
{
    write_files(policy, size, "include ", ";");
}

static void write_follows(struct li_text *policy, int size)
{
    write_files(policy, size, "permit ?u ?a if follows(", ", ?u, ?a);");
}

/* The end of the chain is first met by a shorter way. */
static void write_shortcut(struct li_text *policy, int size)
{
    li_text_add(policy, "permit ?u ?a if follows(\"5.li\", ?u, ?a);");
    write_follows(policy, size);
}

static void chains_of_files(UNUSED void **state)
{
    assert_limit(write_includes, LI_MAX_NESTING, "includes are nested deeper");
    assert_limit(write_follows, LI_MAX_FOLLOWS_DEPTH, "follow each other deeper");
    assert_limit(write_shortcut, LI_MAX_FOLLOWS_DEPTH, "follow each other deeper");
}

static void write_comment(struct li_text *policy, int size)
{
    li_text_format(policy, "%-*s", size, "permit _ login(_); #");
}

static void bytes(UNUSED void **state)
{
    assert_limit(write_comment, LI_MAX_POLICY_BYTES, "larger than the limit of 64 MiB");
    LI_AUTO_TEXT policy = {0};
    write_comment(&policy, LI_MAX_POLICY_BYTES + 1);
    assert_only_error(reading_parse(li_text_string(&policy)), "larger than the limit of 64 MiB");
}

/* The count starts near its limit, since reaching it takes a gigabyte. */
static void parts(UNUSED void **state)
{
    static const char text[] = "P(a, b); Q; R;";
    struct li_program *program = reading_parse("permit _ login(_);");
    struct li_tally tally = {.parts = LI_MAX_PARTS - 3};
    struct li_reader reader = {program, &program->arena, .tally = &tally};
    assert_true(li_add_file(&reader, "more", text, sizeof text - 1, false));
    li_parse_file(&reader, 1);
    assert_only_error(NULL, "more:1:10: the policy has more than the limit of 10000000 names");
    li_program_free(program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(nesting),
        FOLDER_TEST(counts),
        FOLDER_TEST(closed_predicates),
        FOLDER_TEST(ordering_conditions),
        FOLDER_TEST(chains_of_files),
        FOLDER_TEST(bytes),
        FOLDER_TEST(parts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
