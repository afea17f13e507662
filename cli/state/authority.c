/* Holds a caller who came through sudo to the installed policy, zone and stores. */
#include "cli/state/authority.h"

#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/verdict.h"
#include "cli/state/caller.h"
#include "cli/state/log.h"
#include "cli/state/times.h"
#include "engine/system/state/grants.h"

/* Only root can have made one, so the caller cannot choose where root writes or what it reads. */
static bool is_established_store(const char *directory)
{
    AUTO_ARENA arena = {0};
    LI_AUTO_GRANT_LIST list = {0};
    LI_AUTO_TEXT problem = {0};
    return !strcmp(directory, LI_DEFAULT_STATE) ||
           li_grants_read(directory, NULL, INT64_MAX, &arena, &list, &problem) == LI_FOUND;
}

static bool keeps_to_what_is_installed(const struct authority *authority,
                                       const struct arguments *arguments)
{
    const li_strings *policies = &arguments->policies;
    if (policies->count > 1 || (policies->count && strcmp(policies->items[0], LI_DEFAULT_POLICY)))
        complain("through sudo only the installed policy counts, so -p is not allowed");
    else if (arguments->circumstances.zone_file)
        complain("through sudo only the machine's time zone counts, so --zone is not allowed");
    else if (!is_established_store(authority->directory))
        complain("through sudo, --state must name a store in which root has made a grant");
    else
        return true;
    return false;
}

bool authority_open(struct authority *authority, const struct arguments *arguments)
{
    *authority = (struct authority){.directory = arguments->circumstances.supposed.state,
                                    .caller = geteuid()};
    /* Any other user is held by the permissions of files, and can write only a store of their own.
     */
    if (!authority->caller) {
        if (!find_caller(&authority->caller))
            return false;
        authority->is_delegated = authority->caller;
    }
    return (!authority->is_delegated || keeps_to_what_is_installed(authority, arguments)) &&
           load_zone(arguments->circumstances.zone_file, &authority->arena, &authority->zone);
}

void authority_close(struct authority *authority)
{
    li_arena_free(&authority->arena);
}

const char *authority_caller_name(struct authority *authority)
{
    struct li_user user;
    if (li_nss_provider.user_by_id(li_nss_provider.context, authority->caller, &authority->arena,
                                   &user) == LI_FOUND)
        return user.name;
    if (!authority->caller)
        return "root";
    complain("the caller, uid %u, could not be looked up", authority->caller);
    return NULL;
}

bool authority_open_policy(const struct authority *authority, const struct arguments *arguments,
                           struct policy *policy, struct inquiry *inquiry)
{
    struct li_load_options options = given_load_options(arguments);
    options.require_trust = authority->is_delegated;
    return policy_open(policy, &options) &&
           inquiry_open(inquiry, policy, &arguments->circumstances);
}

enum status ask_to_grant(struct inquiry *inquiry, const char *verb, const char *user,
                         const struct li_grant *grant)
{
    struct li_decision decision;
    inquiry_set_name(inquiry, grant->granter);
    inquiry_set_grant(inquiry, user, grant->role, grant->end);
    if (inquiry_decide(inquiry, &decision) == LI_PERMITTED)
        return STATUS_YES;

    AUTO_ARENA arena = {0};
    const char *until = time_text(&arena, inquiry->program->zone, grant->end);
    log_event(arena_format(&arena, "refused to %s", verb), "user", user, "role", grant->role, "by",
              grant->granter, "until", until, "verdict", li_verdict_name(decision.verdict), NULL);
    complain("%s may not %s this: the policy must permit them grant(%s, %s, %s)", grant->granter,
             verb, user, grant->role, until);
    show_decision(&decision);
    return verdict_status(decision.verdict);
}
