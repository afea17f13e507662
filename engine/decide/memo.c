#include "engine/decide/memo.h"

#include <string.h>

/* A key has one slot, and a newcomer takes it. When the arena is full, everything goes. */
enum {
    SLOTS = 4096,
    MOST_BYTES = 512 << 10
};

/* Beside such a decision, remembering it costs next to nothing. */
enum {
    COSTLY_STEPS = 500
};

struct li_memo_entry {
    uint64_t hash, epoch;
    int64_t from, until;
    struct li_ruling ruling;
    size_t length;
    char key[];
};

static bool add_bytes(struct li_memo_key *key, const void *bytes, size_t length)
{
    if (length > sizeof key->bytes - key->length)
        return false;
    memcpy(key->bytes + key->length, bytes, length);
    key->length += length;
    return true;
}

/*
 * Every field of a request, in its order, as a TEXT or a NUMBER of the key, or as seen to in
 * another way: a request with terms is not remembered, nor is a decision that asked about files,
 * and an entry says for what times it holds.
 */
/* clang-format off */
#define REQUEST_FIELDS(TEXT, NUMBER, OTHER) \
    TEXT(subject) NUMBER(uid) NUMBER(action) TEXT(object) \
    OTHER(subject_term) OTHER(action_term) TEXT(named_action) \
    OTHER(has_time) OTHER(time) \
    TEXT(remote_address) TEXT(remote_name) TEXT(terminal) TEXT(invoker) TEXT(host) \
    TEXT(authenticated_by) OTHER(state) \
    TEXT(share) OTHER(files) NUMBER(creating)
/* clang-format on */
#define TAKE(field) request->field,
#define SKIP(field)

/* A field that the list forgot would let one request get another's verdict, so that is an error. */
#pragma GCC diagnostic error "-Wmissing-field-initializers"

bool li_memo_key(struct li_memo_key *key, const struct li_policy *policy,
                 const struct li_request *request)
{
    (void)(struct li_request){REQUEST_FIELDS(TAKE, TAKE, TAKE)};
    if (request->subject_term || request->action_term)
        return false;

    const char *const texts[] = {REQUEST_FIELDS(TAKE, SKIP, SKIP)};
    uint32_t numbers[] = {0, REQUEST_FIELDS(SKIP, TAKE, SKIP)};
    key->length = sizeof policy->checksum + sizeof numbers;
    for (size_t i = 0; i < LI_COUNT(texts); i++) {
        if (!texts[i])
            continue;
        numbers[0] |= 1U << i; /* which texts there are */
        if (!add_bytes(key, texts[i], strlen(texts[i]) + 1))
            return false;
    }
    bool uses_state =
        policy->units->summary.uses & (LI_USES_GRANTS | LI_USES_SESSIONS | LI_USES_AUTHENTICATION);
    if (uses_state && !add_bytes(key, &request->state, sizeof request->state))
        return false;
    memcpy(mempcpy(key->bytes, &policy->checksum, sizeof policy->checksum), numbers,
           sizeof numbers);
    key->hash = li_hash(key->bytes, key->length, 0);
    return true;
}

const struct li_ruling *li_memo_find(struct li_memo *memo, const struct li_memo_key *key,
                                     uint64_t epoch, int64_t now)
{
    const struct li_memo_entry *entry = memo->slots ? memo->slots[key->hash % SLOTS] : NULL;
    if (!entry || entry->hash != key->hash || entry->epoch != epoch || now < entry->from ||
        now >= entry->until || entry->length != key->length ||
        memcmp(entry->key, key->bytes, key->length) != 0)
        return NULL;
    memo->idle_count = 0;
    return &entry->ruling;
}

void li_memo_keep(struct li_memo *memo, const struct li_memo_key *key,
                  const struct li_hearing *hearing, struct li_ruling ruling)
{
    if (ruling.verdict == LI_ERROR || hearing->work.stop || hearing->has_asked_about_files ||
        hearing->holds_until <= hearing->now)
        return;
    if (LI_MAX_STEPS - hearing->work.steps_left > COSTLY_STEPS)
        memo->idle_count = 0;
    if (!memo->slots || memo->arena.total > MOST_BYTES) {
        li_arena_reset(&memo->arena);
        memo->slots = LI_NEW(&memo->arena, struct li_memo_entry *, SLOTS);
    }
    struct li_memo_entry *entry = li_arena_take(&memo->arena, 1, sizeof *entry + key->length);
    if (!memo->slots || !entry)
        return;
    *entry = (struct li_memo_entry){
        key->hash,   hearing->identity->epoch, hearing->now, hearing->holds_until, ruling,
        key->length,
    };
    memcpy(entry->key, key->bytes, key->length);
    memo->slots[key->hash % SLOTS] = entry;
}

void li_memo_free(struct li_memo *memo)
{
    li_arena_free(&memo->arena);
    memo->slots = NULL;
}
