/* Netgroups, asked so that an outage cannot empty one, or one that is nested in it. */
#ifndef LI_SYSTEM_NSS_NETGROUPS_H
#define LI_SYSTEM_NSS_NETGROUPS_H

#include "engine/lithium.h"

/* Exactly one of `host` and `user` is given. A netgroup that no source knows is a failure. */
enum li_lookup li_nss_in_netgroup(const char *netgroup, const char *host, const char *user);

#endif
