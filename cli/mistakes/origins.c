/* Remote hosts and machine names that will not be spelt as the rule spells them. */
#include <string.h>

#include "cli/mistakes/inspection.h"
#include "engine/values/glob.h"
#include "engine/values/network.h"

/* Addresses that mean the same in IPv4 and in IPv6. */
static const struct pair {
    const char *address, *network, *words;
    bool matters_in_permits;
} pairs[] = {
    {"127.0.0.1", "127.0.0.0/8", "this machine reaches itself", true},
    {"::1", "::1", "this machine reaches itself", true},
    {"192.0.2.1", "0.0.0.0/0", "people come", false},
    {"2001:db8::1", "::/0", "people come", false},
};

/* The place of the network in `pairs`, or LI_NONE. */
static uint32_t half_of(const struct li_origin_pattern *network)
{
    for (uint32_t i = 0; network->kind == LI_ORIGIN_NETWORK && i < LI_COUNT(pairs); i++) {
        struct li_origin_pattern half;
        struct li_address address;
        li_origin_pattern_parse(pairs[i].network, &half);
        li_address_parse(pairs[i].address, &address);
        bool is_as_wide = pairs[i].matters_in_permits
                              ? network->prefix_length >= half.prefix_length
                              : network->prefix_length == half.prefix_length;
        if (is_as_wide && li_network_contains(network, &address))
            return i;
    }
    return LI_NONE;
}

static bool read_origin(const struct part *part, struct li_origin_pattern *origin)
{
    return is_name_used(part, AS_ORIGIN) && !li_origin_pattern_parse(part->expr->name, origin);
}

static void check_families(struct inspection *inspection)
{
    struct survey *survey = &inspection->survey;
    AUTO_MAP named = {0};
    AUTO_MAP halves = {0}; /* by part */
    EACH_PART (part, survey) {
        struct li_origin_pattern origin;
        uint32_t half = read_origin(part, &origin) ? half_of(&origin) : LI_NONE;
        if (half == LI_NONE)
            continue;
        map_put(&halves, part->number, half);
        map_visit(&named, li_hash_mix(kinship(survey, part, AS_ORIGIN), half));
    }
    for (size_t i = 0; i < halves.entries.count; i++) {
        const struct part *part = survey->parts.items[halves.entries.items[i].key];
        uint32_t other = halves.entries.items[i].value ^ 1;
        bool matters =
            can_refuse(part->reach) || (pairs[other].matters_in_permits && can_grant(part->reach));
        if (matters && !map_has(&named, li_hash_mix(kinship(survey, part, AS_ORIGIN), other)))
            WARN_AT(inspection, part, "one-family",
                    advise_also(inspection, part, "to cover both", pairs[other].network),
                    "%s by IPv%c too, and this leaves out %s", pairs[other].words,
                    other & 1 ? '6' : '4', pairs[other].network);
    }
}

static void check_remote_name(struct inspection *inspection, const struct part *part,
                              enum li_origin_kind kind)
{
    bool refuses = can_refuse(part->reach) & LOGIN_BY_SSHD;
    /* A netgroup can list addresses, which is enough to let someone in. */
    if (!refuses && !(kind == LI_ORIGIN_NAME && can_grant(part->reach) & LOGIN_BY_SSHD))
        return;
    bool is_loopback = !strcmp(part->expr->name, "localhost");
    WARN_AT(
        inspection, part, "host-name",
        advise(
            inspection, part,
            is_loopback ? "to mean this machine"
                        : "set `UseDNS yes` in sshd_config or, with the real network",
            is_loopback && is_builtin(part->parent->expr, LI_BUILTIN_FROM)
                ? replacing_test(inspection, part->parent, "from(\"127.0.0.0/8\") or from(\"::1\")")
                : replacing_value(inspection, part, is_loopback ? "127.0.0.0/8" : "192.0.2.0/24")),
        "sshd gives only the address of the remote host unless UseDNS is on, so %s",
        refuses ? "ssh logins that this is asked about get `error`, from wherever they come"
                : "this matches no ssh login");
}

/* An address that ends in .0 is nearly always a network that has lost its length. */
static void check_bare_network(struct inspection *inspection, const struct part *part,
                               const struct li_origin_pattern *origin)
{
    const char *text = part->expr->name;
    int zeros = 0;
    while (zeros < 4 && !origin->network.bytes[LI_ADDRESS_BYTES - 1 - zeros])
        zeros++;
    if (zeros && !strpbrk(text, ":/"))
        WARN_AT(inspection, part, "bare-network",
                advise(inspection, part, "to mean the network",
                       replacing_value(inspection, part,
                                       WORDS(inspection, "%s/%d", text, 32 - 8 * zeros))),
                "without a prefix length, this is the one address %s", text);
}

static void check_host_address(struct inspection *inspection, const struct part *part)
{
    struct li_origin_pattern origin;
    if (li_origin_pattern_parse(part->expr->name, &origin) || origin.kind != LI_ORIGIN_NETWORK)
        return;
    WARN_AT(inspection, part, "host-form",
            is_builtin(part->parent->expr, LI_BUILTIN_HOST) &&
                    (can_grant(part->reach) | can_refuse(part->reach)) & LOGIN_BY_SSHD
                ? advise(inspection, part, "to mean where a login comes from",
                         replacing(part->parent,
                                   WORDS(inspection, "from(%s)", text_of(inspection, part->expr))))
                : "`from` tests the address that a login comes from",
            "`host` is the name of this machine, so an address never matches it");
}

/* The machine's name in the form that the pattern expects, if it expects the wrong one; or NULL. */
static const char *other_form(struct inspection *inspection, const char *pattern, const char *host)
{
    size_t label = strcspn(host, ".");
    if (li_host_matches(pattern, host))
        return NULL;
    if (host[label])
        return li_glob_matches_any_case(pattern, strlen(pattern), host, label)
                   ? WORDS(inspection, "%s.*", pattern)
                   : NULL;
    size_t first = strcspn(pattern, ".");
    return pattern[first] && first == label && !strncasecmp(pattern, host, label) ? host : NULL;
}

static bool is_host_pattern(const struct part *part)
{
    return is_name_used(part, AS_HOST) && !li_glob_problem(part->expr->name);
}

static void check_host(struct inspection *inspection, const char *host)
{
    struct survey *survey = &inspection->survey;
    AUTO_MAP matched = {0};
    EACH_PART (part, survey)
        if (is_host_pattern(part) && li_host_matches(part->expr->name, host))
            map_visit(&matched, kinship(survey, part, AS_HOST));
    EACH_PART (part, survey) {
        const char *other =
            is_host_pattern(part) ? other_form(inspection, part->expr->name, host) : NULL;
        if (other && !map_has(&matched, kinship(survey, part, AS_HOST)))
            WARN_AT(inspection, part, "host-form",
                    advise_also(inspection, part, "to match either form", other),
                    "`host` goes by the whole name, so %s does not match the machine %s",
                    in_quotes(inspection, part->expr->name), host);
    }
}

void warn_of_origins(struct inspection *inspection)
{
    bool asks_host = false;
    check_families(inspection);
    EACH_PART (part, &inspection->survey) {
        struct li_origin_pattern origin;
        if (is_name_used(part, AS_HOST)) {
            asks_host = true;
            check_host_address(inspection, part);
        }
        if (!read_origin(part, &origin))
            continue;
        if (origin.kind == LI_ORIGIN_NETWORK)
            check_bare_network(inspection, part, &origin);
        else if (!inspection->sshd_gives_names)
            check_remote_name(inspection, part, origin.kind);
    }
    for (size_t i = 0; asks_host && i < inspection->hosts.count; i++)
        check_host(inspection, inspection->hosts.items[i]);
}
