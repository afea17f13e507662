/* What a front end sees of grants, sessions, named actions and the things that a policy uses. */
#include <string.h>

#include "engine/base/vector.h"
#include "engine/compile.h"
#include "tests/support/folder.h"
#include "tests/support/machine.h"
#include "tests/support/unit.h"

enum {
    AN_HOUR_MS = 3600 * 1000
};

static struct machine machine;
static struct li_provider provider;
static struct li_policy *policy;
static struct li_decider *decider;
static struct li_request request;
static struct li_decision decision;

static void load(const char *text)
{
    folder_write("a.li", text);
    li_policy_release(policy);
    policy = li_policy_load(
        &(struct li_load_options){(const char *[]){folder_path("a.li")}, .path_count = 1});
    assert_non_null(policy);
}

/* As a directory does, it takes a name in capitals too. */
static enum li_lookup user_in_any_case(void *context, const char *name, struct li_arena *arena,
                                       struct li_user *user)
{
    return machine_provider(context).user_by_name(context, strcmp(name, "ANN") ? name : "ann",
                                                  arena, user);
}

static int setup(void **state)
{
    machine = (struct machine){0};
    machine_add(&machine, ENTRY_USER, "ann", "/bin/sh", 1000, 100);
    provider = machine_provider(&machine);
    provider.user_by_name = user_in_any_case;
    decider = li_decider_new(&provider, AN_HOUR_MS);
    request = (struct li_request){"ann", .object = "sshd", .has_time = true,
                                  .state = machine_state(&machine)};
    return folder_setup(state);
}

static int teardown(void **state)
{
    li_decider_free(decider);
    li_policy_release(policy);
    policy = NULL;
    return folder_teardown(state);
}

static enum li_verdict verdict_at(int64_t time)
{
    request.time = time;
    return li_decide(decider, policy, &request, &decision);
}

static struct entry *grant(const char *user, const char *granter, int64_t start, int64_t end)
{
    struct entry *entry = machine_add(&machine, ENTRY_GRANT, user, "oncall", 0, 0);
    memcpy(entry->granter, granter, strlen(granter));
    entry->start = start;
    entry->end = end;
    return entry;
}

static void a_grant_counts_to_the_second_whatever_is_remembered(UNUSED void **state)
{
    load("permit ?u login(_) if granted(?u, oncall);");
    assert_int_equal(verdict_at(50), LI_UNREGULATED);
    struct entry *held = grant("ann", "root", 51, 200);
    assert_int_equal(verdict_at(51), LI_PERMITTED);
    assert_int_equal(verdict_at(199), LI_PERMITTED);
    size_t lookups = machine.lookups;
    assert_int_equal(verdict_at(199), LI_PERMITTED);
    assert_int_equal(machine.lookups, lookups);
    assert_int_equal(verdict_at(200), LI_UNREGULATED);

    assert_int_equal(verdict_at(100), LI_PERMITTED);
    held->end = 101;
    assert_int_equal(verdict_at(101), LI_UNREGULATED);
}

static void sessions_are_counted_for_every_decision(UNUSED void **state)
{
    load("permit ?u login(_) if sessions(?u) < 1;");
    assert_int_equal(verdict_at(0), LI_PERMITTED);
    machine_add(&machine, ENTRY_SESSION, "ann", "", 0, 0);
    assert_int_equal(verdict_at(0), LI_UNREGULATED);
}

static void one_decision_reads_each_record_once_and_only_if_it_must(UNUSED void **state)
{
    load("permit _ login(su);"
         "permit ?u login(sshd) if granted_by(?u, oncall, ?a) and granted_by(?u, oncall, ?b)"
         "    and ?a != ?b and 0 <= sessions(?u) < 3;");
    grant("ann", "lee", 0, 9);
    grant("ann", "max", 0, 9);
    request.object = "su";
    assert_int_equal(verdict_at(0), LI_PERMITTED);
    assert_int_equal(machine.lookups, 0);
    request.object = "sshd";
    assert_int_equal(verdict_at(0), LI_PERMITTED);
    assert_int_equal(machine.lookups, 3); /* the account, its grants and its sessions */
}

static void records_that_are_missing_or_fail_help_nobody(UNUSED void **state)
{
    load("permit ?u login(su) if granted(?u, oncall) or sessions(?u) >= 0;"
         "permit ?u login(sshd) unless granted(?u, banned);"
         "permit ?u login(cron) unless sessions(?u) > 3;");
    static const char *const services[] = {"su", "sshd", "cron"};
    for (size_t i = 0; i < LI_COUNT(services); i++) {
        machine.count = 1;
        request.object = services[i];
        request.state = machine_state(&machine);
        assert_int_equal(verdict_at(0), LI_PERMITTED);
        request.state = (struct li_state){0};
        assert_int_equal(verdict_at(0), i ? LI_ERROR : LI_UNREGULATED);
        request.state = machine_state(&machine);
        grant("ann", "root", 0, 9)->fails = true;
        machine_add(&machine, ENTRY_SESSION, "ann", "", 0, 0)->fails = true;
        assert_int_equal(verdict_at(1), LI_ERROR);
    }
}

static void another_spelling_makes_no_forbid_miss(UNUSED void **state)
{
    static const char *const policies[] = {
        "permit _ _; always forbid _ _ if granted(ANN, oncall);",
        "permit _ _; always forbid _ _ if sessions(ANN) > 0;",
        "permit _ _; always forbid _ _ if granted_by(bob, oncall, ANN);",
    };
    grant("ann", "root", 0, 9);
    grant("bob", "ann", 0, 9);
    machine_add(&machine, ENTRY_SESSION, "ann", "", 0, 0);
    request.subject = "cy";
    for (size_t i = 0; i < LI_COUNT(policies); i++) {
        load(policies[i]);
        assert_int_equal(verdict_at(0), i < 2 ? LI_FORBIDDEN : LI_ERROR);
    }
}

static void an_action_can_be_asked_by_name(UNUSED void **state)
{
    load("action skip, wait, lend(Text); pred Open; const same: Action; same = skip;"
         "permit ann same; permit root _; permit _ login(_);");
    request.named_action = "skip";
    assert_true(li_policy_declares_action(policy, "skip"));
    assert_int_equal(verdict_at(0), LI_PERMITTED);
    request.named_action = "wait";
    assert_int_equal(verdict_at(0), LI_UNREGULATED);

    static const char *const others[] = {"skipp", "lend", "Open", "login", "grant", "now", ""};
    request.subject = "root";
    for (size_t i = 0; i < LI_COUNT(others); i++) {
        request.named_action = others[i];
        assert_false(li_policy_declares_action(policy, others[i]));
        assert_int_equal(verdict_at(0), LI_ERROR);
        assert_non_null(strstr(decision.problem, "does not declare"));
    }
}

static void a_policy_tells_what_it_uses(UNUSED void **state)
{
    static const struct {
        const char *text;
        unsigned uses;
    } cases[] = {
        {"permit _ _, access(_); forbid _ modify(_), append(_), grant(_, _, _);", 0},
        {"action append(Path); pred granted; permit _ append(_) if granted;", 0},
        {"permit a login(_); expect refused a append(\"/a\");", 0},
        {"permit ?u _ if granted_by(?u, a, _);", LI_USES_GRANTS},
        {"forbid ?u _ if sessions(?u) > 1;", LI_USES_SESSIONS},
        {"permit _ _ if authenticated_by(password);", LI_USES_AUTHENTICATION},
        {"permit ?u read(?p) if owner(?p) = ?u;", LI_USES_FILE_OWNER},
        {"permit _ read(?p) if group(?p) = a;", LI_USES_FILE_GROUP},
        {"permit _ append(?p) if created(?p) < now;", LI_NAMES_APPEND | LI_USES_CREATED},
        {"permit ?u ?a if follows(\"b.li\", ?u, ?a);", LI_NAMES_GRANT | LI_USES_GRANTS},
    };
    folder_write("b.li", "permit ?u grant(_, ?role, _) if granted(?u, ?role);");
    for (size_t i = 0; i < LI_COUNT(cases); i++) {
        load(cases[i].text);
        for (unsigned use = 1; use <= LI_NAMES_GRANT; use *= 2)
            assert_int_equal(li_policy_uses(policy, use), !!(cases[i].uses & use));
    }
}

static void a_windows_zone_is_among_the_files_of_the_policy(UNUSED void **state)
{
    load("permit _ _ if during(\"09:00-10:00 Asia/Tokyo\");");
    struct li_bytes manifest = li_policy_manifest(policy);
    assert_non_null(memmem(manifest.start, manifest.length, "Asia/Tokyo", strlen("Asia/Tokyo")));
    assert_true(li_policy_is_current(policy, false));
    assert_int_equal(verdict_at(3599), LI_PERMITTED);
    assert_int_equal(verdict_at(3600), LI_UNREGULATED);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_grant_counts_to_the_second_whatever_is_remembered),
        TEST(sessions_are_counted_for_every_decision),
        TEST(one_decision_reads_each_record_once_and_only_if_it_must),
        TEST(records_that_are_missing_or_fail_help_nobody),
        TEST(another_spelling_makes_no_forbid_miss),
        TEST(an_action_can_be_asked_by_name),
        TEST(a_policy_tells_what_it_uses),
        TEST(a_windows_zone_is_among_the_files_of_the_policy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
