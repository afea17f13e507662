/* The machine as a request supposes it: what is stated, and for the rest NSS and the disk. */
#ifndef CLI_COMMON_WHATIF_H
#define CLI_COMMON_WHATIF_H

#include "cli/state/history.h"
#include "engine/base/arena.h"
#include "engine/base/hash.h"
#include "engine/base/vector.h"
#include "engine/lithium.h"
#include "engine/system/state/state.h"
#include "engine/values/zone.h"

#define UNKNOWN_TIME "unknown"

enum supposed {
    SUPPOSE_MEMBER,        /* the user is in the group `value` */
    SUPPOSE_NETGROUP,      /* the user is in the netgroup `value` */
    SUPPOSE_HOST_NETGROUP, /* the remote host is */
    SUPPOSE_UID,
    SUPPOSE_GID,
    SUPPOSE_SHELL,
    SUPPOSE_GRANT, /* with a `role`, `value` granted it; without, `value` is a role from root */
    SUPPOSE_SESSIONS,
    SUPPOSE_NO_USER,
    SUPPOSE_NO_GROUP,
    SUPPOSE_OWNER, /* this and those below are about files */
    SUPPOSE_FILE_GROUP,
    SUPPOSE_CREATED, /* `value` is a time, or UNKNOWN_TIME */
    SUPPOSE_EXISTS,
    SUPPOSE_ABSENT,
};

struct supposition {
    enum supposed kind;
    const char *about; /* a user, group or path; NULL for the request's own subject or path */
    const char *value;
    const char *role;
    uint32_t number; /* the value, where it is an id or a count */
};

struct suppositions {
    LI_VECTOR(struct supposition) list;
    unsigned kinds;    /* a bit for each kind that is stated, if only by an empty list */
    const char *root;  /* where files are looked for; NULL for "/" */
    const char *state; /* where grants and sessions are recorded; NULL if there are none */
};

struct whatif {
    struct li_provider provider;
    const struct suppositions *supposed;
    const char *subject, *path; /* of the request in hand, or NULL */
    struct li_zone zone;        /* in which stated times are read */
    int root;
    struct li_store store;
    struct history history; /* read for the first request about the past */
    bool has_sought_history, has_history, is_history_whole;
    struct li_arena arena;
    LI_VECTOR(struct known_name) names;
    struct li_table by_name;
};

/* `supposed` must outlive it, and it must not move. False, with errno, if the root won't open. */
bool whatif_open(struct whatif *whatif, const struct suppositions *supposed);
void whatif_close(struct whatif *whatif);

struct li_files whatif_files(struct whatif *whatif);

/* A grant that is only supposed runs from INT64_MIN to INT64_MAX. */
struct li_state whatif_state(struct whatif *whatif);

/* How NSS spells an account, else `name` itself. NULL if NSS failed and groups are not stated. */
const char *whatif_canonical_name(struct whatif *whatif, const char *name);

/* Whether groups, a user id or the like are stated for the request's subject. */
bool whatif_describes_subject(const struct whatif *whatif);

/* Whether a lookup may give another answer when the request's subject or path is another. */
bool whatif_follows_request(const struct whatif *whatif);

#endif
