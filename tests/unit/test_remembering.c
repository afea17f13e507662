/* A decider that remembers must answer as one that does not, whatever changes around them. */
#include "engine/base/text.h"
#include "tests/support/folder.h"
#include "tests/support/machine.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"
#include "tests/support/zones.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

enum {
    MEMORY_MS = 1000,
    STEPS = 6000,
    FIRST_UID = 1000,
    FIRST_GID = 100,
    MOST_RULES = 40
};

static const int64_t first_moment = 1806105600; /* 2027-03-27T00:00Z; Berlin's clocks change next */

static const char *const users[] = {"ann", "bob", "cy"};
static const char *const groups[] = {"staff", "ops", "apollo", "interns"};
static const char *const paths[] = {"/apollo", "/apollo/a", "/apollo/b", "/ops/a"};
static const char *const conditions[] = {
    "member(?u, staff)",
    "member(?u, ops)",
    "member(?u, interns)",
    "netgroup(?u, lab)",
    "uid(?u) > 1000",
    "is_group(apollo)",
    "OnDuty(?u)",
    "host(\"web*\")",
    "during(\"02:00-02:30\")",
    "during(\"Sat 09:00-17:00\")",
    "now < 2027-03-28T12:00",
    "now - 1h >= 2027-03-27T06:00",
    "Paid(?u, ?t) and now < ?t + 1d",
    "follows(\"team.li\", ?u, login(su))",
};
static const char *const login_conditions[] = {
    "from(\"10.0.0.0/8\")", "from(\"*.lab\")", "local",
    "terminal(\"tty*\")",   "invoker(ann)",    "?o = sshd",
};
static const char *const file_conditions[] = {
    "owner(?o) = ?u", "member(?u, group(?o))",  "member(?u, segment(?o, 1))", "exists(?o)",
    "share(data)",    "under(?o, \"/apollo\")", "owner(parent(?o)) = ?u",
};

static struct world {
    uint64_t seed;
    struct machine machine;
    struct li_policy *policy;
    struct li_decider *remembering, *forgetful;
    struct li_request recent[8];
    int64_t wall_clock, uptime_ms;
} world;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

time_t time(time_t *result)
{
    if (result)
        *result = world.wall_clock;
    return world.wall_clock;
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)
        *now = (struct timespec){.tv_sec = world.wall_clock};
    else
        *now = (struct timespec){world.uptime_ms / 1000, world.uptime_ms % 1000 * 1000000};
    return 0;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static uint32_t below(size_t bound)
{
    return random_below(&world.seed, bound);
}

#define ANY(array) RANDOM_ITEM(&world.seed, array)
#define ONE_OF(...) ANY(((const char *[]){__VA_ARGS__}))

static void add_rule(struct li_text *text)
{
    bool is_login = below(2);
    li_text_format(text, "%s ?u %s(?o) if ",
                   ONE_OF("permit", "permit", "permit", "permit", "forbid", "always forbid"),
                   is_login ? "login" : ONE_OF("access", "read", "modify"));
    li_text_format(text, "%s and %s", ANY(conditions), ONE_OF("", "", "not "));
    li_text_format(text, "%s;\n", is_login ? ANY(login_conditions) : ANY(file_conditions));
}

/* The old policy goes first, so that the new one may well take its address. */
static void reload(void)
{
    LI_AUTO_TEXT text = {0};
    li_text_format(&text, "permit %s login(_) if during(\"12:00-20:00\");\n", ANY(users));
    folder_write("team.li", li_text_string(&text));
    li_text_clear(&text);
    li_text_add(&text, "closed pred OnDuty(Subject), Paid(Subject, Time);\n"
                       "OnDuty(?u) if member(?u, ops) and during(\"20:00-08:00\");\n"
                       "Paid(bob, 2027-03-26T15:00);\n");
    for (uint32_t count = 1 + below(MOST_RULES); count > 0; count--)
        add_rule(&text);
    folder_write("site.li", li_text_string(&text));

    if (world.policy)
        li_policy_release(world.policy);
    world.policy = li_policy_load(&(struct li_load_options){
        .paths = (const char *[]){"site.li"},
        .path_count = 1,
        .zone_file = ZONEINFO "/Europe/Berlin",
    });
    assert_non_null(world.policy);
}

static void furnish(struct machine *machine)
{
    for (uint32_t i = 0; i < LI_COUNT(users); i++) {
        machine_add(machine, ENTRY_USER, users[i], "/bin/sh", FIRST_UID + i, FIRST_GID);
        machine_add(machine, ENTRY_MEMBER, users[i], "", 0, FIRST_GID + 1 + i);
        machine_add(machine, ENTRY_NETGROUP_USER, users[i], "lab", 0, 0);
    }
    for (uint32_t i = 0; i < LI_COUNT(groups); i++)
        machine_add(machine, ENTRY_GROUP, groups[i], "", 0, FIRST_GID + i);
    for (uint32_t i = 0; i < LI_COUNT(paths) - 1; i++)
        machine_add(machine, ENTRY_FILE, paths[i], "", FIRST_UID + i, FIRST_GID + i);
}

static struct entry *any_entry(bool is_file)
{
    for (;;) {
        struct entry *entry = &world.machine.entries[below(world.machine.count)];
        if ((entry->kind == ENTRY_FILE) == is_file)
            return entry;
    }
}

/* Such a change is due once the decider's memory has run out, or it has been told to forget. */
static void change_an_account(void)
{
    struct entry *entry = any_entry(false);
    entry->fails = below(8) == 0;
    if (entry->kind == ENTRY_GROUP)
        snprintf(entry->name, sizeof entry->name, "%s",
                 below(4) ? groups[entry->gid - FIRST_GID] : "gone");
    else if (entry->kind == ENTRY_NETGROUP_USER)
        snprintf(entry->detail, sizeof entry->detail, "%s", ONE_OF("lab", "dmz"));
    else
        entry->gid = FIRST_GID + below(LI_COUNT(groups));
    if (below(2))
        li_decider_forget(world.remembering);
    else
        world.uptime_ms += MEMORY_MS;
}

/* A chown or a rename is due at once. */
static void change_a_file(void)
{
    struct entry *file = any_entry(true);
    if (below(2)) {
        snprintf(file->name, sizeof file->name, "%s", ANY(paths));
    } else {
        file->uid = FIRST_UID + below(LI_COUNT(users));
        file->gid = FIRST_GID + below(LI_COUNT(groups));
    }
}

/* On, or a second either side of, a half hour: that is where conditions turn. */
static int64_t any_moment(void)
{
    return first_moment + (int64_t)below(96) * 1800 + below(3) - 1;
}

/* A recent request, often with one thing changed: what a key that is too short would miss. */
static const struct li_request *next_request(void)
{
    struct li_request *request = &world.recent[below(LI_COUNT(world.recent))];
    switch (below(30)) {
    case 0:
        request->subject = below(3) ? ANY(users) : NULL;
        break;
    case 1:
        request->uid = FIRST_UID + below(LI_COUNT(users) + 1);
        break;
    case 2:
        request->action = ANY(((enum li_action[]){LI_LOGIN, LI_READ, LI_WRITE, LI_CREATE}));
        /* fall through */
    case 3:
        request->object = request->action == LI_LOGIN ? ONE_OF("sshd", "su") : ANY(paths);
        break;
    case 4:
        request->has_time = below(2);
        request->time = any_moment();
        break;
    case 5:
        request->remote_address = ONE_OF(NULL, "10.0.0.1", "192.0.2.1");
        break;
    case 6:
        request->remote_name = ONE_OF(NULL, "a.lab", "tty1");
        break;
    case 7:
        request->terminal = ONE_OF(NULL, "tty1", "pts/0");
        break;
    case 8:
        request->invoker = ONE_OF(NULL, "ann", "bob");
        break;
    case 9:
        request->host = ONE_OF("web1", "db1");
        break;
    case 10:
        request->share = ONE_OF(NULL, "data", "home");
        break;
    case 11:
        request->creating = below(2);
        break;
    default:
        break;
    }
    return request;
}

struct tally {
    size_t verdicts[LI_CONFLICT + 1];
    size_t remembering_lookups, forgetful_lookups;
};

static struct li_decision decide(struct li_decider *decider, const struct li_request *request,
                                 size_t *lookups)
{
    struct li_decision decision;
    world.machine.lookups = 0;
    li_decide(decider, world.policy, request, &decision);
    *lookups += world.machine.lookups;
    return decision;
}

static void compare(const struct li_request *request, struct tally *tally)
{
    struct li_decision fresh = decide(world.forgetful, request, &tally->forgetful_lookups);
    struct li_decision kept = decide(world.remembering, request, &tally->remembering_lookups);
    assert_string_equal(li_verdict_name(kept.verdict), li_verdict_name(fresh.verdict));
    assert_int_equal(kept.rule.line, fresh.rule.line);
    assert_ptr_equal(kept.rule.file, fresh.rule.file);
    assert_string_equal(kept.subject ? kept.subject : "", fresh.subject ? fresh.subject : "");
    tally->verdicts[fresh.verdict]++;
}

static void live(uint64_t seed, struct tally *tally)
{
    world = (struct world){.seed = seed, .wall_clock = first_moment};
    furnish(&world.machine);
    const struct li_provider provider = machine_provider(&world.machine);
    world.remembering = li_decider_new(&provider, MEMORY_MS);
    world.forgetful = li_decider_new(&provider, 0);
    for (size_t i = 0; i < LI_COUNT(world.recent); i++)
        world.recent[i] = (struct li_request){
            .subject = ANY(users), .object = "su", .files = machine_files(&world.machine)};
    reload();

    for (int step = 0; step < STEPS; step++) {
        uint32_t event = below(200);
        if (event < 1)
            reload();
        else if (event < 4)
            change_an_account();
        else if (event < 10)
            change_a_file();
        else if (event < 16)
            world.wall_clock = any_moment();
        else if (event < 26)
            world.wall_clock += (int64_t)below(3) - 1;
        else
            compare(next_request(), tally);
    }
    li_decider_free(world.remembering);
    li_decider_free(world.forgetful);
    li_policy_release(world.policy);
}

static void memory_changes_no_decision(UNUSED void **state)
{
    struct tally tally = {0};
    for (uint64_t seed = 1; seed <= 30; seed++)
        live(seed, &tally);
    for (size_t verdict = 0; verdict < LI_COUNT(tally.verdicts); verdict++)
        assert_true(tally.verdicts[verdict] > 1000);
    assert_true(tally.remembering_lookups < tally.forgetful_lookups / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {FOLDER_TEST(memory_changes_no_decision)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
