/*
 * The answers of the name service, shared by all workers. Threads of its own fetch them and keep
 * them fresh. So a slow directory server seldom makes a request wait, and a lookup that hangs fails
 * the requests that need it and no others.
 */
#ifndef FUSE_GUARD_JUDGING_LOOKUP_CACHE_H
#define FUSE_GUARD_JUDGING_LOOKUP_CACHE_H

#include "fuse_guard/judging/lookup.h"

/* A change of group must count within 2 seconds, so these two add up to less. */
enum {
    LOOKUP_FRESH_MS = 1400,  /* for which an answer is given out, from when it was asked for */
    DECIDER_MEMORY_MS = 500, /* for which a worker's decider then keeps it */
};

/* Returns an error number. Its threads get the caller's privileges and view of the files. */
int lookup_cache_start(void);

/* Call it before each decision. No answer from before that generation of the policy is used. */
void lookup_cache_begin_decision(uint64_t generation);

/* The answer's parts are taken from `arena`. It is a failure if NSS takes too long. */
struct lookup_answer lookup_cached(struct lookup lookup, struct li_arena *arena);

#endif
