/*
 * Checks a "no" from glibc with each source in turn, since a rule that refuses must not be lifted
 * by an outage. A "yes" needs no check, so a machine pays for this only where a refusal is at
 * stake.
 */
#ifndef LI_SYSTEM_NSS_DENIALS_H
#define LI_SYSTEM_NSS_DENIALS_H

#include "engine/lithium.h"
#include "engine/system/nss/source.h"

/* A user or a group, by name or, without one, by number. */
struct li_nss_key {
    bool is_group;
    const char *name;
    id_t id;
};

enum li_nss_answer li_nss_ask_source(const char *source, struct li_nss_key key);

/* Whether every source that is in use is up, and does not know the key. */
bool li_nss_is_unknown(struct li_nss_key key);

/* All groups that any source gives the user. LI_LOOKUP_FAILED if one is down. */
enum li_lookup li_nss_claimed_groups(const struct li_user *account, struct li_arena *arena,
                                     struct li_gids *groups);

#endif
