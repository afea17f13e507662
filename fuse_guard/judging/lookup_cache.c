#include "fuse_guard/judging/lookup_cache.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "fuse_guard/threads.h"

enum {
    REFRESH_MS = 900,   /* after which an answer is asked for again, if it is still wanted */
    WANTED_MS = 5000,   /* after its last use */
    PATIENCE_MS = 3000, /* for which a request waits */
    ROUND_MS = 100,
    STUCK_MS = 2, /* after which a queue that has not moved gets another resolver */
    MOST_RESOLVERS = 64,
    BUCKETS = 4096
};

/* When a lookup began. */
struct moment {
    int64_t ms;
    uint64_t generation;
};

struct entry {
    struct entry *next_in_bucket;
    TAILQ_ENTRY(entry) in_queue;
    enum {
        SETTLED,
        QUEUED,
        ASKING
    } stage;
    struct lookup lookup;
    struct lookup_answer answer;
    void *parts; /* of the answer */
    struct moment asked;
    int64_t used_ms;
    unsigned answers, waiters;
    bool is_hanging; /* it outlasted a request's patience, and has not answered in time since */
    char names[];
};

/* The mutex guards all of this, and every entry. */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_work = PTHREAD_COND_INITIALIZER, has_news = PTHREAD_COND_INITIALIZER,
                      needs_keeper = PTHREAD_COND_INITIALIZER;
static struct entry *buckets[BUCKETS];
static TAILQ_HEAD(, entry) queue = TAILQ_HEAD_INITIALIZER(queue);
static unsigned entry_count, resolvers, idle_resolvers;
static int64_t queue_moved_ms;
static uint64_t newest_generation;

/* Of the decision that this worker is making. */
static _Thread_local uint64_t own_generation;
static _Thread_local bool has_waited_in_vain;

/* Resolvers */

static struct entry *take_work(struct moment *asked)
{
    HOLD(&mutex);
    while (TAILQ_EMPTY(&queue))
        pthread_cond_wait(&has_work, &mutex);
    struct entry *entry = TAILQ_FIRST(&queue);
    TAILQ_REMOVE(&queue, entry, in_queue);
    entry->stage = ASKING;
    idle_resolvers--;
    queue_moved_ms = now_ms();
    *asked = (struct moment){queue_moved_ms, newest_generation};
    return entry;
}

static void settle(struct entry *entry, struct lookup_answer answer, struct moment asked)
{
    void *parts = malloc(lookup_parts_size(entry->lookup.kind, answer) + 1);
    HOLD(&mutex);
    free(entry->parts);
    entry->parts = parts;
    entry->answer = lookup_copy_answer(entry->lookup.kind, answer, parts);
    entry->asked = asked;
    entry->answers++;
    entry->stage = SETTLED;
    entry->is_hanging = now_ms() - asked.ms >= PATIENCE_MS;
    idle_resolvers++;
    if (entry->waiters)
        pthread_cond_broadcast(&has_news);
}

static void *resolve(void *unused)
{
    for (struct li_arena arena = {0};; li_arena_reset(&arena)) {
        struct moment asked;
        struct entry *entry = take_work(&asked);
        settle(entry, lookup_ask(&entry->lookup, &arena), asked);
    }
    return unused;
}

/* The keeper */

static void refresh_and_forget(struct entry **place, int64_t now)
{
    for (struct entry *entry; (entry = *place);) {
        bool is_idle = entry->stage == SETTLED && !entry->waiters;
        if (is_idle && now - entry->used_ms > WANTED_MS) {
            *place = entry->next_in_bucket;
            free(entry->parts);
            free(entry);
            entry_count--;
            continue;
        }
        if (is_idle && now - entry->asked.ms >= REFRESH_MS) {
            entry->stage = QUEUED;
            TAILQ_INSERT_TAIL(&queue, entry, in_queue);
            pthread_cond_signal(&has_work);
        }
        place = &entry->next_in_bucket;
    }
}

/* Only this thread starts resolvers: one that a worker started would act as that worker's user. */
static void *keep_cache(void *unused)
{
    HOLD(&mutex);
    for (int64_t next_round = 0;;) {
        int64_t now = now_ms();
        if (now >= next_round) {
            for (size_t i = 0; i < BUCKETS; i++)
                refresh_and_forget(&buckets[i], now);
            next_round = now + ROUND_MS;
        }
        bool is_stuck = !TAILQ_EMPTY(&queue) && !idle_resolvers && now - queue_moved_ms >= STUCK_MS;
        if (is_stuck && resolvers < MOST_RESOLVERS && thread_start(resolve) == 0) {
            resolvers++;
            idle_resolvers++;
        }
        if (entry_count)
            wait_until(&needs_keeper, &mutex, TAILQ_EMPTY(&queue) ? next_round : now + STUCK_MS);
        else
            pthread_cond_wait(&needs_keeper,
                              &mutex); // NOLINT(bugprone-spuriously-wake-up-functions)
    }
    return unused;
}

int lookup_cache_start(void)
{
    return thread_start(keep_cache);
}

/* Workers */

void lookup_cache_begin_decision(uint64_t generation)
{
    own_generation = generation;
    has_waited_in_vain = false;
}

/* NULL without memory. */
static struct entry *find_or_add(struct lookup lookup)
{
    struct entry **bucket = &buckets[lookup_hash(&lookup) % BUCKETS];
    for (struct entry *entry = *bucket; entry; entry = entry->next_in_bucket)
        if (lookups_are_same(&entry->lookup, &lookup))
            return entry;

    size_t name_size = strlen(lookup.name) + 1, netgroup_size = strlen(lookup.netgroup) + 1;
    struct entry *entry = calloc(1, sizeof *entry + name_size + netgroup_size);
    if (!entry)
        return NULL;
    lookup.name = memcpy(entry->names, lookup.name, name_size);
    lookup.netgroup = memcpy(entry->names + name_size, lookup.netgroup, netgroup_size);
    entry->lookup = lookup;
    entry->next_in_bucket = *bucket;
    if (!entry_count++)
        pthread_cond_signal(&needs_keeper);
    return *bucket = entry;
}

/* What a request waits for goes before what is only being refreshed. */
static void hasten(struct entry *entry)
{
    if (entry->stage == ASKING)
        return;
    if (entry->stage == QUEUED)
        TAILQ_REMOVE(&queue, entry, in_queue);
    entry->stage = QUEUED;
    TAILQ_INSERT_HEAD(&queue, entry, in_queue);
    pthread_cond_signal(idle_resolvers ? &has_work : &needs_keeper);
}

/* Nobody waits for what is known to hang, and a decision does not wait in vain twice. */
static bool await_next_answer(struct entry *entry, int64_t deadline)
{
    unsigned before = entry->answers;
    hasten(entry);
    entry->waiters++;
    while (entry->answers == before && !entry->is_hanging && !has_waited_in_vain) {
        if (!wait_until(&has_news, &mutex, deadline) && entry->answers == before) {
            entry->is_hanging = true;
            pthread_cond_broadcast(&has_news);
        }
    }
    entry->waiters--;
    has_waited_in_vain |= entry->answers == before;
    return entry->answers != before;
}

struct lookup_answer lookup_cached(struct lookup lookup, struct li_arena *arena)
{
    static const struct lookup_answer failure = {.status = LI_LOOKUP_FAILED};
    HOLD(&mutex);
    if (own_generation > newest_generation)
        newest_generation = own_generation;
    struct entry *entry = find_or_add(lookup);
    if (!entry)
        return failure;

    int64_t now = entry->used_ms = now_ms();
    while (!entry->answers || entry->asked.generation < own_generation ||
           now - entry->asked.ms >= LOOKUP_FRESH_MS)
        if (!await_next_answer(entry, now + PATIENCE_MS))
            return failure;
    size_t size = lookup_parts_size(lookup.kind, entry->answer);
    return lookup_copy_answer(lookup.kind, entry->answer,
                              size ? li_arena_take(arena, size, 1) : NULL);
}
