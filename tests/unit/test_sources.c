/* Reading sources, trusting them, and telling later whether they have changed. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "engine/limits.h"
#include "engine/system/descriptor.h"
#include "engine/system/manifest.h"
#include "engine/system/sources.h"
#include "tests/support/allocator.h"
#include "tests/support/folder.h"
#include "tests/support/unit.h"

static struct li_sources sources;
static struct li_source source;
static struct li_arena arena;
static struct li_text problem;
static time_t seconds_ahead;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    now->tv_sec += seconds_ahead;
    return result;
}

static void forget(void)
{
    li_sources_free(&sources);
    li_arena_free(&arena);
    li_text_free(&problem);
}

/* With the clock behind them, files stay fresh however slowly the test runs. */
static int setup(void **state)
{
    sources.require_trust = true;
    seconds_ahead = -3600;
    return folder_setup(state);
}

static void let_files_settle(void)
{
    seconds_ahead = 3600;
}

static int teardown(void **state)
{
    forget();
    return folder_teardown(state);
}

static enum li_lookup read_path(const char *path)
{
    li_text_clear(&problem);
    return li_sources_read(&sources, path, &arena, &source, &problem);
}

static void expect_text(const char *path, const char *text)
{
    assert_int_equal(read_path(path), LI_FOUND);
    assert_string_equal(source.bytes, text);
    assert_int_equal(source.length, strlen(text));
}

static void expect_refusal(const char *path, const char *reason)
{
    assert_int_equal(read_path(path), LI_LOOKUP_FAILED);
    if (!strstr(li_text_string(&problem), reason))
        fail_msg("%s: \"%s\" lacks \"%s\"", path, li_text_string(&problem), reason);
}

static enum li_currency currency(void)
{
    return li_manifest_check(sources.manifest.items, sources.manifest.count, true);
}

static void lists_only_policy_files_in_byte_order(UNUSED void **state)
{
    static const char *const names[] = {"b.li",  "a.li",   "B.li",  ".hidden.li",    ".#a.li",
                                        "a.li~", "#a.li#", "a.LI",  "a.li.dpkg-old", "a.li.rpmsave",
                                        "li",    ".li",    "a.list"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        folder_write(names[i], "");
    assert_int_equal(read_path(".//"), LI_FOUND);
    assert_true(source.is_directory);
    assert_int_equal(source.path_count, 3);
    assert_string_equal(source.paths[0], "./B.li");
    assert_string_equal(source.paths[1], "./a.li");
    assert_string_equal(source.paths[2], "./b.li");
}

static void follows_links_as_the_kernel_does(UNUSED void **state)
{
    folder_make("a");
    folder_make("a/b");
    folder_write("a/file", "inner");
    folder_write("file", "outer");
    assert_int_equal(symlink("a/b", "deep") || symlink(folder_path("deep"), "absolute") ||
                         symlink("../file", "a/b/up") || symlink("loop", "loop"),
                     0);
    expect_text("deep/../file", "inner");
    expect_text("absolute//./up", "inner");
    expect_text("a/b/../../file", "outer");
    expect_refusal("loop", "Too many levels");
    expect_refusal("file/x", "Not a directory");
    assert_int_equal(read_path("a/none/file"), LI_ABSENT);
    assert_int_equal(read_path("/"), LI_FOUND);
}

static void refuses_what_others_can_write(UNUSED void **state)
{
    static const struct {
        const char *name;
        mode_t bad, good;
    } changes[] = {{"a/b/file", 0664, 0644}, {"a/b/file", 0646, 0644}, {"a/b/file", 01666, 0644},
                   {"a/b", 0775, 0755},      {"a/b", 01777, 0755},     {"a", 0757, 01777}};
    folder_make("a");
    folder_make("a/b");
    folder_write("a/b/file", "x");
    assert_int_equal(symlink("a/b/file", "link"), 0);
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        assert_int_equal(chmod(changes[i].name, changes[i].bad), 0);
        expect_refusal("a/b/file", folder_path(changes[i].name));
        expect_refusal("link", "not trusted");
        assert_int_equal(chmod(changes[i].name, changes[i].good), 0);
        expect_text("link", "x");
    }
}

static void a_link_that_others_could_have_planted_is_refused(UNUSED void **state)
{
    folder_make("shared");
    folder_write("file", "x");
    assert_int_equal(chmod("shared", 01777) || symlink("..", "shared/link"), 0);
    expect_refusal("shared/link/file", "not trusted");
    expect_refusal("shared", "not trusted");
    sources.require_trust = false;
    expect_text("shared/link/file", "x");
}

static void special_files_are_not_even_opened(UNUSED void **state)
{
    assert_int_equal(mkfifo("fifo", 0600), 0);
    LI_AUTO_CLOSE watcher = inotify_init1(IN_NONBLOCK);
    assert_true(inotify_add_watch(watcher, "fifo", IN_OPEN) >= 0);
    expect_refusal("fifo", "FIFO");
    sources.require_trust = false;
    expect_refusal("fifo", "FIFO");
    expect_refusal("/dev/zero", "device");
    char events[256];
    assert_int_equal(read(watcher, events, sizeof events), -1);
}

static void limits_cover_all_files_together(UNUSED void **state)
{
    folder_write("small", "1234");
    folder_write("huge", "");
    assert_int_equal(truncate("huge", (off_t)1 << 40), 0);
    expect_refusal("huge", "limit of 64 MiB");
    sources.bytes_read = LI_MAX_POLICY_BYTES - 4;
    expect_text("small", "1234");
    expect_refusal("small", "limit of 64 MiB");
    sources.bytes_read = 0;
    sources.files_read = LI_MAX_FILES - 1;
    expect_text("small", "1234");
    expect_refusal("small", "limit of 10000 files");
}

/* After the first, writes through a mapping move no time: just like edits within one tick. */
static void an_edit_that_leaves_the_times_alone_is_seen(UNUSED void **state)
{
    folder_write("file", "permit");
    LI_AUTO_CLOSE file = open("file", O_RDWR);
    char *bytes = mmap(NULL, 1, PROT_WRITE, MAP_SHARED, file, 0);
    *bytes = 'P';
    expect_text("file", "Permit");
    assert_int_equal(currency(), LI_CURRENT);
    *bytes = 'p';
    assert_int_equal(currency(), LI_STALE);
    let_files_settle();
    assert_int_equal(currency(), LI_STALE);
    munmap(bytes, 1);
}

static void settled_files_are_checked_without_being_opened(UNUSED void **state)
{
    folder_write("a.li", "x");
    expect_text("a.li", "x");
    let_files_settle();
    assert_int_equal(currency(), LI_RENEWABLE);

    forget();
    expect_text("a.li", "x");
    assert_int_equal(read_path("."), LI_FOUND);
    LI_AUTO_CLOSE watcher = inotify_init1(IN_NONBLOCK);
    assert_true(inotify_add_watch(watcher, ".", IN_ACCESS) >= 0);
    assert_int_equal(currency(), LI_CURRENT);
    char events[256];
    assert_int_equal(read(watcher, events, sizeof events), -1);
}

static void made_up_times_are_never_trusted(UNUSED void **state)
{
    assert_true(li_stamp_is_settled(&(struct li_stamp){.changed_nanoseconds = 1}));
    assert_false(li_stamp_is_settled(&(struct li_stamp){.changed_seconds = 1}));
}

static void read_afresh(const char *path)
{
    forget();
    assert_int_not_equal(read_path(path), LI_LOOKUP_FAILED);
    assert_int_equal(currency(), LI_CURRENT);
}

static void a_directory_changes_only_with_its_policy_files(UNUSED void **state)
{
    read_afresh(".");
    folder_write(".a.li.swp", "");
    assert_int_equal(currency(), LI_CURRENT);
    folder_write("a.li", "");
    assert_int_equal(currency(), LI_STALE);
    read_afresh(".");
    assert_int_equal(rename("a.li", "b.li"), 0);
    assert_int_equal(currency(), LI_STALE);
    read_afresh(".");
    assert_int_equal(unlink("b.li"), 0);
    assert_int_equal(currency(), LI_STALE);
}

static void arrivals_departures_links_and_lost_trust_are_seen(UNUSED void **state)
{
    let_files_settle();
    folder_write("one", "same");
    folder_write("two", "same");
    read_afresh("link");
    assert_int_equal(symlink("one", "link"), 0);
    assert_int_equal(currency(), LI_STALE);
    read_afresh("link");
    assert_int_equal(unlink("link") || symlink("two", "link"), 0);
    assert_int_equal(currency(), LI_STALE);
    read_afresh("link");
    assert_int_equal(chmod(".", 0777), 0);
    assert_int_equal(currency(), LI_STALE);
    assert_int_equal(chmod(".", 0700) || chdir("/"), 0);
    assert_int_equal(currency(), LI_CURRENT);
    assert_int_equal(unlink(folder_path("two")), 0);
    assert_int_equal(currency(), LI_STALE);
}

static void a_manifest_that_is_cut_short_is_stale(UNUSED void **state)
{
    read_afresh(".");
    while (--sources.manifest.count)
        assert_int_equal(currency(), LI_STALE);
}

static void writers_and_recent_changes_are_unfinished(UNUSED void **state)
{
    folder_write("file", "x");
    read_afresh("file");
    const struct li_text *manifest = &sources.manifest;
    seconds_ahead = 100;
    assert_null(li_manifest_unfinished(manifest->items, manifest->count, 50000));
    assert_non_null(li_manifest_unfinished(manifest->items, manifest->count, 5000000));
    LI_AUTO_CLOSE writer = open("file", O_WRONLY);
    assert_string_equal(li_manifest_unfinished(manifest->items, manifest->count, 0),
                        folder_path("file"));
}

static void no_allocation_failure_goes_unreported(UNUSED void **state)
{
    folder_write("a.li", "x");
    assert_int_equal(symlink("a.li", "link"), 0);
    for (size_t n = 1;; n++) {
        forget();
        allocator_fail_at(n);
        bool done =
            read_path(".") == LI_FOUND && read_path("link") == LI_FOUND && currency() == LI_CURRENT;
        bool starved = allocator_disarm();
        assert_int_equal(done, !starved);
        if (done)
            break;
    }
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(lists_only_policy_files_in_byte_order),
        TEST(follows_links_as_the_kernel_does),
        TEST(refuses_what_others_can_write),
        TEST(a_link_that_others_could_have_planted_is_refused),
        TEST(special_files_are_not_even_opened),
        TEST(limits_cover_all_files_together),
        TEST(an_edit_that_leaves_the_times_alone_is_seen),
        TEST(settled_files_are_checked_without_being_opened),
        TEST(made_up_times_are_never_trusted),
        TEST(a_directory_changes_only_with_its_policy_files),
        TEST(arrivals_departures_links_and_lost_trust_are_seen),
        TEST(a_manifest_that_is_cut_short_is_stale),
        TEST(writers_and_recent_changes_are_unfinished),
        TEST(no_allocation_failure_goes_unreported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
