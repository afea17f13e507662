/*
 * Reads the file of grants. It holds those that were in force when it was written, and is replaced
 * whole by a rename, so a reader takes no lock. The last to end comes first, so a reader stops at
 * the first that has ended, and past grants cost it nothing.
 */
#ifndef LI_SYSTEM_STATE_GRANTS_H
#define LI_SYSTEM_STATE_GRANTS_H

#include "engine/base/arena.h"
#include "engine/base/vector.h"
#include "engine/system/state/records.h"

#define LI_GRANTS_FILE "grants"
#define LI_GRANTS_FORMAT "lithium-grants"
#define LI_GRANT_RECORD "grant"

/* The fields of a grant's record, after its kind. */
enum {
    LI_GRANT_USER = 1,
    LI_GRANT_ROLE,
    LI_GRANT_GRANTER,
    LI_GRANT_START,
    LI_GRANT_END,
    LI_GRANT_FIELDS
};

struct li_held_grant {
    const char *user;
    struct li_grant grant;
};

/* Zeroed, it is empty. The strings are in the arena that it was read with. */
struct li_grant_list {
    LI_VECTOR(struct li_held_grant) held;
    int64_t history_bytes; /* how much of the history this file accounts for */
};

void li_grant_list_free(struct li_grant_list *list);

#define LI_AUTO_GRANT_LIST __attribute__((cleanup(li_grant_list_free))) struct li_grant_list

/*
 * Lists the grants that end after `time`: those of `user`, or with NULL everyone's. LI_ABSENT
 * means that there is no such file, and so no grant. With LI_LOOKUP_FAILED it adds to `problem`.
 */
enum li_lookup li_grants_read(const char *directory, const char *user, int64_t time,
                              struct li_arena *arena, struct li_grant_list *list,
                              struct li_text *problem);

/* The same for a file that is open. */
bool li_grants_parse(struct li_records *records, const char *user, int64_t time,
                     struct li_arena *arena, struct li_grant_list *list);

/* Reads the fields of a grant's record. The strings are the record's. */
bool li_grant_of_record(const struct li_state_record *record, struct li_held_grant *held);

/* Copies the strings into `arena`. False without memory. */
bool li_grant_keep(struct li_held_grant *held, struct li_arena *arena);

/* One user's grants, as `struct li_state` gives them. */
enum li_lookup li_grants_of(const char *directory, const char *user, int64_t time,
                            struct li_arena *arena, struct li_grants *grants,
                            struct li_text *problem);

#endif
