/*
 * Union-find: keys, divided into classes that can be joined. Each class is known by one of its
 * keys, its leader. A key that was never joined leads a class of its own. Zeroed, it is empty.
 */
#ifndef LI_BASE_PARTITION_H
#define LI_BASE_PARTITION_H

#include "engine/base/hash.h"
#include "engine/base/vector.h"

struct li_partition {
    /* The keys that have been joined, in the order in which they first were. */
    LI_VECTOR(struct li_partition_member {
        uint64_t key;
        uint32_t parent;
    })
    members;
    struct li_table table;
};

uint64_t li_partition_leader(const struct li_partition *partition, uint64_t key);

/* The leader of `leading` comes to lead both classes. False without memory. */
bool li_partition_join(struct li_partition *partition, uint64_t leading, uint64_t following);

void li_partition_free(struct li_partition *partition);

#define LI_AUTO_PARTITION __attribute__((cleanup(li_partition_free))) struct li_partition

#endif
