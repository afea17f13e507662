#include "engine/base/text.h"
#include "engine/base/utf8.h"
#include "engine/limits.h"
#include "engine/values/glob.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <fnmatch.h>
#include <string.h>

static void what_globs_match(UNUSED void **state)
{
    static const struct {
        const char *glob, *text;
        bool matches;
    } cases[] = {
        {"", "", true},
        {"tty*", "tty", true},
        {"tty*", "TTY1", false},
        {"*", "pts/1", false},
        {"**", "pts/1", true},
        {"/a/*", "/a/.hidden", true},
        {"/a/*", "/ab/c", false},
        {"/a/**", "/a", false},
        {"/a/**", "/a/b/c", true},
        {"/**", "/", false},
        {"/*", "/", false},
        {"/", "/", true},
        {"**", "/", true},
        {"/**/x", "/x", true},
        {"/**/x", "/a/b/x", true},
        {"/**/x", "/ax", false},
        {"/a/**/**/x", "/a/x", true},
        {"/a**/x", "/ax", false},
        {"/*/x", "/x", false},
        {"/**.key", "/a/b.key", true},
        {"a?b", "a/b", false},
        {"a[!x]b", "a/b", false},
        {"[^a-c]", "d", true},
        {"[!a-c]", "b", false},
        {"[]-]", "-", true},
        {"[a\\]]", "]", true},
        {"\\*", "a", false},
        {"{a}", "{a}", true},
        {"?", "\u00e9", true},
        {"??", "\u00e9", false},
        {"?", "\U0001f600", true},
        {"[\u00e0-\u00ff]", "\u00e9", true},
        {"[\u00e0-\u00ff]", "\xe9", false},
        {"*\xa9", "\u00e9", false},
        {"?x", "\xc3x", true},
        {"??", "\xc0\xaf", true}, /* an overlong slash is two stray bytes */
        {"???", "\xed\xa0\x80", true},
        {"??", "\xe2\x82", true},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        assert_null(li_glob_problem(cases[i].glob));
        if (li_glob_matches(cases[i].glob, cases[i].text) != cases[i].matches)
            fail_msg("%s against %s", cases[i].glob, cases[i].text);
    }
}

static void bad_globs_get_a_reason(UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"[", "never closed"},       {"[]", "never closed"},   {"[!a-", "never closed"},
        {"[a-\\", "never closed"},   {"a\\", "backslash"},     {"[z-a]", "backward"},
        {"tty[[:digit:]]", "[0-9]"}, {"*.{key,pem}", "{a,b}"},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        const char *problem = li_glob_problem(cases[i][0]);
        if (!problem || !strstr(problem, cases[i][1]))
            fail_msg("%s: %s", cases[i][0], problem ? problem : "accepted");
    }
}

static void the_directory_holds_every_match(UNUSED void **state)
{
    assert_int_equal(li_glob_directory("/a/bc/d*/e"), strlen("/a/bc"));
    assert_int_equal(li_glob_directory("/a/**/x"), strlen("/a"));
    assert_int_equal(li_glob_directory("/a/b"), strlen("/a"));
    assert_int_equal(li_glob_directory("/a\\b/c"), 0);
    assert_int_equal(li_glob_directory("/**"), 0);
    assert_int_equal(li_glob_directory("pts/*"), 0);
}

static void single_stars_agree_with_fnmatch(UNUSED void **state)
{
    static const char *const pieces[] = {"a",  "b", "/",    ".",    "*a",
                                         "*/", "?", "[ab]", "[!a]", "\\a"};
    uint64_t seed = 1;
    size_t matches = 0;
    LI_AUTO_TEXT glob = {0};
    for (int round = 0; round < 200000; round++) {
        li_text_clear(&glob);
        for (uint32_t n = 1 + random_below(&seed, 4); n > 0; n--)
            li_text_add(&glob, RANDOM_ITEM(&seed, pieces));
        char text[8] = "";
        for (uint32_t n = 2 + random_below(&seed, 4); n > 0; n--)
            text[n - 1] = "aab/."[random_below(&seed, 5)];
        bool expected = fnmatch(glob.items, text, FNM_PATHNAME) == 0;
        if (li_glob_matches(glob.items, text) != expected)
            fail_msg("%s against %s", glob.items, text);
        matches += expected;
    }
    assert_true(matches > 2000);
}

static bool automaton_accepts(const char *pattern, const char *text, bool any_case)
{
    struct li_glob glob = {pattern, strlen(pattern), any_case};
    uint64_t states = 0, next = 0;
    assert_int_equal(li_glob_words(glob), 1);
    li_glob_start(glob, &states);
    for (uint32_t character = 0; *text; states = next) {
        text += li_utf8_character_or_byte(text, strlen(text), &character);
        li_glob_step(glob, &states, (int)character, &next);
    }
    return li_glob_accepts(glob, &states);
}

static bool holds_every_literal(const char *glob, const char *text)
{
    const char *end = glob + strlen(glob);
    for (size_t length; (length = li_glob_next_literal(&glob, end)); glob += length)
        if (!memmem(text, strlen(text), glob, length))
            return false;
    return true;
}

static void the_matcher_the_automaton_and_the_literals_agree(UNUSED void **state)
{
    static const char *const pieces[] = {"a", "b", "/",    "/",    ".",    "*",   "*",   "**",
                                         "?", "é", "/**/", "[]a]", "[!a]", "\\/", "\\é", "A"};
    static const char *const letters[] = {"a", "a", "b", "/", "/", ".", "é", "\xc3"};
    uint64_t seed = 1;
    size_t matches = 0;
    LI_AUTO_TEXT glob = {0};
    LI_AUTO_TEXT text = {0};
    for (int round = 0; round < 1000000; round++) {
        li_text_clear(&glob);
        li_text_clear(&text);
        for (uint32_t n = 1 + random_below(&seed, 7); n > 0; n--)
            li_text_add(&glob, RANDOM_ITEM(&seed, pieces));
        for (uint32_t n = 1 + random_below(&seed, 9); n > 0; n--)
            li_text_add(&text, RANDOM_ITEM(&seed, letters));
        bool expected = automaton_accepts(glob.items, text.items, false);
        if ((strcmp(text.items, "/") != 0 && li_glob_matches(glob.items, text.items) != expected) ||
            li_glob_matches_any_case(glob.items, glob.count, text.items, text.count) !=
                automaton_accepts(glob.items, text.items, true) ||
            (expected && !holds_every_literal(glob.items, text.items)))
            fail_msg("%s against %s", glob.items, text.items);
        matches += expected;
    }
    assert_true(matches > 20000);
}

static void the_longest_glob_is_matched_in_good_time(UNUSED void **state)
{
    char glob[LI_MAX_PATTERN_BYTES + 2] = "";
    char text[LI_MAX_PATTERN_BYTES] = "";
    for (size_t i = 0; i < LI_MAX_PATTERN_BYTES; i++)
        glob[i] = "**a*a*?a"[i % 8];
    memset(text, 'a', sizeof text - 1);
    assert_null(li_glob_problem(glob));
    assert_true(li_glob_matches(glob, text));
    text[sizeof text - 2] = 'b';
    assert_false(li_glob_matches(glob, text));
    glob[LI_MAX_PATTERN_BYTES] = '*';
    assert_non_null(li_glob_problem(glob));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_globs_match),
        cmocka_unit_test(bad_globs_get_a_reason),
        cmocka_unit_test(the_directory_holds_every_match),
        cmocka_unit_test(single_stars_agree_with_fnmatch),
        cmocka_unit_test(the_matcher_the_automaton_and_the_literals_agree),
        cmocka_unit_test(the_longest_glob_is_matched_in_good_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
