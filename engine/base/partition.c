/* Union-find over an array that grows as members are joined. */
#include "engine/base/partition.h"

static uint32_t find(const struct li_partition *partition, uint64_t key)
{
    struct li_probe probe = li_table_probe(&partition->table, li_hash_mix(0, key));
    for (uint32_t i; (i = li_probe_next(&probe)) != LI_NONE;)
        if (partition->members.items[i].key == key)
            return i;
    return LI_NONE;
}

static uint32_t find_or_add(struct li_partition *partition, uint64_t key)
{
    uint32_t number = find(partition, key);
    if (number != LI_NONE)
        return number;
    number = (uint32_t)partition->members.count;
    if (!LI_RESERVE(&partition->members, 1) ||
        !li_table_add(&partition->table, li_hash_mix(0, key), number))
        return LI_NONE;
    partition->members.items[partition->members.count++] =
        (struct li_partition_member){key, number};
    return number;
}

/* Halves the way to the root as it goes, which changes no class. */
static uint32_t root_of(const struct li_partition *partition, uint32_t number)
{
    struct li_partition_member *members = partition->members.items;
    while (members[number].parent != number) {
        members[number].parent = members[members[number].parent].parent;
        number = members[number].parent;
    }
    return number;
}

uint64_t li_partition_leader(const struct li_partition *partition, uint64_t key)
{
    uint32_t number = find(partition, key);
    return number == LI_NONE ? key : partition->members.items[root_of(partition, number)].key;
}

bool li_partition_join(struct li_partition *partition, uint64_t leading, uint64_t following)
{
    uint32_t first = find_or_add(partition, leading);
    uint32_t second = first == LI_NONE ? LI_NONE : find_or_add(partition, following);
    if (second == LI_NONE)
        return false;
    uint32_t root = root_of(partition, first);
    partition->members.items[root_of(partition, second)].parent = root;
    return true;
}

void li_partition_free(struct li_partition *partition)
{
    LI_VECTOR_FREE(&partition->members);
    li_table_free(&partition->table);
}
