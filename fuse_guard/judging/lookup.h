/* One question to the name service, and its answer, in a form that can be kept and copied. */
#ifndef FUSE_GUARD_JUDGING_LOOKUP_H
#define FUSE_GUARD_JUDGING_LOOKUP_H

#include "engine/base/arena.h"
#include "engine/lithium.h"

enum lookup_kind {
    USER_BY_NAME,
    USER_BY_ID,
    GROUP_BY_NAME,
    GROUP_BY_ID,
    GROUPS_OF,
    GROUPS_CLAIMED,
    IN_NETGROUP
};

struct lookup {
    enum lookup_kind kind;
    id_t id;              /* of a user or group; for a user's groups, their primary one */
    const char *name;     /* of a user or group; "" in a lookup by id */
    const char *netgroup; /* "" for the other kinds */
};

struct lookup_answer {
    enum li_lookup status;
    union {
        struct li_user user;
        struct li_group group;
        struct li_gids gids;
    };
};

uint64_t lookup_hash(const struct lookup *lookup);
bool lookups_are_same(const struct lookup *a, const struct lookup *b);

/* Asks NSS, however long that takes. */
struct lookup_answer lookup_ask(const struct lookup *lookup, struct li_arena *arena);

/* The bytes that an answer points to. */
size_t lookup_parts_size(enum lookup_kind kind, struct lookup_answer answer);

/* A copy that points into `parts`, which has that size. Without `parts` it is a failure. */
struct lookup_answer lookup_copy_answer(enum lookup_kind kind, struct lookup_answer answer,
                                        void *parts);

#endif
