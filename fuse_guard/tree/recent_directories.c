#include "fuse_guard/tree/recent_directories.h"

#include <unistd.h>

#include "engine/base/hash.h"
#include "fuse_guard/threads.h"
#include "fuse_guard/tree/descriptors.h"

/* A directory has one slot, and a newcomer takes it. */
enum {
    MOST_SLOTS = 64
};

struct slot {
    const struct node *node; /* NULL in an empty slot. It may have been freed, and used again */
    struct identity identity;
    int descriptor;
    int64_t end;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct slot slots[MOST_SLOTS];

static size_t place_of(const struct node *node)
{
    size_t count = descriptors_for_workers() / 4;
    return li_hash_mix(0, (uintptr_t)node) % (count && count < MOST_SLOTS ? count : MOST_SLOTS);
}

static void discard(struct slot slot)
{
    if (slot.node)
        close(slot.descriptor);
}

int recent_directory_take(const struct node *node, int64_t *end)
{
    struct slot *slot = &slots[place_of(node)];
    int64_t now = now_ms();
    HOLD(&mutex);
    if (slot->node != node || now >= slot->end ||
        identity_compare(&slot->identity, node_identity(node)) != 0)
        return -1;
    slot->node = NULL;
    *end = slot->end;
    return slot->descriptor;
}

static struct slot exchange(size_t place, struct slot newcomer)
{
    HOLD(&mutex);
    struct slot old = slots[place];
    slots[place] = newcomer;
    return old;
}

void recent_directory_keep(const struct node *node, int descriptor, int64_t end)
{
    discard(exchange(place_of(node), (struct slot){node, *node_identity(node), descriptor, end}));
}

void recent_directories_close(void)
{
    for (size_t place = 0; place < MOST_SLOTS; place++)
        discard(exchange(place, (struct slot){0}));
}
