/* What the name service can tell beyond li_nss_provider. */
#ifndef LI_SYSTEM_NSS_H
#define LI_SYSTEM_NSS_H

#include "engine/lithium.h"

/* Also says whether the group's entry names `user`. Some sources name nobody there. */
enum li_lookup li_nss_group_naming(const char *name, const char *user, struct li_arena *arena,
                                   struct li_group *group, bool *names_user);

#endif
