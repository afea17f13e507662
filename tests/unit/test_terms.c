/* The store of terms: each once, whatever its size, and the same after freezing. */
#include "engine/logic/term.h"
#include "tests/support/unit.h"

#include <string.h>

enum {
    PAGE_BYTES = LI_PAGE_WORDS * 4,
    LONGEST = 2 * PAGE_BYTES + 40
};

static char letters[LONGEST];

/* Short names, and those that just fill one or two pages or just do not. */
static size_t next_length(size_t length)
{
    return length % PAGE_BYTES == 40 ? length + PAGE_BYTES - 80 : length + 1;
}

static void check_names(struct li_terms *terms, const li_term *names)
{
    for (size_t length = 0; length < LONGEST; length = next_length(length)) {
        assert_int_equal(li_make_name(terms, letters, length), names[length]);
        assert_int_equal(strlen(li_name_of(terms, names[length])), length);
    }
}

static void names_of_any_length_keep_their_numbers(UNUSED void **state)
{
    static li_term names[LONGEST];
    struct li_work work = {0};
    struct li_terms policy = {0}, request = {0};
    memset(letters, 'x', sizeof letters);
    li_terms_start(&policy, NULL, &work);
    for (size_t length = 0; length < LONGEST; length = next_length(length))
        names[length] = li_make_name(&policy, letters, length);
    check_names(&policy, names);

    uint32_t end = (uint32_t)li_terms_end(&policy);
    uint32_t *words = test_malloc(end * sizeof *words);
    li_freeze_terms(&policy, words);
    static const size_t new_lengths[] = {LONGEST, 100, 200, PAGE_BYTES + 100, 300};
    for (size_t i = 0; i < LI_COUNT(new_lengths); i++) {
        li_terms_start(&request, &(struct li_frozen_terms){words, end, policy.table}, &work);
        li_term added = li_make_name(&request, letters, new_lengths[i]);
        assert_true(added >= end);
        assert_int_equal(strlen(li_name_of(&request, added)), new_lengths[i]);
        check_names(&request, names);
    }
    assert_int_equal(work.stop, LI_GOING);
    test_free(words);
    li_terms_free(&request);
    li_terms_free(&policy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(names_of_any_length_keep_their_numbers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
