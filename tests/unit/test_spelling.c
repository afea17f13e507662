/* A directory that knows one account by several names. */
#include "engine/base/text.h"
#include "tests/support/folder.h"
#include "tests/support/machine.h"
#include "tests/support/unit.h"

#include <string.h>

static struct machine machine;
static struct li_provider plain;

static enum li_lookup user_by_any_name(void *context, const char *name, struct li_arena *arena,
                                       struct li_user *user)
{
    bool is_alias =
        !strcmp(name, "dee") || !strcmp(name, "dee@corp.example") || !strcmp(name, "CORP\\dee");
    return plain.user_by_name(context, is_alias ? "Dee" : name, arena, user);
}

static int furnish(UNUSED void **state)
{
    machine_add(&machine, ENTRY_USER, "Dee", "/bin/sh", 1000, 100);
    machine_add(&machine, ENTRY_USER, "dee@other.example", "/bin/sh", 1001, 100);
    plain = machine_provider(&machine);
    return 0;
}

/* Of Dee, who is also the invoker. */
static enum li_verdict verdict_of(const char *text)
{
    folder_write("site.li", text);
    struct li_policy *policy = li_policy_load(
        &(struct li_load_options){.paths = (const char *const[]){"site.li"}, .path_count = 1});
    assert_non_null(policy);
    struct li_provider provider = plain;
    provider.user_by_name = user_by_any_name;
    struct li_decider *decider = li_decider_new(&provider, 0);
    struct li_request request = {.subject = "Dee", .object = "su", .invoker = "Dee"};
    enum li_verdict verdict = li_decide(decider, policy, &request, &(struct li_decision){0});
    li_decider_free(decider);
    li_policy_release(policy);
    return verdict;
}

static void another_spelling_refuses(UNUSED void **state)
{
    static const char *const spellings[] = {"dee", "\"dee@corp.example\"", "\"CORP\\\\dee\""};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        LI_AUTO_TEXT text = {0};
        li_text_format(&text, "permit _ login(_); always forbid %s login(_);", spellings[i]);
        assert_int_equal(verdict_of(li_text_string(&text)), LI_FORBIDDEN);
        folder_write("team.li", li_text_string(&text));
        assert_int_equal(verdict_of("permit ?u ?a if follows(\"team.li\", ?u, ?a);"),
                         LI_UNREGULATED);
    }
    assert_int_equal(verdict_of("permit _ login(_); always forbid _ login(_) if invoker(dee);"),
                     LI_ERROR);
}

static void another_spelling_grants_nothing(UNUSED void **state)
{
    assert_int_equal(verdict_of("permit \"dee@corp.example\" login(_);"), LI_UNREGULATED);
    assert_int_equal(verdict_of("permit _ login(_) if invoker(dee);"), LI_UNREGULATED);
}

static void a_namesake_in_another_domain_is_someone_else(UNUSED void **state)
{
    assert_int_equal(verdict_of("permit _ login(_); always forbid \"dee@other.example\" login(_);"),
                     LI_PERMITTED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(another_spelling_refuses),
        FOLDER_TEST(another_spelling_grants_nothing),
        FOLDER_TEST(a_namesake_in_another_domain_is_someone_else),
    };
    return cmocka_run_group_tests(tests, furnish, NULL);
}
