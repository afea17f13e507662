/* Addresses, and what `from` compares an origin with. Nothing here uses DNS. */
#ifndef LI_VALUES_NETWORK_H
#define LI_VALUES_NETWORK_H

#include <stdbool.h>
#include <stdint.h>

enum {
    LI_ADDRESS_BYTES = 16,
    LI_ZONE_NAME_BYTES = 16
};

/* IPv4 is held as v4-mapped IPv6, so that both spellings are one address. */
struct li_address {
    uint8_t bytes[LI_ADDRESS_BYTES];
    char zone[LI_ZONE_NAME_BYTES]; /* after the %, or empty */
};

bool li_address_parse(const char *text, struct li_address *address);

enum li_origin_kind {
    LI_ORIGIN_NETWORK,
    LI_ORIGIN_NAME,
    LI_ORIGIN_NETGROUP
};

struct li_origin_pattern {
    enum li_origin_kind kind;
    struct li_address network; /* without a zone, it takes in every zone */
    unsigned prefix_length;    /* of all 128 bits */
    const char *name;          /* the glob, or the netgroup without its @; points into the text */
};

/* Returns NULL, or what is wrong: a mistyped network is never taken for a host name. */
const char *li_origin_pattern_parse(const char *text, struct li_origin_pattern *pattern);

/* An IPv6 network such as ::/0 holds no IPv4 address unless it lies within ::ffff:0:0/96. */
bool li_network_contains(const struct li_origin_pattern *network, const struct li_address *address);

/* Matches a host name against a glob, ignoring ASCII case and a final dot on either. */
bool li_host_matches(const char *glob, const char *host);

#endif
