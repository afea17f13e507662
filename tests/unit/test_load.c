/* Loading a policy whole, with and without the cache on disk. */
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/compile.h"
#include "engine/system/descriptor.h"
#include "engine/system/image_cache.h"
#include "tests/support/allocator.h"
#include "tests/support/folder.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#define YES "permit root login(_);"
#define NO "forbid root login(_);"

static const char *path;
static struct li_load_options options;
static unsigned errors, unfinished, cache_warnings;

/* Runs when the engine is about to read a file, to change the policy under it. */
static void (*meddle)(const char *next);

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
__typeof__(li_sources_read) __real_li_sources_read, __wrap_li_sources_read;

enum li_lookup __wrap_li_sources_read(struct li_sources *sources, const char *next,
                                      struct li_arena *arena, struct li_source *source,
                                      struct li_text *problem)
{
    if (meddle)
        meddle(next);
    return __real_li_sources_read(sources, next, arena, source, problem);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void count_diagnostic(UNUSED void *context, const struct li_diagnostic *diagnostic)
{
    errors += diagnostic->severity == LI_SEVERITY_ERROR;
    unfinished += diagnostic->code && strcmp(diagnostic->code, LI_CODE_UNFINISHED) == 0;
    cache_warnings += diagnostic->code && strcmp(diagnostic->code, LI_CODE_CACHE) == 0;
}

static int setup(void **state)
{
    int result = folder_setup(state);
    folder_make("policy");
    folder_write("policy/a.li", YES);
    path = folder_path("policy");
    options = (struct li_load_options){.paths = &path,
                                       .path_count = 1,
                                       .cache_directory = folder_path("cache"),
                                       .zone_file = "/usr/share/zoneinfo/UTC",
                                       .require_trust = true,
                                       .reporter = {count_diagnostic, NULL}};
    errors = unfinished = cache_warnings = 0;
    meddle = NULL;
    return result;
}

static enum li_verdict verdict_with(const struct li_load_options *chosen)
{
    struct li_policy *policy = li_policy_load(chosen);
    if (!policy)
        return LI_ERROR;
    struct li_decider *decider = li_decider_new(&li_nss_provider, 0);
    struct li_request request = {.subject = "root", .object = "sshd", .has_time = true};
    struct li_decision decision = {0};
    if (decider) {
        li_decide(decider, policy, &request, &decision);
        li_decider_free(decider);
    }
    li_policy_release(policy);
    return decision.verdict;
}

static enum li_verdict verdict(void)
{
    return verdict_with(&options);
}

static bool is_cached(void)
{
    struct li_policy *policy = li_image_cache_fetch(&options);
    if (policy)
        li_policy_release(policy);
    return policy;
}

static const char *only_image(void)
{
    glob_t found;
    assert_int_equal(glob("cache/*", 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);
    const char *image = folder_path(found.gl_pathv[0]);
    globfree(&found);
    return image;
}

static bool is_second_file(const char *next)
{
    return strstr(next, "/b.li");
}

static void move_the_forbid_forward(const char *next)
{
    if (is_second_file(next)) {
        folder_write("policy/a.li", YES "always " NO);
        folder_write("policy/b.li", "");
        meddle = NULL;
    }
}

static void old_and_new_files_are_never_mixed(UNUSED void **state)
{
    folder_write("policy/b.li", "always " NO);
    meddle = move_the_forbid_forward;
    assert_int_equal(verdict(), LI_FORBIDDEN);
    assert_null(meddle);
}

static void remove_second_file(const char *next)
{
    if (is_second_file(next))
        assert_int_equal(unlink(next) || utimensat(AT_FDCWD, "policy", (struct timespec[2]){0}, 0),
                         0);
}

static void a_file_that_goes_during_the_load_does_not_fail_it(UNUSED void **state)
{
    folder_write("policy/b.li", NO);
    meddle = remove_second_file;
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_int_equal(errors, 0);
}

static void lengthen_first_file(const char *next)
{
    LI_AUTO_CLOSE file = open("policy/a.li", O_WRONLY | O_APPEND);
    if (is_second_file(next))
        assert_true(li_write_fully(file, " ", 1));
}

static void a_policy_that_never_rests_is_not_loaded(UNUSED void **state)
{
    folder_write("policy/b.li", "");
    meddle = lengthen_first_file;
    assert_int_equal(verdict(), LI_ERROR);
    assert_int_equal(unfinished, 1);
}

static void an_open_file_can_be_held_back(UNUSED void **state)
{
    LI_AUTO_CLOSE writer = open("policy/a.li", O_WRONLY);
    assert_int_equal(verdict(), LI_PERMITTED);
    options.require_finished = true;
    assert_int_equal(verdict(), LI_ERROR);
    assert_int_equal(unfinished, 1);
    li_close(&writer);
    assert_int_equal(verdict(), LI_PERMITTED);
}

static void a_loaded_policy_knows_when_it_is_stale(UNUSED void **state)
{
    struct li_policy *policy = li_policy_load(&options);
    assert_true(li_policy_is_current(policy, true));
    folder_write("policy/a.li", NO);
    assert_false(li_policy_is_current(policy, true));
    li_policy_release(policy);
}

static void no_damage_to_the_image_is_believed(UNUSED void **state)
{
    assert_int_equal(verdict(), LI_PERMITTED);
    LI_AUTO_CLOSE file = open(only_image(), O_RDWR);
    off_t size = lseek(file, 0, SEEK_END);
    for (off_t offset = 0; offset < size; offset++) {
        unsigned char byte = 0;
        assert_int_equal(pread(file, &byte, 1, offset), 1);
        unsigned char damaged = byte ^ (unsigned char)(1U << offset % 8);
        assert_int_equal(pwrite(file, &damaged, 1, offset), 1);
        assert_false(is_cached());
        assert_int_equal(pwrite(file, &byte, 1, offset), 1);
    }
    assert_true(is_cached());
    assert_int_equal(ftruncate(file, size + 1), 0);
    assert_false(is_cached());
    while (size--) {
        assert_int_equal(ftruncate(file, size), 0);
        assert_false(is_cached());
    }
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_true(is_cached());
}

static void another_policys_image_is_not_believed(UNUSED void **state)
{
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_int_equal(rename(only_image(), "permitting"), 0);
    folder_write("others", NO);
    path = folder_path("others");
    assert_int_equal(verdict(), LI_FORBIDDEN);
    assert_int_equal(rename("permitting", only_image()), 0);
    assert_int_equal(verdict(), LI_FORBIDDEN);
}

static void an_image_that_others_can_write_is_not_used(UNUSED void **state)
{
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_int_equal(chmod(only_image(), 0620), 0);
    assert_false(is_cached());
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_true(is_cached());

    assert_int_equal(chmod("cache", 01777), 0);
    assert_false(is_cached());
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_int_equal(cache_warnings, 1);
    assert_int_equal(errors, 0);
}

static void a_draft_is_a_lock_that_expires(UNUSED void **state)
{
    assert_int_equal(verdict(), LI_PERMITTED);
    const char *image = only_image();
    LI_AUTO_TEXT draft = {0};
    li_text_format(&draft, "%.*s.draft", (int)(strrchr(image, '.') - image), image);
    assert_int_equal(rename(image, draft.items) || utimensat(AT_FDCWD, draft.items, NULL, 0), 0);
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_string_equal(only_image(), draft.items);

    assert_int_equal(utimensat(AT_FDCWD, draft.items, (struct timespec[2]){0}, 0), 0);
    assert_int_equal(verdict(), LI_PERMITTED);
    assert_string_equal(only_image(), image);
    assert_int_equal(cache_warnings, 0);
}

static void the_cache_is_bounded_and_spares_other_files(UNUSED void **state)
{
    folder_make("cache");
    folder_write("cache/notes.image", "");
    assert_int_equal(utimensat(AT_FDCWD, "cache/notes.image", (struct timespec[2]){0}, 0), 0);
    for (int i = 0; i < 80; i++) {
        char name[16];
        snprintf(name, sizeof name, "%d", i);
        folder_write(name, YES);
        path = folder_path(name);
        assert_int_equal(verdict(), LI_PERMITTED);
        assert_true(is_cached());
    }
    assert_int_equal(folder_count("cache"), 64 + 1);
    assert_int_equal(access("cache/notes.image", F_OK), 0);
}

static void change_something(uint64_t *seed)
{
    static const char *const zones[] = {"/usr/share/zoneinfo/UTC",
                                        "/usr/share/zoneinfo/Asia/Tokyo"};
    static const struct {
        const char *name, *texts[2];
    } edits[] = {
        {"policy/b.li", {YES, NO}},
        {"policy/b.li", {NULL, "broken"}},
        {"policy/b.li", {NULL, NULL}},
        {"included", {"permit ?u login(_) if Listed(?u);", "forbid ?u login(_) if Listed(?u);"}},
        {"list", {"root\n", "toor\n"}},
    };
    size_t which = random_below(seed, LI_COUNT(edits) + 1);
    size_t how = random_below(seed, 2);
    if (which == LI_COUNT(edits))
        assert_int_equal(unlink("zone") || symlink(zones[how], "zone"), 0);
    else if (edits[which].texts[how])
        folder_write(edits[which].name, edits[which].texts[how]);
    else
        unlink(edits[which].name);
}

static void cached_and_uncached_agree_through_random_edits(UNUSED void **state)
{
    folder_write("policy/a.li", "include \"../included\";"
                                "closed pred Listed(Subject) from \"../list\";"
                                "permit _ login(_) if during(\"09:00-10:00\");");
    folder_write("included", "");
    folder_write("list", "root\n");
    assert_int_equal(symlink(options.zone_file, "zone"), 0);
    options.zone_file = folder_path("zone");
    struct li_load_options uncached = options;
    uncached.cache_directory = NULL;

    uint64_t seed = 7;
    unsigned seen[LI_CONFLICT + 1] = {0};
    for (int step = 0; step < 1000; step++) {
        change_something(&seed);
        enum li_verdict expected = verdict_with(&uncached);
        assert_int_equal(verdict(), expected);
        assert_int_equal(verdict(), expected);
        seen[expected]++;
    }
    for (size_t i = 0; i < LI_COUNT(seen); i++)
        assert_true(seen[i] > 10);
}

static void no_allocation_failure_changes_the_verdict(UNUSED void **state)
{
    folder_write("policy/b.li", "always " NO);
    size_t descriptors = folder_count("/proc/self/fd");
    for (int warm = 0; warm < 2; warm++)
        for (size_t n = 1;; n++) {
            assert_int_equal(verdict(), LI_FORBIDDEN);
            if (!warm)
                assert_int_equal(unlink(only_image()), 0);
            allocator_fail_at(n);
            enum li_verdict found = verdict();
            bool starved = allocator_disarm();
            assert_true(found == LI_FORBIDDEN || (starved && found == LI_ERROR));
            if (!starved)
                break;
        }
    assert_int_equal(folder_count("/proc/self/fd"), descriptors);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, setup, folder_teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(old_and_new_files_are_never_mixed),
        TEST(a_file_that_goes_during_the_load_does_not_fail_it),
        TEST(a_policy_that_never_rests_is_not_loaded),
        TEST(an_open_file_can_be_held_back),
        TEST(a_loaded_policy_knows_when_it_is_stale),
        TEST(no_damage_to_the_image_is_believed),
        TEST(another_policys_image_is_not_believed),
        TEST(an_image_that_others_can_write_is_not_used),
        TEST(a_draft_is_a_lock_that_expires),
        TEST(the_cache_is_bounded_and_spares_other_files),
        TEST(cached_and_uncached_agree_through_random_edits),
        TEST(no_allocation_failure_changes_the_verdict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
