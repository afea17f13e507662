/* Finds the networks whose addresses, written out, match a pattern such as 192.168.1.1?. */
#include <limits.h>
#include <string.h>

#include "cli/import/sshd/server.h"
#include "engine/values/glob.h"

enum {
    OCTETS = 4,
    OCTET_VALUES = 1 << CHAR_BIT,
    LONGEST_IPV4 = sizeof "255.255.255.255" - 1,
    MOST_NETWORKS = OCTET_VALUES, /* enough for 192.168.*.1 */
    IPV6_GROUPS = 8,
    GROUP_DIGITS = 4,
    GROUP_BITS = 16
};

/* IPv4 */

/* How many of the addresses that begin in some way match. */
enum cover {
    COVERS_NONE,
    COVERS_SOME,
    COVERS_ALL
};

/* Where the pattern's automaton is after the first octets. Few of these differ. */
struct position {
    unsigned octets;
    uint64_t states;
};

struct known_cover {
    struct position position;
    enum cover cover;
};

struct search {
    struct draft *draft;
    struct li_glob glob; /* short enough for its states to fit one word */
    LI_VECTOR(struct known_cover) known;
    struct conds networks;
};

static struct position after_octet(const struct search *search, struct position from,
                                   unsigned value)
{
    char text[sizeof ".4294967295"];
    snprintf(text, sizeof text, "%s%u", from.octets ? "." : "", value);
    struct position to = {from.octets + 1, from.states};
    for (const char *c = text; *c && to.states; c++) {
        uint64_t next;
        to.states = li_glob_step(search->glob, &to.states, *c, &next) ? next : 0;
    }
    return to;
}

static enum cover cover_at(struct search *search, struct position at)
{
    if (!at.states || at.octets == OCTETS)
        return at.states && li_glob_accepts(search->glob, &at.states) ? COVERS_ALL : COVERS_NONE;
    for (size_t i = 0; i < search->known.count; i++) {
        const struct known_cover *known = &search->known.items[i];
        if (known->position.octets == at.octets && known->position.states == at.states)
            return known->cover;
    }
    enum cover cover = cover_at(search, after_octet(search, at, 0));
    for (unsigned value = 1; value < OCTET_VALUES && cover != COVERS_SOME; value++)
        if (cover_at(search, after_octet(search, at, value)) != cover)
            cover = COVERS_SOME;
    MUST(LI_PUSH(&search->known, (struct known_cover){at, cover}));
    return cover;
}

static struct cond *if_in_ipv4(struct draft *draft, uint32_t first, unsigned bits)
{
    const char *address = draft_format(draft, "%u.%u.%u.%u", first >> 24, first >> 16 & UCHAR_MAX,
                                       first >> 8 & UCHAR_MAX, first & UCHAR_MAX);
    return if_from(draft, bits == OCTETS * CHAR_BIT ? address
                                                    : draft_format(draft, "%s/%u", address, bits));
}

/* Adds the widest networks that match, among the addresses whose first octets are `start`'s. */
static void collect(struct search *search, struct position at, uint32_t start)
{
    enum cover covers[OCTET_VALUES];
    for (unsigned value = 0; value < OCTET_VALUES; value++)
        covers[value] = cover_at(search, after_octet(search, at, value));

    unsigned bits = (at.octets + 1) * CHAR_BIT;
    for (unsigned value = 0; value < OCTET_VALUES && search->networks.count <= MOST_NETWORKS;) {
        uint32_t first = start | value << (OCTETS * CHAR_BIT - bits);
        unsigned run = 0, spare_bits = 0;
        while (value + run < OCTET_VALUES && covers[value + run] == COVERS_ALL)
            run++;
        while (2U << spare_bits <= run && value % (2U << spare_bits) == 0)
            spare_bits++;
        if (run)
            conds_add(&search->networks, if_in_ipv4(search->draft, first, bits - spare_bits));
        else if (covers[value] == COVERS_SOME)
            collect(search, after_octet(search, at, value), first);
        value += 1U << spare_bits;
    }
}

/* The narrowest network that the pattern's first whole octets give. */
static struct cond *if_begins_as_ipv4(struct draft *draft, const char *pattern)
{
    const char *dot = memrchr(pattern, '.', strcspn(pattern, WILDCARDS));
    struct cond *network = dot ? if_from_octets(draft, pattern, (size_t)(dot - pattern) + 1) : NULL;
    return network ? network : if_from(draft, "0.0.0.0/0");
}

static struct cond *if_ipv4_matches(struct draft *draft, const char *pattern)
{
    size_t length = strlen(pattern);
    if (pattern[strspn(pattern, "0123456789." WILDCARDS)] || length > 2 * LONGEST_IPV4 + 1)
        return NEVER;
    struct search search = {draft, .glob = {.text = pattern, .length = length}};
    struct position start = {0};
    li_glob_start(search.glob, &start.states);
    collect(&search, start, 0);
    LI_VECTOR_FREE(&search.known);
    if (search.networks.count <= MOST_NETWORKS)
        return cond_any(draft, &search.networks);

    LI_VECTOR_FREE(&search.networks);
    struct note *note =
        draft_warn(draft, "%s stands for more than %d separate networks", pattern, MOST_NETWORKS);
    note->hint = "write the networks that are meant, as in 10.1.0.0/16";
    return cond_doubt(draft, NEVER, if_begins_as_ipv4(draft, pattern), note);
}

/* IPv6 */

static size_t count_among(const char *text, const char *characters)
{
    size_t count = 0;
    for (; *text; text++)
        count += strchr(characters, *text) != NULL;
    return count;
}

/* A group that is not zero has one spelling, so a pattern that begins with some names a network. */
static struct cond *if_ipv6_matches(struct draft *draft, const char *pattern)
{
    static const char digits[] = "0123456789abcdef";
    bool has_room_for_colons = strchr(pattern, '*') || count_among(pattern, ":?") >= 2;
    if (count_among(pattern, digits) + count_among(pattern, ":" WILDCARDS) < strlen(pattern) ||
        !has_room_for_colons)
        return NEVER;

    const char *rest = pattern;
    unsigned groups = 0;
    for (; groups < IPV6_GROUPS - 1; groups++) {
        size_t length = strspn(rest, digits);
        if (!length || length > GROUP_DIGITS || *rest == '0' || rest[length] != ':')
            break;
        rest += length + 1;
    }
    struct cond *network =
        if_from(draft, draft_format(draft, "%.*s%s/%u", (int)(rest - pattern), pattern,
                                    groups ? ":" : "::", groups * GROUP_BITS));
    if (!strcmp(rest, "*") || !strcmp(pattern, "*:*"))
        return network;
    struct note *note = draft_warn(
        draft, "%s may match IPv6 addresses by their spelling, which a policy cannot do", pattern);
    note->hint = "write the networks that are meant, as in 10.1.0.0/16 or 2001:db8::/64";
    return cond_doubt(draft, NEVER, network, note);
}

static const char *with_single_stars(struct draft *draft, const char *pattern)
{
    char *copy = draft_format(draft, "%s", pattern), *end = copy;
    for (; *pattern; pattern++)
        if (pattern[0] != '*' || pattern[1] != '*')
            *end++ = *pattern;
    *end = '\0';
    return copy;
}

struct cond *if_address_text_matches(struct draft *draft, const char *pattern)
{
    pattern = with_single_stars(draft, pattern);
    if (!strcmp(pattern, "*"))
        return ALWAYS;
    struct cond *ipv4 = if_ipv4_matches(draft, pattern);
    return cond_or(draft, ipv4, if_ipv6_matches(draft, pattern));
}
