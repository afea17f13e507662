#include "engine/base/arena.h"
#include "engine/base/text.h"
#include "tests/support/allocator.h"
#include "tests/support/unit.h"

static void only_the_chosen_call_fails(UNUSED void **state)
{
    struct li_arena arenas[3] = {0};
    allocator_fail_at(2);
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(li_arena_alloc(&arenas[i], 1, 1) == NULL, i == 1);
    assert_true(allocator_disarm());
    for (size_t i = 0; i < 3; i++)
        li_arena_free(&arenas[i]);
}

static void a_call_that_never_came_is_no_failure(UNUSED void **state)
{
    LI_AUTO_TEXT text = {0};
    allocator_fail_at(2);
    li_text_add(&text, "one allocation");
    assert_false(allocator_disarm());
    li_text_format(&text, "%1000s", "and another");
    assert_false(text.failed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_chosen_call_fails),
        cmocka_unit_test(a_call_that_never_came_is_no_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
