/*
 * What a decider has learnt from its provider. Each thing is asked once an epoch, so one request
 * never sees two answers to one question. Results are never NULL, and last for the epoch.
 */
#ifndef LI_DECIDE_IDENTITY_H
#define LI_DECIDE_IDENTITY_H

#include "engine/base/arena.h"
#include "engine/compile/index.h"
#include "engine/lithium.h"

enum {
    LI_KINDS_OF_MEMORY = 6
};

struct li_identity {
    const struct li_provider *provider;
    unsigned memory_ms;
    uint64_t epoch;
    int64_t expiry;
    struct li_arena arena;
    LI_VECTOR(struct li_memory *) memories;
    struct li_table table;
    struct li_memory *last_recalled[LI_KINDS_OF_MEMORY];
    const char *machine_name;
};

/* Between requests: begins a new epoch if this one is over. */
void li_identity_refresh(struct li_identity *identity);
void li_identity_forget(struct li_identity *identity);
void li_identity_free(struct li_identity *identity);

struct li_known_user {
    enum li_lookup status;
    struct li_user user; /* an id with no account has a name such as "#1234" */
};

struct li_known_group {
    enum li_lookup status;
    struct li_group group; /* likewise */
};

const struct li_known_user *li_user_named(struct li_identity *identity, const char *name);
const struct li_known_user *li_user_numbered(struct li_identity *identity, uid_t uid);
const struct li_known_group *li_group_named(struct li_identity *identity, const char *name);
const struct li_known_group *li_group_numbered(struct li_identity *identity, gid_t gid);

struct li_membership {
    struct li_list gids;                        /* ascending */
    struct li_list name_hashes;                 /* filled in by li_name_groups */
    const struct li_known_group *last_granting; /* which `member` need not work out again */

    /* Reasons to doubt that those are all. They are sought only when a refusal depends on it. */
    const struct li_user *account; /* NULL where there is none to ask about */
    bool has_asked_for_claims;
    struct li_list claimed;   /* ascending; without items if a source is down */
    size_t memories_searched; /* for groups that list the account */
    bool is_disputed;         /* some group that is not among `gids` is known to claim it */
};

/* NULL if the lookup failed. A subject that is no account has no groups. */
struct li_membership *li_groups_of(struct li_identity *identity, const char *subject);
bool li_is_in_group(const struct li_membership *membership, gid_t gid);

/*
 * For a group that is not among the subject's: LI_FOUND if some source says that it is, all the
 * same, and LI_LOOKUP_FAILED if one that might say so is down.
 */
enum li_lookup li_find_claim(struct li_identity *identity, struct li_membership *membership,
                             const struct li_group *group);

/* Whether li_find_claim would give LI_ABSENT for every group that has been looked up by name. */
bool li_groups_are_certain(struct li_identity *identity, struct li_membership *membership);

/* Finds the folded hash of the name of each group that has one. False if a lookup failed. */
bool li_name_groups(struct li_identity *identity, struct li_membership *membership);

/* A place, at first NULL, for anything else that rests on this epoch. NULL without memory. */
const void **li_identity_note(struct li_identity *identity, uint64_t key);

/* NULL if it cannot be had. */
const char *li_identity_host(struct li_identity *identity);

#endif
