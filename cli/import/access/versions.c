/*
 * The origins on which versions of pam_access differ. Since 1.5.3 it resolves names, which needs no
 * DNS for "localhost" or "127.1", and it passes over clients such as "fe80::1%eth0". Since 1.7 it
 * takes 127.0.0.1 and ::1 for one address. The policy follows the module that is installed.
 */
#include <arpa/inet.h>
#include <string.h>

#include "cli/import/access/origins.h"
#include "cli/import/module.h"
#include "engine/values/network.h"

#define LINK_LOCAL "fe80::/10"
#define FROM "from(\""

static const char *const loopbacks[LOOPBACKS] = {"127.0.0.1", "::1"};

static enum li_lookup module_matches(struct draft *draft, const char *token, const char *client,
                                     bool has_nodns)
{
    struct import_trial trial = {draft_format(draft, "pam_access.so accessfile=" TRIAL_INPUT "%s",
                                              has_nodns ? " nodns" : ""),
                                 draft_format(draft, "+:ALL:%s\n-:ALL:ALL\n", token), client};
    return module_admits(draft, trial);
}

static enum li_lookup resolves_names(struct draft *draft, bool has_nodns)
{
    return module_matches(draft, "127.1", loopbacks[0], has_nodns);
}

static struct cond *untried(struct draft *draft, const char *token, struct cond *least,
                            struct cond *most)
{
    struct note *note = draft_warn(
        draft, "versions of pam_access differ on %s, and this machine's could not be tried", token);
    return cond_doubt(draft, least, most, note);
}

/* Whether the condition is just a network, and if so, which. */
static bool read_network(struct draft *draft, const struct cond *cond,
                         struct li_origin_pattern *network)
{
    if (!cond_opens_with(cond, FROM))
        return false;
    const char *text = cond->text + strlen(FROM);
    return !li_origin_pattern_parse(draft_copy(draft, text, strcspn(text, "\"")), network) &&
           network->kind == LI_ORIGIN_NETWORK;
}

static bool holds_address(struct draft *draft, const struct cond *cond, const char *text)
{
    struct li_origin_pattern network;
    struct li_address address;
    return cond == ALWAYS ||
           (read_network(draft, cond, &network) && li_address_parse(text, &address) &&
            li_network_contains(&network, &address));
}

/* Names that need no DNS */

static bool is_localhost(const char *name)
{
    return strcasecmp(name, "localhost") == 0;
}

/* As 10.1 is for 10.0.0.1, and 010.0.0.1 for 8.0.0.1. */
static bool is_odd_address(const char *text, struct in_addr *address)
{
    return inet_pton(AF_INET, text, address) != 1 && !strpbrk(text, " \t\v\f") &&
           inet_aton(text, address);
}

bool access_may_take_for_address(struct draft *draft, const char *name, bool has_nodns)
{
    return is_localhost(name) && resolves_names(draft, has_nodns) != LI_ABSENT;
}

static struct cond *match_localhost(struct origin_list *list)
{
    struct draft *draft = list->draft;
    struct conds addresses = {0};
    bool is_tried = true;
    for (size_t i = 0; i < LOOPBACKS; i++) {
        enum li_lookup matches = module_matches(draft, "localhost", loopbacks[i], list->has_nodns);
        is_tried &= matches != LI_LOOKUP_FAILED;
        conds_add(&addresses, matches == LI_FOUND ? if_from(draft, loopbacks[i]) : NEVER);
    }
    struct cond *resolved = cond_any(draft, &addresses);
    if (!is_tried)
        return untried(draft, "localhost", if_from(draft, "localhost"), if_from_loopback(draft));
    return resolved == NEVER ? if_named_localhost(draft) : resolved;
}

/* NULL if the module takes it for no address. */
static struct cond *match_odd_address(struct origin_list *list, const char *token,
                                      struct in_addr address)
{
    struct draft *draft = list->draft;
    char usual[INET_ADDRSTRLEN];
    inet_ntop(AF_INET, &address, usual, sizeof usual);
    enum li_lookup resolves = resolves_names(draft, list->has_nodns);
    if (resolves == LI_ABSENT)
        return NULL;
    list->names_loopback[0] |= strcmp(usual, loopbacks[0]) == 0;
    if (resolves == LI_LOOKUP_FAILED)
        return untried(draft, token, NEVER, if_from(draft, usual));
    draft_warn(draft, "this machine's pam_access reads %s as the address %s", token, usual);
    return if_from(draft, usual);
}

/* Addresses */

static struct cond *mind_interfaces(struct draft *draft, const char *token, struct cond *from)
{
    struct li_origin_pattern network;
    struct li_origin_pattern link_local;
    if (!read_network(draft, from, &network) || *network.network.zone ||
        li_origin_pattern_parse(LINK_LOCAL, &link_local) ||
        !(li_network_contains(&link_local, &network.network) ||
          li_network_contains(&network, &link_local.network)))
        return from;
    enum li_lookup matches = module_matches(draft, LINK_LOCAL, "fe80::1%1", false);
    if (matches == LI_FOUND)
        return from;
    struct cond *elsewhere = cond_unless(draft, from, if_from(draft, LINK_LOCAL));
    if (matches == LI_LOOKUP_FAILED)
        return untried(draft, token, elsewhere, from);
    struct note *note = draft_warn(draft,
                                   "this machine's pam_access does not match %s to a link-local "
                                   "client that comes with its %%interface, as from sshd",
                                   token);
    note->hint = "write each such client with its interface, as in fe80::1%eth0";
    return cond_doubt(draft, elsewhere, from, note);
}

struct cond *access_origin(struct origin_list *list, const char *token)
{
    struct draft *draft = list->draft;
    struct in_addr odd;
    struct cond *from = NULL;
    if (is_localhost(token))
        return match_localhost(list);
    if (is_odd_address(token, &odd) && (!list->is_in_comment || strchr(token, '.')) &&
        (from = match_odd_address(list, token, odd)))
        return from;

    /* Between the two families, the module looks only at the address before any mask. */
    from = access_plain_origin(draft, token, list->is_in_comment);
    struct cond *address = if_from(draft, draft_copy(draft, token, strcspn(token, "/")));
    for (size_t i = 0; i < LOOPBACKS && from != NEVER && !strchr(token, '%'); i++)
        list->names_loopback[i] |=
            holds_address(draft, address, loopbacks[i]) && (i || !strchr(address->text, ':'));
    return mind_interfaces(draft, token, from);
}

static struct cond *match_twin(struct draft *draft, const char *named, const char *twin)
{
    enum li_lookup matches = module_matches(draft, named, twin, false);
    if (matches == LI_LOOKUP_FAILED)
        return untried(draft, named, NEVER, if_from(draft, twin));
    if (matches == LI_FOUND) {
        draft_comment(draft, "# This machine's pam_access takes %s for %s too.", named, twin);
        return if_from(draft, twin);
    }
    /* Whoever refuses one means the other too, and an upgrade of the module would refuse it. */
    struct note *note = draft_warn(
        draft,
        "pam_access 1.7 and later take %s for %s too, but this machine's does not; the policy "
        "refuses both, and grants only the one",
        named, twin);
    note->hint = "if you mean both, write 127.0.0.1 ::1";
    struct cond *in_refusals = cond_doubt_denial_by(draft, NEVER, if_from(draft, twin), note);
    note->is_hidden = false;
    return in_refusals;
}

struct cond *access_any_origin(struct origin_list *list, struct conds *origins)
{
    struct draft *draft = list->draft;
    for (size_t i = 0; i < LOOPBACKS; i++) {
        const char *twin = loopbacks[!i];
        bool lacks_twin = list->names_loopback[i];
        for (size_t j = 0; lacks_twin && j < origins->count; j++)
            lacks_twin = !holds_address(draft, origins->items[j], twin);
        if (lacks_twin)
            conds_add(origins, match_twin(draft, loopbacks[i], twin));
        list->names_loopback[i] = false;
    }
    return cond_any(draft, origins);
}
