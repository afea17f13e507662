#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/allocator.h"
#include "tests/support/folder.h"
#include "tests/support/reading.h"
#include "tests/support/unit.h"
#include "tests/support/zones.h"

static void includes_are_relative_and_read_once(UNUSED void **state)
{
    folder_make("d");
    folder_write("a.li", "include \"d/b.li\"; include \"link\"; P(a);");
    folder_write("d/b.li", "include \"c.li\"; include \"../a.li\"; P(b);");
    folder_write("d/c.li", "lithium 1; P(c); pred P(Subject);");
    assert_int_equal(symlink("d/b.li", "link"), 0);
    assert_statements(reading_load("a.li", NULL), "P(a);P(b);P(c);");
}

static void directories_and_paths_are_merged(UNUSED void **state)
{
    folder_make("d");
    folder_write("d/b.li", "pred P(Subject); P(b);");
    folder_write("d/a.li", "pred P(Subject); P(a);");
    folder_write("d/a.li~", "P(backup);");
    folder_write("d/b.li.dpkg-old", "P(old);");
    folder_write("c.li", "P(c);");
    folder_write("all.li", "include \"d\";");
    assert_statements(reading_load("d", NULL), "P(a);P(b);");
    assert_statements(reading_load("all.li", NULL), "P(a);P(b);");
    assert_statements(reading_load("c.li", "d", "./c.li", "d/b.li", NULL), "P(c);P(b);P(a);");
}

static void a_file_that_cannot_be_read_is_the_only_error(UNUSED void **state)
{
    folder_make("d");
    assert_only_error(reading_load("d", NULL), "d has no statements (only files whose names end");
    assert_only_error(reading_load("a.li", NULL), "cannot read a.li: No such file");
    folder_write("a.li", "P(a);\ninclude \"b.li\";");
    assert_only_error(reading_load("a.li", NULL), "a.li:2:9: cannot read b.li: No such file");
    assert_int_equal(mkfifo("b.li", 0600), 0);
    assert_only_error(reading_load("a.li", NULL), "FIFO");
    folder_write("a.li", "include \"\";");
    assert_only_error(reading_load("a.li", NULL), "the file's name is empty");
}

static void times_are_in_the_chosen_zone(UNUSED void **state)
{
    folder_write("a.li", "pred At(Time); At(1970-01-02);");
    struct li_load_options options = {(const char *[]){"a.li"}, 1,
                                      .zone_file = ZONEINFO "/Asia/Tokyo"};
    struct li_program *program = li_program_read(&options);
    assert_int_equal(program->statements.items[0]->heads[0]->arguments[0]->value, 15 * 3600);
    li_program_free(program);

    options.zone_file = "zone";
    options.reporter = reading_reporter();
    assert_only_error(li_program_read(&options), "cannot read the time zone zone");
    folder_write("zone", "");
    options.reporter = reading_reporter();
    assert_only_error(li_program_read(&options), "zone is not a time zone file");
}

static uint32_t followed_by(const struct li_program *program, size_t statement)
{
    return program->statements.items[statement]->condition->followed;
}

static void a_followed_policy_is_read_once_and_on_its_own(UNUSED void **state)
{
    folder_make("d");
    folder_write("a.li", "pred P; permit ?u ?a if follows(\"d/c.li\", ?u, ?a);"
                         "permit ?u ?a if follows(\"d/b.li\", ?u, ?a);"
                         "permit ?u ?a if follows(\"./d/c.li\", ?u, ?a);");
    folder_write("d/b.li", "pred P(Time); permit ?u ?a if follows(\"c.li\", ?u, ?a);");
    folder_write("d/c.li", "permit x login(_);");
    struct li_program *program = reading_load("a.li", NULL);
    assert_int_equal(program->followed.count, 2);
    assert_int_equal(followed_by(program, 0), followed_by(program, 2));
    const struct li_program *middle = program->followed.items[followed_by(program, 1)];
    const struct li_program *last = program->followed.items[followed_by(program, 0)];
    assert_ptr_equal(middle->followed.items[followed_by(middle, 0)], last);
    assert_string_equal(last->files.items[0].path, "d/c.li");
    assert_ptr_equal(last->zone.bytes, program->zone.bytes);

    const struct li_text *manifest = &program->sources.manifest;
    assert_true(li_manifest_is_current(manifest->items, manifest->count, false));
    folder_write("d/c.li", "permit y login(_);");
    assert_false(li_manifest_is_current(manifest->items, manifest->count, false));
    li_program_free(program);
}

static void a_fault_in_a_followed_policy_fails_the_whole(UNUSED void **state)
{
    folder_write("a.li", "pred P; permit ?u ?a if follows(\"b.li\", ?u, ?a);");
    assert_only_error(reading_load("a.li", NULL), "a.li:1:33: cannot read b.li");
    folder_write("b.li", "P;");
    assert_only_error(reading_load("a.li", NULL), "b.li:1:1: unknown predicate 'P'");
    folder_write("b.li", "");
    assert_only_error(reading_load("a.li", NULL), "b.li has no statements");
    folder_write("b.li", "permit ?u ?a if follows(\"a.li\", ?u, ?a);");
    assert_only_error(reading_load("a.li", NULL), "leads back to this policy");
}

static void write_large_policy(void)
{
    LI_AUTO_TEXT policy = {0};
    li_text_add(&policy, "include \"b.li\"; closed pred L(Subject, Time) from \"l\";\n");
    for (int i = 0; i < 200; i++)
        li_text_format(&policy,
                       "sort S%d; const c%d: S%d; closed pred R%d(Subject); c%d = d;\n"
                       "R%d(?u) if L(?u, ?t) and ?t < now - 1d or R%d(?u);\n"
                       "permit ?u access(\"/a//%d\") if R%d(?v) and ?u in [a, b] unless ?u = ?v;\n"
                       "expect refused a login(su) with at 2027-01-01;\n",
                       i, i, i, i, i, i, i / 2, i, i);
    folder_write("a.li", li_text_string(&policy));
    folder_write("b.li", "forbid ?u ?a if follows(\"c.li\", ?u, ?a) because \"no\";");
    folder_write("c.li", "permit _ login(_);");
    folder_write_bytes("l", "a\0,\0002\0000\0002\0007\0-\0000\0001\0-\0000\0001\0", 24);
}

static void each_failed_allocation_fails_the_load(UNUSED void **state)
{
    write_large_policy();
    for (size_t n = 1;; n++) {
        allocator_fail_at(n);
        struct li_program *program = reading_load("a.li", NULL);
        if (!allocator_disarm()) {
            assert_int_equal(program->statements.count, 602);
            li_program_free(program);
            break;
        }
        assert_null(program);
        assert_reported("memory");
    }
}

static void each_failed_allocation_fails_a_request(UNUSED void **state)
{
    for (size_t n = 1;; n++) {
        struct li_program *program = reading_parse("const a: Subject; permit a login(_);");
        struct li_arena arena = {0};
        allocator_fail_at(n);
        bool is_read = li_parse_term(program, &arena, "t", "login(su)", LI_ACTION) &&
                       li_parse_fact(program, "f", "a = b");
        bool has_failed = allocator_disarm();
        assert_int_equal(is_read, !has_failed);
        assert_int_equal(reading_log.errors, has_failed);
        li_arena_free(&arena);
        li_program_free(program);
        if (!has_failed)
            break;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(includes_are_relative_and_read_once),
        FOLDER_TEST(directories_and_paths_are_merged),
        FOLDER_TEST(a_file_that_cannot_be_read_is_the_only_error),
        FOLDER_TEST(times_are_in_the_chosen_zone),
        FOLDER_TEST(a_followed_policy_is_read_once_and_on_its_own),
        FOLDER_TEST(a_fault_in_a_followed_policy_fails_the_whole),
        FOLDER_TEST(each_failed_allocation_fails_the_load),
        FOLDER_TEST(each_failed_allocation_fails_a_request),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
