/* lithium revoke: ends a user's grants of a role. */
#include <string.h>

#include "cli/common/output.h"
#include "cli/state/authority.h"
#include "cli/state/ledger.h"
#include "engine/system/machine.h"

/* Sets the end to that of the last such grant, or leaves it at 0. False after reporting. */
static bool find_last_end(struct authority *authority, struct li_held_grant *target)
{
    LI_AUTO_TEXT problem = {0};
    struct li_grants grants;
    if (li_grants_of(authority->directory, target->user, li_wall_clock(), &authority->arena,
                     &grants, &problem) == LI_LOOKUP_FAILED) {
        complain("%s", li_text_string(&problem));
        return false;
    }
    for (size_t i = 0; i < grants.count; i++)
        if (!strcmp(grants.items[i].role, target->grant.role) &&
            grants.items[i].end > target->grant.end)
            target->grant.end = grants.items[i].end;
    return true;
}

/* The name is tried as it was typed first, since its account may be gone or out of reach. */
static bool find_target(struct authority *authority, struct li_held_grant *target)
{
    struct li_user user;
    if (!find_last_end(authority, target))
        return false;
    if (target->grant.end || li_nss_provider.user_by_name(li_nss_provider.context, target->user,
                                                          &authority->arena, &user) != LI_FOUND)
        return true;
    target->user = user.name;
    return find_last_end(authority, target);
}

/* A role can restrict as well as allow, so one may revoke only what one could have granted. */
static enum status ask_to_revoke(const struct authority *authority,
                                 const struct arguments *arguments,
                                 const struct li_held_grant *target)
{
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!authority_open_policy(authority, arguments, &policy, &inquiry))
        return STATUS_NO_ANSWER;
    return ask_to_grant(&inquiry, "revoke", target->user, &target->grant);
}

static enum status end_grants(const struct authority *authority, struct li_held_grant target,
                              const char *reason)
{
    if (!authority->is_delegated)
        target.grant.end = INT64_MAX;
    enum status status = ledger_revoke(authority->directory, authority->zone, &target, reason);
    if (status == STATUS_NO)
        complain("the grants of %s have just changed; look at them, and try again", target.user);
    if (status == STATUS_YES) {
        show(GREEN, "revoked");
        show(PLAIN, " %s from %s, by %s\n", target.grant.role, target.user, target.grant.granter);
        show(PLAIN, "Open sessions stay until `lithium sessions --enforce` ends them.\n");
    }
    return status;
}

enum status command_revoke(int argc, char **argv)
{
    const char *reason = NULL;
    const struct flag flags[] = {
        {"reason", "TEXT", "why; it is kept and logged", .value = &reason},
        {0},
    };
    const struct usage usage = {
        .operands = "USER ROLE",
        .fewest = 2,
        .most = 2,
        .about = "Ends all of the user's grants of that role. Exits with 1 if there is none.\n"
                 "Through sudo, the installed policy must permit the caller such a grant.\n",
        .shared = TAKES_POLICY | TAKES_STATE,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    if (reason && strlen(reason) > MOST_REASON_BYTES)
        misuse("revoke", "a reason may have at most %d bytes", MOST_REASON_BYTES);

    AUTO_AUTHORITY authority = {0};
    if (!authority_open(&authority, &arguments))
        return STATUS_NO_ANSWER;
    struct li_held_grant target = {
        arguments.operands.items[0],
        {.role = arguments.operands.items[1], .granter = authority_caller_name(&authority)}};
    if (!target.grant.granter || !find_target(&authority, &target))
        return STATUS_NO_ANSWER;
    if (!target.grant.end) {
        complain("%s holds no grant of %s", target.user, target.grant.role);
        return STATUS_NO;
    }
    enum status status =
        authority.is_delegated ? ask_to_revoke(&authority, &arguments, &target) : STATUS_YES;
    return status == STATUS_YES ? end_grants(&authority, target, reason) : status;
}
