/* lithium grant: gives a user a role for a time. */
#include <string.h>

#include "cli/common/mentions.h"
#include "cli/common/output.h"
#include "cli/common/services.h"
#include "cli/state/authority.h"
#include "cli/state/ledger.h"
#include "cli/state/roles.h"
#include "cli/state/times.h"
#include "engine/system/machine.h"

enum {
    MOST_ROLE_BYTES = 255,
    MOST_SERVICES_SHOWN = 10
};

struct wish {
    const char *length, *until, *reason;
};

static void check_wish(const struct wish *wish, const char *role)
{
    if (!wish->length == !wish->until)
        misuse("grant", "give either --for DURATION or --until TIME");
    if (!wish->reason || !wish->reason[strspn(wish->reason, " \t\n")])
        misuse("grant", "say why, with --reason TEXT");
    if (strlen(wish->reason) > MOST_REASON_BYTES)
        misuse("grant", "a reason may have at most %d bytes", MOST_REASON_BYTES);
    if (!*role || strlen(role) > MOST_ROLE_BYTES)
        misuse("grant", "a role has from 1 to %d bytes", MOST_ROLE_BYTES);
}

static int64_t end_wished(const struct wish *wish, struct li_zone zone, int64_t now)
{
    int64_t end = 0;
    const char *problem = NULL;
    if (wish->length)
        end = now + duration_given("grant", "for", wish->length);
    else
        problem = circumstances_time(&(struct circumstances){.at = wish->until}, zone, &end);
    if (!problem && end <= now)
        problem = "the grant would already be over";
    if (problem)
        misuse("grant", "--%s \"%s\": %s", wish->length ? "for" : "until",
               wish->length ? wish->length : wish->until, problem);
    return end;
}

/* NULL after reporting. */
static const char *account_name(struct li_arena *arena, const char *typed)
{
    struct li_user user;
    enum li_lookup found =
        li_nss_provider.user_by_name(li_nss_provider.context, typed, arena, &user);
    if (found == LI_FOUND)
        return user.name;
    complain("the account \"%s\" %s", typed,
             found == LI_ABSENT ? "does not exist" : "could not be looked up");
    return NULL;
}

/* Adds those of the services that the user may log in to now, from this machine. */
static void find_permitted(struct inquiry *inquiry, const char *user, const li_strings *services,
                           li_strings *permitted)
{
    li_decider_forget(inquiry->decider);
    inquiry_set_name(inquiry, user);
    for (size_t i = 0; i < services->count; i++) {
        struct li_decision decision;
        inquiry_set_builtin_action(inquiry, LI_LOGIN, services->items[i]);
        if (inquiry_decide(inquiry, &decision) == LI_PERMITTED)
            strings_add(permitted, services->items[i]);
    }
}

/* Shows the services that only `these` has. False if there is none. */
static bool show_difference(const char *heading, const li_strings *these, const li_strings *those)
{
    size_t count = 0;
    for (size_t i = 0; i < these->count; i++)
        if (!sorted_strings_have(those, these->items[i]) && count++ < MOST_SERVICES_SHOWN)
            show(PLAIN, "%s login(%s)", count == 1 ? heading : ",", these->items[i]);
    if (count > MOST_SERVICES_SHOWN)
        show(PLAIN, " and %zu more", count - MOST_SERVICES_SHOWN);
    if (count)
        show(PLAIN, "\n");
    return count;
}

static enum status make_grant(struct authority *authority, struct inquiry *inquiry,
                              const struct li_held_grant *held, const char *reason)
{
    AUTO_STRINGS services = {0};
    AUTO_STRINGS before = {0};
    AUTO_STRINGS after = {0};
    list_services(&services, &authority->arena);
    add_mentioned_names(&services, inquiry->program, LI_SERVICE);
    find_permitted(inquiry, held->user, &services, &before);

    enum status status = ledger_grant(authority->directory, authority->zone, held, reason);
    if (status != STATUS_YES)
        return status;
    show(GREEN, "granted");
    show(PLAIN, " %s to %s until %s, by %s\n", held->grant.role, held->user,
         time_text(&authority->arena, authority->zone, held->grant.end), held->grant.granter);
    show(PLAIN, "\nThe rules that rest on it:\n");
    show_rules_of_role(inquiry->program, held->grant.role);

    find_permitted(inquiry, held->user, &services, &after);
    show(PLAIN, "\nAsked now, with no remote host:\n");
    bool gains = show_difference("  newly permitted:", &after, &before);
    bool loses = show_difference("  newly refused:", &before, &after);
    if (!gains && !loses)
        show(PLAIN, "  no login is newly permitted or refused\n");
    return STATUS_YES;
}

enum status command_grant(int argc, char **argv)
{
    struct wish wish = {0};
    const struct flag flags[] = {
        {"for", "DURATION", "how long it lasts, as 30m, 4h or 7d", .value = &wish.length},
        {"until", "TIME", "or when it ends, as 2027-01-04T18:00", .value = &wish.until},
        {"reason", "TEXT", "why; it is kept and logged", .value = &wish.reason},
        {0},
    };
    const struct usage usage = {
        .operands = "USER ROLE",
        .fewest = 2,
        .most = 2,
        .about = "Makes granted(USER, ROLE) true for a time, and shows what that allows. Through\n"
                 "sudo, the installed policy must permit the caller grant(USER, ROLE, END).\n"
                 "\n"
                 "  lithium grant ann oncall --for 4h --reason 'database outage'\n",
        .shared = TAKES_POLICY | TAKES_STATE,
        .flags = flags,
    };
    AUTO_ARGUMENTS arguments = arguments_parse(&usage, argc, argv);
    struct li_held_grant held = {.grant.role = arguments.operands.items[1]};
    check_wish(&wish, held.grant.role);

    AUTO_AUTHORITY authority = {0};
    AUTO_POLICY policy = {0};
    AUTO_INQUIRY inquiry = {0};
    if (!authority_open(&authority, &arguments) ||
        !authority_open_policy(&authority, &arguments, &policy, &inquiry))
        return STATUS_NO_ANSWER;
    held.grant.granter = authority_caller_name(&authority);
    held.user = account_name(&authority.arena, arguments.operands.items[0]);
    if (!held.grant.granter || !held.user)
        return STATUS_NO_ANSWER;
    held.grant.start = li_wall_clock();
    held.grant.end = end_wished(&wish, authority.zone, held.grant.start);
    if (!role_is_mentioned(policy.program, held.grant.role))
        return STATUS_NO;

    enum status status = authority.is_delegated
                             ? ask_to_grant(&inquiry, "grant", held.user, &held.grant)
                             : STATUS_YES;
    return status == STATUS_YES ? make_grant(&authority, &inquiry, &held, wish.reason) : status;
}
