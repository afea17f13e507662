/*
 * The decisions that a decider remembers. One is used again only for the same request to the same
 * policy, in the same epoch of lookups, and before any time condition that it met can change. One
 * that read grants lasts for its second. One that asked about a file or counted sessions is not
 * remembered at all.
 */
#ifndef LI_DECIDE_MEMO_H
#define LI_DECIDE_MEMO_H

#include "engine/decide/prover.h"

/* A decision without pointers into its policy, which may be loaded again at another address. */
struct li_ruling {
    enum li_verdict verdict;
    uint32_t rule, permit; /* statements, or LI_NONE */
};

enum {
    LI_MEMO_KEY_BYTES = 512
};

/* All of a request that can bear on its verdict, but for the time. */
struct li_memo_key {
    uint64_t hash;
    size_t length;
    char bytes[LI_MEMO_KEY_BYTES];
};

/* Zeroed, it is empty. */
struct li_memo {
    struct li_memo_entry **slots;
    struct li_arena arena;
    unsigned idle_count; /* requests since one was found here, or was costly */
};

/*
 * Whether to try the memo for the next request. Where none recurs, as in a walk through a tree, it
 * only adds to a quick decision. So it is then tried now and again, until it pays once more.
 */
static inline bool li_memo_is_due(struct li_memo *memo)
{
    enum {
        PATIENCE = 256,
        STRIDE = 17
    };
    return ++memo->idle_count < PATIENCE || memo->idle_count % STRIDE == 0;
}

/* False for a request that is not worth remembering. */
bool li_memo_key(struct li_memo_key *key, const struct li_policy *policy,
                 const struct li_request *request);

/* NULL if there is none that still holds. */
const struct li_ruling *li_memo_find(struct li_memo *memo, const struct li_memo_key *key,
                                     uint64_t epoch, int64_t now);
void li_memo_keep(struct li_memo *memo, const struct li_memo_key *key,
                  const struct li_hearing *hearing, struct li_ruling ruling);
void li_memo_free(struct li_memo *memo);

#endif
