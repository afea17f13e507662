#include "engine/decide/memo.h"

#include <string.h>

/* A key has one slot, and a newcomer takes it. When the arena is full, everything goes. */
enum {
    SLOTS = 4096,
    MOST_BYTES = 512 << 10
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

bool li_memo_key(struct li_memo_key *key, const struct li_policy *policy,
                 const struct li_request *request)
{
    const char *const texts[] = {
        request->subject,        request->object,
        request->remote_address, request->remote_name,
        request->terminal,       request->invoker,
        request->host,           request->share,
        request->named_action,   request->authenticated_by,
    };
    if (request->subject_term || request->action_term)
        return false;

    uint64_t numbers[] = {policy->checksum,
                          (uint64_t)request->uid << 32 | request->action << 16 |
                              (unsigned)request->creating << 15 |
                              (unsigned)request->has_more_methods << 14,
                          (uintptr_t)request->state.context, (uintptr_t)request->state.grants};
    key->length = sizeof numbers;
    for (size_t i = 0; i < LI_COUNT(texts); i++) {
        if (!texts[i])
            continue;
        numbers[1] |= 1U << i;
        if (!add_bytes(key, texts[i], strlen(texts[i]) + 1))
            return false;
    }
    memcpy(key->bytes, numbers, sizeof numbers);
    key->hash = li_hash(key->bytes, key->length, 0);
    return true;
}

const struct li_ruling *li_memo_find(const struct li_memo *memo, const struct li_memo_key *key,
                                     uint64_t epoch, int64_t now)
{
    const struct li_memo_entry *entry = memo->slots ? memo->slots[key->hash % SLOTS] : NULL;
    if (!entry || entry->hash != key->hash || entry->epoch != epoch || now < entry->from ||
        now >= entry->until || entry->length != key->length ||
        memcmp(entry->key, key->bytes, key->length) != 0)
        return NULL;
    return &entry->ruling;
}

void li_memo_keep(struct li_memo *memo, const struct li_memo_key *key,
                  const struct li_hearing *hearing, struct li_ruling ruling)
{
    if (ruling.verdict == LI_ERROR || hearing->work.stop || hearing->has_asked_about_files)
        return;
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
