/* Every grant that a store has held, with its reason and its fate. Only the store's owner can read
 * it. */
#ifndef CLI_STATE_HISTORY_H
#define CLI_STATE_HISTORY_H

#include "cli/common/map.h"
#include "engine/system/state/grants.h"

#define HISTORY_FILE "history"
#define HISTORY_FORMAT "lithium-history"
#define REVOKE_RECORD "revoke"

/* A record of the history is that of a grant, and then a reason. */
enum {
    HISTORY_REASON = LI_GRANT_FIELDS,
    HISTORY_FIELDS
};

struct revocation {
    const char *revoker; /* NULL: there was none */
    const char *reason;  /* or NULL */
    int64_t time;
};

struct past_grant {
    struct li_held_grant held; /* as it was made */
    const char *reason;        /* NULL where the history does not reach, or was not read */
    struct revocation revocation;
    bool is_held;     /* the store holds it now, and it has not ended */
    uint32_t earlier; /* the same user's previous grant, or LI_NONE */
};

/* Zeroed, it is empty. */
struct history {
    struct li_arena arena;
    LI_VECTOR(struct past_grant) grants; /* in the order in which they were made */
    struct map latest;                   /* from a user's hash to their last grant */
    int64_t now;                         /* when it was read */
    bool knows_held; /* all that are held are here, even if reading the rest failed */
};

/* A missing store has an empty history. False after reporting. */
bool history_read(const char *directory, struct history *history);

/* Only the grants that are held, without their reasons, as any user can read them. */
bool history_read_public(const char *directory, struct history *history);

void history_free(struct history *history);

#define AUTO_HISTORY __attribute__((cleanup(history_free))) struct history

/* Grants for a request at any time. It knows nothing of sessions. */
struct li_state history_state(struct history *history);

/* Adds the grants in the first `length` bytes of an open history. */
bool history_parse(struct li_records *records, int64_t length, struct history *history);

#endif
