#include "engine/base/vector.h"
#include "engine/values/path.h"
#include "tests/support/unit.h"

#include <stdio.h>
#include <string.h>

static void normalising(UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"/", "/"},
        {"///", "/"},
        {"//a//b//", "/a/b"},
        {"/a/", "/a"},
        {"", NULL},
        {"a/b", NULL},
        {"/.", NULL},
        {"/a/../b", NULL},
        {"/..", NULL},
        {"/.a/./b", NULL},
        {"/.../.a/..b/c.", "/.../.a/..b/c."},
    };
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        const char *given = cases[i][0];
        const char *normal = cases[i][1];
        char path[32];
        snprintf(path, sizeof path, "%s", given);
        assert_int_equal(li_path_is_normal(given), normal && strcmp(given, normal) == 0);
        assert_int_equal(li_path_normalise(path) == NULL, normal != NULL);
        assert_string_equal(path, normal ? normal : given);
    }
}

static void under_goes_by_whole_components(UNUSED void **state)
{
    assert_true(li_path_is_under("/", "/"));
    assert_true(li_path_is_under("/a", "/"));
    assert_true(li_path_is_under("/a", "/a"));
    assert_true(li_path_is_under("/a/b", "/a"));
    assert_false(li_path_is_under("/ab", "/a"));
    assert_false(li_path_is_under("/", "/a"));
}

static void parents(UNUSED void **state)
{
    assert_int_equal(li_path_parent("/"), 0);
    assert_int_equal(li_path_parent("/a"), strlen("/"));
    assert_int_equal(li_path_parent("/a/bc/d"), strlen("/a/bc"));
}

static void segments(UNUSED void **state)
{
    const char *path = "/a/bcd/ef";
    size_t length = 0;
    assert_ptr_equal(li_path_segment(path, 2, &length), path + 3);
    assert_int_equal(length, 3);
    assert_ptr_equal(li_path_segment(path, 3, &length), path + 7);
    assert_int_equal(length, 2);
    assert_null(li_path_segment(path, 4, &length));
    assert_null(li_path_segment(path, 0, &length));
    assert_null(li_path_segment(path, INT64_MIN, &length));
    assert_null(li_path_segment("/", 1, &length));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normalising),
        cmocka_unit_test(under_goes_by_whole_components),
        cmocka_unit_test(parents),
        cmocka_unit_test(segments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
