#include "fuse_guard/tree/lock_set.h"

#include <fcntl.h>

enum {
    MAX_LOCKS = 10000
};

static bool overlap(const struct lock *left, const struct lock *right)
{
    return left->first <= right->last && right->first <= left->last;
}

static bool touch(const struct lock *left, const struct lock *right)
{
    return left->first - 1 <= right->last && right->first - 1 <= left->last;
}

static bool have_one_owner(const struct lock *left, const struct lock *right)
{
    return left->is_flock == right->is_flock && left->owner == right->owner;
}

struct lock *lock_set_conflict(const struct lock_set *set, const struct lock *wanted)
{
    struct lock *lowest = NULL;
    for (size_t i = 0; i < set->count && wanted->type != F_UNLCK; i++) {
        struct lock *held = &set->items[i];
        if (held->is_flock == wanted->is_flock && held->owner != wanted->owner &&
            (held->type == F_WRLCK || wanted->type == F_WRLCK) && overlap(held, wanted) &&
            (!lowest || held->first < lowest->first))
            lowest = held;
    }
    return lowest;
}

static void remove_at(struct lock_set *set, size_t index)
{
    set->items[index] = set->items[--set->count];
}

/* Leaves of lock `index` what lies outside `cut`. The set has room for one more. */
static void cut_out(struct lock_set *set, size_t index, const struct lock *cut)
{
    struct lock before = set->items[index], after = before;
    remove_at(set, index);
    if (before.first < cut->first) {
        before.last = cut->first - 1;
        set->items[set->count++] = before;
    }
    if (after.last > cut->last) {
        after.first = cut->last + 1;
        set->items[set->count++] = after;
    }
}

bool lock_set_apply(struct lock_set *set, const struct lock *wanted)
{
    /* Unlocking to the end splits nothing, and must always work. */
    bool may_grow = wanted->type != F_UNLCK || wanted->last != INT64_MAX;
    if (may_grow && (set->count >= (wanted->type == F_UNLCK ? 2 * MAX_LOCKS : MAX_LOCKS) ||
                     !LI_RESERVE(set, 2)))
        return false;

    struct lock merged = *wanted;
    for (size_t i = set->count; i-- > 0;) {
        const struct lock *held = &set->items[i];
        if (!have_one_owner(held, wanted))
            continue;
        if (held->type == wanted->type && touch(held, wanted)) {
            merged.first = held->first < merged.first ? held->first : merged.first;
            merged.last = held->last > merged.last ? held->last : merged.last;
            remove_at(set, i);
        } else if (overlap(held, wanted)) {
            cut_out(set, i, wanted);
        }
    }
    if (wanted->type != F_UNLCK)
        set->items[set->count++] = merged;
    return true;
}

void lock_set_drop_handle(struct lock_set *set, const struct handle *handle)
{
    for (size_t i = set->count; i-- > 0;)
        if (set->items[i].handle == handle)
            remove_at(set, i);
}
