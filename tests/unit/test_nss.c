/*
 * The provider against stand-ins for the C library's calls, which can be made huge or broken.
 * The tests in tests/nss run it against real sources.
 */
#include "engine/base/arena.h"
#include "engine/lithium.h"
#include "engine/system/nss/denials.h"
#include "tests/support/allocator.h"
#include "tests/support/unit.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static struct service {
    size_t entry_bytes;
    int error, group_count;
    bool has_source_down;
} service;

static struct li_arena arena;
static const struct li_provider *const nss = &li_nss_provider;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

int getpwuid_r(uid_t uid, struct passwd *entry, char *buffer, size_t size, struct passwd **result)
{
    *result = NULL;
    if (size < service.entry_bytes)
        return ERANGE;
    if (!service.error && uid == 7) {
        *entry = (struct passwd){.pw_name = buffer, .pw_uid = 7, .pw_gid = 8};
        entry->pw_shell = buffer + snprintf(buffer, size, "ann");
        *result = entry;
    }
    return service.error;
}

int getpwnam_r(const char *name, struct passwd *entry, char *buffer, size_t size,
               struct passwd **result)
{
    return getpwuid_r(strcasecmp(name, "ann") == 0 ? 7 : 0, entry, buffer, size, result);
}

int getgrgid_r(gid_t gid, struct group *entry, char *buffer, size_t size, struct group **result)
{
    *result = NULL;
    if (size < service.entry_bytes)
        return ERANGE;
    if (!service.error && gid == 8) {
        snprintf(buffer, size, "domain users");
        *entry = (struct group){.gr_name = buffer, .gr_gid = 8};
        *result = entry;
    }
    return service.error;
}

int getgrnam_r(const char *name, struct group *entry, char *buffer, size_t size,
               struct group **result)
{
    return getgrgid_r(strcasecmp(name, "domain users") == 0 ? 8 : 0, entry, buffer, size, result);
}

int getgrouplist(const char *user, gid_t primary, gid_t *gids, int *count)
{
    assert_string_equal(user, "ann");
    if (service.error)
        return -1;
    int room = *count;
    *count = service.group_count;
    for (int i = 0; i < room && i < *count; i++)
        gids[i] = primary + (gid_t)i;
    return *count > room ? -1 : *count;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
bool __wrap_li_nss_is_unknown(struct li_nss_key key);
bool __wrap_li_nss_is_unknown(UNUSED struct li_nss_key key)
{
    return !service.has_source_down;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static int reset(UNUSED void **state)
{
    service = (struct service){.entry_bytes = 3 << 20, .group_count = 70000};
    li_arena_free(&arena);
    return 0;
}

static void huge_entries_give_canonical_names(UNUSED void **state)
{
    struct li_user user;
    struct li_group group;
    assert_int_equal(nss->user_by_name(NULL, "ANN", &arena, &user), LI_FOUND);
    assert_int_equal(nss->group_by_name(NULL, "Domain Users", &arena, &group), LI_FOUND);
    assert_string_equal(user.name, "ann");
    assert_string_equal(user.shell, "/bin/sh");
    assert_string_equal(group.name, "domain users");
    assert_int_equal(nss->user_by_id(NULL, user.uid, &arena, &user), LI_FOUND);
    assert_int_equal(nss->group_by_id(NULL, user.gid, &arena, &group), LI_FOUND);
}

static void any_number_of_groups(UNUSED void **state)
{
    const struct li_user ann = {.name = "ann", .gid = 8};
    struct li_gids groups;
    assert_int_equal(nss->groups_of(NULL, "ANN", &ann, &arena, &groups), LI_FOUND);
    assert_int_equal(groups.count, 70000);
    assert_int_equal(groups.items[69999], 70007);
    assert_int_equal(nss->groups_of(NULL, "ghost", NULL, &arena, &groups), LI_ABSENT);
    service.error = ENOMEM;
    assert_int_equal(nss->groups_of(NULL, "ann", &ann, &arena, &groups), LI_LOOKUP_FAILED);
}

static void an_outage_is_not_an_absence(UNUSED void **state)
{
    struct li_user user;
    struct li_group group;
    assert_int_equal(nss->user_by_name(NULL, "bob", &arena, &user), LI_ABSENT);
    assert_int_equal(nss->group_by_id(NULL, 9, &arena, &group), LI_ABSENT);
    service.error = ENOENT; /* from a last source that is not in use */
    assert_int_equal(nss->user_by_name(NULL, "bob", &arena, &user), LI_ABSENT);
    service = (struct service){.has_source_down = true};
    assert_int_equal(nss->user_by_name(NULL, "bob", &arena, &user), LI_LOOKUP_FAILED);
    assert_int_equal(nss->group_by_id(NULL, 9, &arena, &group), LI_LOOKUP_FAILED);
    service = (struct service){.entry_bytes = SIZE_MAX};
    assert_int_equal(nss->group_by_id(NULL, 8, &arena, &group), LI_LOOKUP_FAILED);
}

static void lack_of_memory_is_a_failure(UNUSED void **state)
{
    for (size_t n = 1;; n++) {
        struct li_user user;
        struct li_group group;
        struct li_gids groups;
        li_arena_free(&arena);
        allocator_fail_at(n);
        enum li_lookup result = nss->group_by_id(NULL, 8, &arena, &group);
        if (result == LI_FOUND)
            result = nss->user_by_id(NULL, 7, &arena, &user);
        if (result == LI_FOUND)
            result = nss->groups_of(NULL, "ann", &user, &arena, &groups);
        bool failed = allocator_disarm();
        assert_int_equal(result, failed ? LI_LOOKUP_FAILED : LI_FOUND);
        if (!failed)
            break;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(huge_entries_give_canonical_names, reset),
        cmocka_unit_test_setup(any_number_of_groups, reset),
        cmocka_unit_test_setup(an_outage_is_not_an_absence, reset),
        cmocka_unit_test_setup(lack_of_memory_is_a_failure, reset),
    };
    return cmocka_run_group_tests(tests, NULL, reset);
}
