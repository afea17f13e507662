/*
 * sshd's patterns for where a client is. It compares them with the client's address and with its
 * "host", which is the same address as text unless UseDNS is on and finds a name.
 */
#include <arpa/inet.h>
#include <string.h>

#include "cli/import/sshd/server.h"
#include "engine/values/network.h"

#define DIGITS "0123456789"
#define LINK_LOCAL "fe80::/10"

/* Networks */

static bool contains(const char *network, const char *first_address)
{
    struct li_origin_pattern pattern;
    struct li_address address;
    return !li_origin_pattern_parse(network, &pattern) &&
           li_address_parse(first_address, &address) && li_network_contains(&pattern, &address);
}

/* A link-local client has a zone, as in fe80::1%eth0, so sshd finds it in no plain network. */
static struct cond *if_in_ipv6_network(struct draft *draft, const char *network,
                                       const char *first_address)
{
    if (contains("0.0.0.0/0", first_address)) {
        draft_warn(draft, "%s never matches, because sshd gives such a client its IPv4 address",
                   network);
        return NEVER;
    }
    struct li_origin_pattern pattern, link_local;
    li_origin_pattern_parse(network, &pattern);
    li_origin_pattern_parse(LINK_LOCAL, &link_local);
    if (pattern.prefix_length < link_local.prefix_length && contains(network, "fe80::"))
        return cond_unless(draft, if_from(draft, network), if_from(draft, LINK_LOCAL));
    if (!li_network_contains(&link_local, &pattern.network))
        return if_from(draft, network);
    draft_warn(draft, "%s never matches, because a link-local client's address has a zone",
               network);
    return NEVER;
}

/* Like sshd, this takes 10.1 and 012.0.0.1 for 10.0.0.1. NULL if the text is no address. */
static const char *usual_address(struct draft *draft, const char *text)
{
    struct in_addr ipv4;
    struct in6_addr ipv6;
    char usual[INET6_ADDRSTRLEN];
    if (inet_pton(AF_INET6, text, &ipv6) == 1)
        inet_ntop(AF_INET6, &ipv6, usual, sizeof usual);
    else if (!text[strspn(text, DIGITS ".abcdefxABCDEFX")] && inet_aton(text, &ipv4))
        inet_ntop(AF_INET, &ipv4, usual, sizeof usual);
    else
        return NULL;
    return draft_format(draft, "%s", usual);
}

/* NULL unless sshd takes the pattern for an address or a network. */
static struct cond *if_in_network(struct draft *draft, const char *pattern)
{
    const char *slash = strchrnul(pattern, '/');
    const char *typed = draft_copy(draft, pattern, (size_t)(slash - pattern));
    const char *address = usual_address(draft, typed);
    if (!address || (*slash && (!slash[1] || slash[1 + strspn(slash + 1, DIGITS)])))
        return NULL;
    const char *network =
        *slash ? draft_format(draft, "%s/%lu", address, strtoul(slash + 1, NULL, 10)) : address;
    struct li_origin_pattern parsed;
    const char *problem = li_origin_pattern_parse(network, &parsed);
    if (problem) {
        draft_fail(draft, "sshd would not start: in %s, %s", pattern, problem);
        return NEVER;
    }
    if (strchr(address, ':'))
        return if_in_ipv6_network(draft, network, address);
    if (strcmp(typed, address) != 0)
        draft_warn(draft, "sshd reads %s as the address %s", typed, address);
    return if_from(draft, network);
}

/* Text */

static struct cond *if_address_text_is(struct draft *draft, const char *pattern)
{
    if (strchr(pattern, '%')) {
        struct note *note = draft_warn(draft, "%s names a zone, which is not imported", pattern);
        return cond_doubt(draft, NEVER, if_from(draft, LINK_LOCAL), note);
    }
    if (strpbrk(pattern, WILDCARDS))
        return if_address_text_matches(draft, pattern);
    const char *address = usual_address(draft, pattern);
    return address && !strcmp(address, pattern) ? if_in_network(draft, pattern) : NEVER;
}

/* sshd takes no name that looks like an address, and has none with a dot at either end. */
static struct cond *if_name_is(struct draft *draft, const char *pattern)
{
    if (!*pattern || pattern[strspn(pattern, DIGITS WILDCARDS "abcdefghijklmnopqrstuvwxyz.-_")] ||
        *pattern == '.' || pattern[strlen(pattern) - 1] == '.' || usual_address(draft, pattern))
        return NEVER;
    struct cond *name = if_from_name(draft, pattern);
    if (name)
        return name;
    struct note *note = draft_warn(
        draft, "with UseDNS, %s also matches host names, whatever their addresses", pattern);
    note->hint = "write a network, such as 10.0.0.0/16, which sshd compares only with the address";
    return cond_doubt(draft, NEVER, ALWAYS, note);
}

static struct cond *warn_if_never(struct server *server, struct cond *cond, const char *pattern,
                                  bool takes_names)
{
    if (cond != NEVER)
        return cond;
    bool wants_dns = takes_names && !server->uses_dns && !strpbrk(pattern, "/:") &&
                     pattern[strspn(pattern, DIGITS WILDCARDS ".")];
    draft_warn(server->draft, "%s never matches: sshd compares it as text with the client's %s",
               pattern, takes_names && server->uses_dns ? "name or address" : "address")
        ->hint = wants_dns ? "sshd knows host names only with `UseDNS yes`" : NULL;
    return NEVER;
}

struct cond *if_address_matches(struct server *server, const char *pattern)
{
    struct cond *network = if_in_network(server->draft, pattern);
    return network
               ? network
               : warn_if_never(server, if_address_text_is(server->draft, pattern), pattern, false);
}

struct cond *if_host_matches(struct server *server, const char *pattern)
{
    struct draft *draft = server->draft;
    const char *lower = draft_lower(draft, pattern);
    struct cond *host = if_address_text_is(draft, lower);
    if (server->uses_dns && host != ALWAYS) {
        if (host != NEVER) {
            struct note *note = draft_warn(
                draft, "with UseDNS, %s matches an address only if it has no name", pattern);
            note->hint = "for addresses, write Match Address";
            host = cond_doubt(draft, NEVER, host, note);
        }
        host = cond_or(draft, host, if_name_is(draft, lower));
    }
    return warn_if_never(server, host, pattern, true);
}

struct cond *if_client_matches(struct server *server, const char *pattern)
{
    struct draft *draft = server->draft;
    struct cond *client = if_in_network(draft, pattern);
    if (client)
        return client;
    const char *lower = draft_lower(draft, pattern);
    client = if_address_text_is(draft, lower);
    if (server->uses_dns && client != ALWAYS)
        client = cond_or(draft, client, if_name_is(draft, lower));
    return warn_if_never(server, client, pattern, true);
}

void check_address_list(struct draft *draft, const char *list)
{
    const char *enclosed = draft_format(draft, ",%s,", list);
    if (strstr(enclosed, ",,") || strstr(enclosed, ",!,"))
        draft_fail(draft, "sshd would not start: an address is missing in \"%s\"", list);
}
