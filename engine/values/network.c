#include "engine/values/network.h"

#include "engine/values/cursor.h"
#include "engine/values/glob.h"

#include <arpa/inet.h>
#include <limits.h>
#include <string.h>

enum {
    ADDRESS_BITS = LI_ADDRESS_BYTES * CHAR_BIT,
    MAPPED_BYTES = 12,
    MAPPED_BITS = MAPPED_BYTES * CHAR_BIT
};

#define DIGITS "0123456789"

static const uint8_t mapped_prefix[MAPPED_BYTES] = {[10] = 0xff, [11] = 0xff};

static bool is_ipv4(const struct li_address *address)
{
    return memcmp(address->bytes, mapped_prefix, MAPPED_BYTES) == 0;
}

static bool parse_address(const char *text, size_t length, struct li_address *address)
{
    char copy[INET6_ADDRSTRLEN + LI_ZONE_NAME_BYTES];
    *address = (struct li_address){0};
    if (length >= sizeof copy)
        return false;
    memcpy(copy, text, length);
    copy[length] = '\0';

    if (!strchr(copy, ':')) {
        memcpy(address->bytes, mapped_prefix, MAPPED_BYTES);
        return inet_pton(AF_INET, copy, address->bytes + MAPPED_BYTES) == 1;
    }
    char *zone = strchr(copy, '%');
    if (zone) {
        *zone++ = '\0';
        size_t zone_length = strcspn(zone, " \t\r\n/%");
        if (zone_length == 0 || zone_length >= sizeof address->zone || zone[zone_length])
            return false;
        memcpy(address->zone, zone, zone_length);
    }
    return inet_pton(AF_INET6, copy, address->bytes) == 1;
}

bool li_address_parse(const char *text, struct li_address *address)
{
    return parse_address(text, strlen(text), address);
}

static bool has_bit(const struct li_address *address, unsigned bit)
{
    return address->bytes[bit / CHAR_BIT] & 0x80U >> bit % CHAR_BIT;
}

static bool has_bits_from(const struct li_address *address, unsigned bit)
{
    while (bit < ADDRESS_BITS && !has_bit(address, bit))
        bit++;
    return bit < ADDRESS_BITS;
}

/* What follows the slash: a count of bits or, for IPv4, a mask. */
static const char *parse_prefix(const char *text, bool dotted, unsigned *length)
{
    *length = dotted ? MAPPED_BITS : 0;
    struct li_address mask;
    if (dotted && !strchr(text, ':') && li_address_parse(text, &mask)) {
        while (*length < ADDRESS_BITS && has_bit(&mask, *length))
            ++*length;
        return has_bits_from(&mask, *length) ? "the network mask has a gap" : NULL;
    }
    struct li_cursor cursor = {text, text + strlen(text)};
    int bits;
    if (!li_cursor_digits(&cursor, 1, 3, &bits) || !li_cursor_is_done(&cursor) ||
        *length + (unsigned)bits > ADDRESS_BITS)
        return dotted ? "the prefix length of an IPv4 network is from 0 to 32"
                      : "the prefix length of an IPv6 network is from 0 to 128";
    *length += (unsigned)bits;
    return NULL;
}

static const char *parse_network(const char *text, struct li_origin_pattern *pattern)
{
    size_t length = strcspn(text, "/");
    bool dotted = !memchr(text, ':', length);
    if (!parse_address(text, length, &pattern->network))
        return dotted ? "this is not an IPv4 address or network, such as 10.1.2.3 or 10.1.0.0/16"
                      : "this is not an IPv6 address or network, such as ::1 or 2001:db8::/32";
    pattern->prefix_length = ADDRESS_BITS;
    const char *problem =
        text[length] ? parse_prefix(text + length + 1, dotted, &pattern->prefix_length) : NULL;
    if (!problem && has_bits_from(&pattern->network, pattern->prefix_length))
        return "the address has bits set past the prefix length: write the network's first "
               "address, or drop the prefix length for one host";
    return problem;
}

/* Takes in slips such as 10.0.0.*, 10.0., 10.0.0.1-20, 192.168.x.x and 10.O.0.1. */
static bool is_meant_as_network(const char *text)
{
    if (strpbrk(text, ":/"))
        return true;
    unsigned labels = 0;
    unsigned numbers = 0;
    for (const char *label = text; *label; labels++) {
        size_t length = strcspn(label, ".");
        numbers += length > 0 && strspn(label, DIGITS) == length;
        label += length + (label[length] == '.');
    }
    bool has_no_word = !text[strspn(text, DIGITS ".-*?[]!^xX")];
    return (labels == 4 && numbers >= 3) || (numbers > 0 && has_no_word);
}

static bool has_separator(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text <= ' ' || *text == ',')
            return true;
    return false;
}

const char *li_origin_pattern_parse(const char *text, struct li_origin_pattern *pattern)
{
    *pattern = (struct li_origin_pattern){.kind = LI_ORIGIN_NETWORK};
    if (has_separator(text))
        return "an origin is one network, name or netgroup, with no space or comma: join several "
               "with `or`";
    if (text[0] == '@') {
        *pattern = (struct li_origin_pattern){.kind = LI_ORIGIN_NETGROUP, .name = text + 1};
        return text[1] ? NULL : "the name of the netgroup is missing";
    }
    if (is_meant_as_network(text))
        return parse_network(text, pattern);

    *pattern = (struct li_origin_pattern){.kind = LI_ORIGIN_NAME, .name = text};
    if (text[0] == '\0')
        return "the origin is empty: for a request with no remote host, write `local`";
    if (text[0] == '.')
        return "a name cannot begin with a dot: a whole domain is written as in *.example.com";
    for (const char *c = text; *c; c++)
        if (!li_is_letter(*c) && !strchr(DIGITS ".-_*?[]!^\\{}", *c))
            return "a host name holds only ASCII letters, digits, dots, hyphens and underscores";
    return li_glob_problem(text);
}

bool li_network_contains(const struct li_origin_pattern *network, const struct li_address *address)
{
    if (network->prefix_length < MAPPED_BITS && is_ipv4(address))
        return false;
    if (network->network.zone[0] &&
        strncmp(network->network.zone, address->zone, sizeof address->zone) != 0)
        return false;
    unsigned bytes = network->prefix_length / CHAR_BIT;
    unsigned bits = network->prefix_length % CHAR_BIT;
    return memcmp(network->network.bytes, address->bytes, bytes) == 0 &&
           (bits == 0 ||
            (network->network.bytes[bytes] ^ address->bytes[bytes]) >> (CHAR_BIT - bits) == 0);
}

bool li_host_matches(const char *glob, const char *host)
{
    size_t length = li_host_length(glob);
    size_t backslashes = 0;
    while (backslashes < length && glob[length - 1 - backslashes] == '\\')
        backslashes++;
    /* An escaped dot takes its backslash with it. */
    return li_glob_matches_any_case(glob, length - backslashes % 2, host, li_host_length(host));
}
