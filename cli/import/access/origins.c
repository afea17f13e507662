/* The origins of access.conf, which are compared with the remote host, else the tty, else the
 * service. */
#include "cli/import/access/origins.h"

#include <arpa/inet.h>
#include <limits.h>
#include <string.h>

#include "cli/import/draft/tidy.h"
#include "cli/import/module.h"
#include "engine/values/network.h"

#define USUAL_SERVICES "atd cron crond login ssh sshd su su-l sudo sudo-i systemd-user"

struct network {
    int family;
    unsigned bits;
    struct in6_addr address; /* IPv4 takes the first four bytes */
};

static bool parse_network_address(const char *text, struct network *network)
{
    *network = (struct network){.family = AF_INET, .bits = 32};
    if (inet_pton(AF_INET, text, &network->address) == 1)
        return true;
    *network = (struct network){.family = AF_INET6, .bits = 128};
    return inet_pton(AF_INET6, text, &network->address) == 1;
}

static bool has_bit(const struct network *network, unsigned bit)
{
    return network->address.s6_addr[bit / CHAR_BIT] & 0x80U >> bit % CHAR_BIT;
}

static struct cond *match_prefix(struct draft *draft, struct network network, unsigned length)
{
    for (unsigned bit = length; bit < network.bits; bit++)
        network.address.s6_addr[bit / CHAR_BIT] &= (uint8_t) ~(0x80U >> bit % CHAR_BIT);
    char text[INET6_ADDRSTRLEN];
    inet_ntop(network.family, &network.address, text, sizeof text);
    struct cond *from =
        if_from(draft, length < network.bits ? draft_format(draft, "%s/%u", text, length) : text);
    if (network.family == AF_INET || !IN6_IS_ADDR_V4MAPPED(&network.address))
        return from;
    struct note *note = draft_warn(
        draft, "pam_access tells %s from the IPv4 address within it, but a policy does not", text);
    note->hint = "write the IPv4 address";
    return cond_doubt(draft, NEVER, from, note);
}

static struct cond *match_mask(struct draft *draft, const char *token, struct network network,
                               struct network mask)
{
    if (mask.family != network.family) {
        draft_warn(draft, "pam_access ignores the mask of %s, which is of another family", token);
        return match_prefix(draft, network, network.bits);
    }
    unsigned length = 0;
    while (length < mask.bits && has_bit(&mask, length))
        length++;
    struct cond *prefix = match_prefix(draft, network, length);
    for (unsigned bit = length; bit < mask.bits; bit++)
        if (has_bit(&mask, bit))
            return cond_doubt(draft, NEVER, prefix,
                              draft_warn(draft, "the mask of %s has a gap", token));
    return prefix;
}

static struct cond *match_network(struct draft *draft, const char *token, struct network network,
                                  const char *suffix)
{
    struct network mask;
    if (parse_network_address(suffix, &mask))
        return match_mask(draft, token, network, mask);
    char *end;
    long length = strtol(suffix, &end, 0);
    if (end == suffix || *end || length < 0 || length > (long)network.bits) {
        draft_warn(draft, "%s never matches: what follows the / is no prefix length or mask",
                   token);
        return NEVER;
    }
    if (length == 0) {
        draft_warn(draft, "pam_access reads %s as one address, not as all of them", token)->hint =
            "all remote hosts are ALL EXCEPT LOCAL";
        return match_prefix(draft, network, network.bits);
    }
    if (!is_decimal(suffix))
        draft_warn(draft, "pam_access reads the prefix length of %s as %ld", token, length);
    return match_prefix(draft, network, (unsigned)length);
}

/* pam_access ignores case. Only the letters after "tty" are capitals in any real device. */
static struct cond *match_terminal(struct draft *draft, const char *token)
{
    const char *name = as_glob(draft, draft_lower(draft, token));
    if (strncmp(name, "tty", strlen("tty")) != 0)
        return if_terminal_matches(draft, name);
    if (strncmp(token, "tty", strlen("tty")) == 0 && strcmp(as_glob(draft, token), name) != 0 &&
        !strpbrk(token + strlen("tty"), "abcdefghijklmnopqrstuvwxyz"))
        return if_terminal(draft, token);
    LI_AUTO_TEXT glob = {0};
    li_text_add(&glob, "tty");
    for (const char *c = name + strlen("tty"); *c; c++)
        if (*c >= 'a' && *c <= 'z')
            li_text_format(&glob, "[%c%c]", *c, *c - 'a' + 'A');
        else
            li_text_bytes(&glob, c, 1);
    return if_terminal_matches(draft, need_string(&glob));
}

static struct cond *match_terminal_or_service(struct draft *draft, const char *token)
{
    struct cond *service = if_service(draft, draft_lower(draft, token));
    service = cond_and(draft, service, if_terminal(draft, ""));
    if (draft->has_run_time &&
        cond_simplify(draft, cond_and(draft, service, draft->has_run_time)) != NEVER) {
        draft_warn(draft, "once pam_time has run, %s matches only a tty and no longer the service",
                   token);
        service = cond_unless(draft, service, draft->has_run_time);
    }
    return cond_and(draft, if_local(draft), cond_or(draft, match_terminal(draft, token), service));
}

static bool names_service(struct draft *draft, const char *token)
{
    const char *name = draft_lower(draft, token);
    const char *path = draft_format(draft, "/etc/pam.d/%s", name);
    mode_t mode;
    if (is_one_of(name, USUAL_SERVICES))
        return true;
    if (draft->machine->mode(draft->machine->context, path, &mode) != 0)
        return false;
    draft_warn(draft, "%s is taken for the service of that name, not for a host", token);
    return true;
}

static struct cond *match_nothing(struct draft *draft, const char *token, bool is_in_comment)
{
    if (!is_in_comment)
        draft_warn(draft, "%s never matches: it is no address, network, host or terminal", token)
            ->hint = strpbrk(token, "*?") ? "pam_access has no wildcards" : NULL;
    return NEVER;
}

static struct cond *match_domain(struct draft *draft, const char *token, bool is_in_comment)
{
    if (token[1] && !token[strspn(token, "0123456789.")])
        return cond_doubt(draft, NEVER, cond_not(draft, if_local(draft)),
                          draft_warn(draft, "%s matches addresses by how they end", token));
    struct cond *from = token[strlen(token) - 1] == '.'
                            ? NULL
                            : if_from_name(draft, draft_format(draft, "*%s", token));
    return from ? from : match_nothing(draft, token, is_in_comment);
}

static struct cond *match_host(struct draft *draft, const char *token, bool is_in_comment)
{
    struct li_origin_pattern pattern;
    if (li_origin_pattern_parse(token, &pattern) || pattern.kind != LI_ORIGIN_NAME)
        return match_nothing(draft, token, is_in_comment);
    draft_error(draft,
                "the host %s needs DNS, which a policy never uses: a client known only by its "
                "address is not admitted by this name, and is refused by it",
                token)
        ->hint = "write the host's addresses instead";
    struct cond *from = if_from(draft, token);
    if (token[strlen(token) - 1] == '.')
        return cond_doubt(draft, NEVER, from, draft_warn(draft, "%s ends in a dot", token));
    return strchr(token, '.') ? from
                              : cond_or(draft, from, match_terminal_or_service(draft, token));
}

static struct cond *match_netgroup(struct draft *draft, const char *token)
{
    struct li_origin_pattern pattern;
    if (li_origin_pattern_parse(token, &pattern))
        return match_nothing(draft, token, false);
    struct note *note = draft_warn(draft,
                                   "a client that is known only by its address may be a host of "
                                   "%s, which would take DNS to tell; "
                                   "the policy refuses such a client",
                                   token);
    struct cond *from = cond_doubt_denial(draft, if_from(draft, token), note);
    const struct li_provider *accounts = draft->machine->accounts;
    if (accounts->in_netgroup(accounts->context, pattern.name, "no host has this name", NULL) !=
        LI_FOUND)
        return from;
    draft_warn(draft, "%s has an entry that names no host, so it matches every origin", token);
    return cond_or(draft, if_local(draft), if_from(draft, token));
}

struct cond *access_plain_origin(struct draft *draft, const char *token, bool is_in_comment)
{
    if (strcasecmp(token, "ALL") == 0)
        return ALWAYS;
    if (strcasecmp(token, "LOCAL") == 0)
        return if_local(draft);
    if (token[0] == '@')
        return match_netgroup(draft, token);

    struct network network;
    size_t length = strcspn(token, "/");
    if (parse_network_address(draft_copy(draft, token, length), &network))
        return token[length] ? match_network(draft, token, network, token + length + 1)
                             : match_prefix(draft, network, network.bits);
    struct li_origin_pattern zoned;
    if (strchr(token, '%') && !token[length] && !li_origin_pattern_parse(token, &zoned))
        return if_remote_host(draft, draft_lower(draft, token));
    struct cond *octets = if_from_octets(draft, token, strlen(token));
    if (octets)
        return octets;

    if (strpbrk(token, "*?[]!^\\{}#"))
        return match_nothing(draft, token, is_in_comment);
    if (token[0] == '.')
        return match_domain(draft, token, is_in_comment);
    if (token[0] == '/')
        return if_terminal(draft, token);
    bool is_display = strchr(token, ':') && strchr(token, ':') == strrchr(token, ':');
    if (is_terminal_device(token) || (is_display && !token[length]))
        return cond_and(draft, if_local(draft), match_terminal(draft, token));
    if (!token[length] && names_service(draft, token))
        return match_terminal_or_service(draft, token);
    if (is_in_comment && (!strchr(token, '.') || token[strlen(token) - 1] == '.'))
        return NEVER;
    if (token[length] && !strpbrk(token, ".:"))
        return cond_and(draft, if_local(draft), match_terminal(draft, token));
    return match_host(draft, token, is_in_comment);
}
