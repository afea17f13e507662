#include "cli/stacks/runs.h"

#include "cli/common/map.h"

enum {
    STANDING_BITS = 3,
    MOST_STATES = 200000 /* only `reset` in deeply nested substacks comes near it */
};

struct state {
    uint32_t at;
    enum standing standing;
    uint64_t entered; /* the standing with which each open substack began, the innermost lowest */
    bool is_through;
    uint32_t previous; /* the state that led here, */
    int result;        /* by this result */
};

struct search {
    const struct stack *stack;
    bool has_reset;
    uint32_t expired; /* a bit for each such code */
    LI_VECTOR(struct state) states;
    struct map seen;
};

static enum standing standing_after(struct state state, int action, int result, bool is_expired)
{
    if (action == CONTROL_RESET)
        return (enum standing)(state.entered & (ONLY(STANDING_BITS) - 1));
    if ((action == CONTROL_OK || action == CONTROL_DONE) && state.standing <= SUCCEEDING)
        return result == PAM_SUCCESS ? SUCCEEDING : is_expired ? EXPIRED : SPOILT;
    if ((action == CONTROL_BAD || action == CONTROL_DIE) && state.standing < FAILED_EXPIRED)
        return is_expired ? FAILED_EXPIRED : FAILED;
    return state.standing;
}

static void reach(struct search *search, struct state state)
{
    _Static_assert((DEEPEST_INCLUDE + 1) * STANDING_BITS + 1 + 14 <= 64, "a state fits its key");
    if (!search->has_reset)
        state.entered = 0;
    uint64_t key = ((uint64_t)state.at << 1 | state.is_through) << STANDING_BITS | state.standing;
    if (map_visit(&search->seen, key << DEEPEST_INCLUDE * STANDING_BITS | state.entered))
        ADD(&search->states, state);
}

static void take_result(struct search *search, struct state state, int result)
{
    const struct stack *stack = search->stack;
    const struct step *step = &stack->items[state.at];
    size_t next = state.at + 1;
    if (step->module) {
        int action = step->control.actions[result];
        state.standing = standing_after(state, action, result, search->expired & ONLY(result));
        if (action == CONTROL_DONE && state.standing >= FAILED_EXPIRED)
            action = CONTROL_OK; /* after a failure, `done` goes on */
        if (!stack_advance(stack, state.at, action, &next))
            state.standing = FAILED;
    }
    unsigned level = next < stack->count ? stack->items[next].level : 0;
    if (level > step->level)
        state.entered = state.entered << STANDING_BITS | state.standing;
    else
        state.entered >>= (step->level - level) * STANDING_BITS;
    state.at = (uint32_t)next;
    state.result = result;
    reach(search, state);
}

static void trace(const struct search *search, uint32_t last, turn_list *turns)
{
    const struct state *states = search->states.items;
    const struct step *steps = search->stack->items;
    size_t count = 0;
    for (uint32_t i = last; i; i = states[i].previous)
        count++;
    MUST(LI_RESERVE(turns, count));
    size_t place = turns->count += count;
    for (uint32_t i = last; i; i = states[i].previous) {
        const struct state *before = &states[states[i].previous], *after = &states[i];
        turns->items[--place] = (struct turn){&steps[before->at], &steps[after->at], after->result,
                                              before->standing, after->standing};
    }
}

static enum li_lookup explore(struct search *search, struct wanted_run wanted, turn_list *turns)
{
    reach(search, (struct state){.is_through = !wanted.through});
    for (uint32_t i = 0; i < search->states.count; i++) {
        struct state state = search->states.items[i];
        if (i == MOST_STATES)
            return LI_LOOKUP_FAILED;
        if (state.at == search->stack->count) {
            if (!state.is_through || !(wanted.endings & ONLY(state.standing)))
                continue;
            if (turns)
                trace(search, i, turns);
            return LI_FOUND;
        }
        state.previous = i;
        state.is_through =
            state.is_through || state.at == (size_t)(wanted.through - search->stack->items);
        for (int result = 0; result < _PAM_RETURN_VALUES; result++)
            if (wanted.results[state.at] & ONLY(result))
                take_result(search, state, result);
    }
    return LI_ABSENT;
}

enum li_lookup find_run(const struct stack *stack, struct wanted_run wanted, turn_list *turns)
{
    struct search search = {.stack = stack,
                            .expired = ONLY(PAM_NEW_AUTHTOK_REQD) | wanted.overlooked};
    for (size_t i = 0; i < stack->count; i++)
        for (int result = 0; result < _PAM_RETURN_VALUES; result++)
            search.has_reset |= stack->items[i].control.actions[result] == CONTROL_RESET;
    enum li_lookup found = explore(&search, wanted, turns);
    LI_VECTOR_FREE(&search.states);
    map_free(&search.seen);
    return found;
}
