/*
 * In: atoms to prove, and answers that were found. Out: one subgoal for each atom, and a queue of
 * those that may gain from being evaluated again.
 */
#include "engine/decide/tables.h"

#include "engine/decide/search.h"
#include "engine/logic/subsume.h"

/* `user` has used `used`. */
struct li_link {
    struct li_subgoal *used, *user;
    struct li_link *next;
};

/* The three kinds of entry share one table, so each hash says which kind it is of. */
enum entry_kind {
    SUBGOAL,
    ANSWER,
    LINK,
    ENTRY_KINDS = 4
};

enum {
    BLOCKED_COMPONENT = INT32_MAX
};

static uint32_t entry_hash(enum entry_kind kind, uint64_t first, uint64_t second)
{
    uint32_t hash = (uint32_t)li_hash_mix(li_hash_mix(1, first), second);
    return hash % (UINT32_MAX / ENTRY_KINDS) + kind * (UINT32_MAX / ENTRY_KINDS);
}

static void *next_entry(const struct li_prover *prover, struct li_probe *probe)
{
    uint32_t number = li_probe_next(probe);
    return number == LI_NONE ? NULL : prover->entries.list.items[number];
}

static void *enter(struct li_prover *prover, uint32_t hash, void *entry)
{
    bool entered =
        entry && LI_PUSH(&prover->entries.list, entry) &&
        li_table_add(&prover->entries.table, hash, (uint32_t)prover->entries.list.count - 1);
    return li_allocated(li_work_of(prover), entered) ? entry : NULL;
}

static void enqueue(struct li_subgoal *subgoal)
{
    struct li_queue *queue = subgoal->queue;
    if (subgoal->is_queued || subgoal->settlement)
        return;
    subgoal->is_queued = true;
    subgoal->next_queued = NULL;
    *(queue->first ? &queue->last->next_queued : &queue->first) = subgoal;
    queue->last = subgoal;
}

/* Evaluates the subgoals that are waiting now; so shorter proofs are found first. */
static void work_through(struct li_prover *prover, struct li_queue *queue)
{
    const struct li_subgoal *last = queue->last;
    for (struct li_subgoal *subgoal = NULL; subgoal != last && !li_work_of(prover)->stop;) {
        subgoal = queue->first;
        LI_ASSERT(subgoal && subgoal->is_queued && subgoal->queue == queue);
        queue->first = subgoal->next_queued;
        subgoal->is_queued = false;
        if (!subgoal->settlement)
            li_evaluate_subgoal(prover, subgoal);
    }
}

static void link_user(struct li_prover *prover, struct li_subgoal *used, struct li_subgoal *user)
{
    if (!user || (used->users && used->users->user == user))
        return;
    uint32_t hash = entry_hash(LINK, (uintptr_t)used, (uintptr_t)user);
    struct li_probe probe = li_table_probe(&prover->entries.table, hash);
    struct li_link *link = NULL;
    while ((link = next_entry(prover, &probe)))
        if (link->used == used && link->user == user)
            return;
    link = enter(prover, hash, li_prover_alloc(prover, 1, sizeof *link));
    if (!link)
        return;
    *link = (struct li_link){used, user, used->users};
    used->users = link;
    if (used->space)
        used->space->has_new_links = true;

    /* An evaluation ignores answers that came after it began, so those call for another. */
    if (used->last && used->last->stamp >= user->evaluated_at)
        enqueue(user);
}

/* What tells apart two subgoals for the same atom. */
struct terms_of_proof {
    struct li_space *space;
    enum li_stance stance;
    enum li_sense sense;
    bool is_step;
};

/* Finds or makes a subgoal. A new one has no queue yet. */
static struct li_subgoal *find_subgoal(struct li_prover *prover, struct li_ref atom,
                                       struct terms_of_proof how)
{
    li_start_marking(&prover->bindings);
    li_term goal = li_instantiate_to_depth(&prover->bindings, atom, prover->goal_depth);
    if (!goal)
        return NULL;

    uint32_t hash = entry_hash(SUBGOAL, (uintptr_t)how.space + how.stance + 4 * prover->preview,
                               (uint64_t)(2 * how.sense + how.is_step) << 32 | goal);
    struct li_probe probe = li_table_probe(&prover->entries.table, hash);
    struct li_subgoal *subgoal = NULL;
    while ((subgoal = next_entry(prover, &probe)))
        if (subgoal->atom == goal && subgoal->sense == how.sense && subgoal->space == how.space &&
            subgoal->stance == how.stance && subgoal->is_step == how.is_step &&
            subgoal->preview == prover->preview)
            return subgoal;

    subgoal = enter(prover, hash, li_prover_alloc(prover, 1, sizeof *subgoal));
    if (subgoal) {
        subgoal->atom = goal;
        subgoal->variable_count = prover->bindings.marked;
        subgoal->sense = how.sense;
        subgoal->stance = how.stance;
        subgoal->space = how.space;
        subgoal->is_step = how.is_step;
        subgoal->preview = prover->preview;
    }
    return subgoal;
}

struct li_subgoal *li_open_subgoal(struct li_prover *prover, struct li_space *space,
                                   struct li_ref atom, bool is_negative, struct li_subgoal *user)
{
    struct li_subgoal *subgoal = find_subgoal(
        prover, atom,
        (struct terms_of_proof){space, space->stance, .sense = li_sense_of(is_negative)});
    if (!subgoal)
        return NULL;
    if (!subgoal->queue) {
        subgoal->queue = &space->queue;
        subgoal->older = space->newest;
        space->newest = subgoal;
        space->senses |= 1U << subgoal->sense;
        enqueue(subgoal);
    }
    if (!user && !subgoal->is_start)
        subgoal->is_start = space->has_new_links = true;
    link_user(prover, subgoal, user);
    return subgoal;
}

/*
 * Within its user's recursion, a subgoal joins that queue. Otherwise it gets a queue of its own,
 * which is worked off here and now.
 */
static struct li_subgoal *start_decided(struct li_prover *prover, struct li_subgoal *subgoal,
                                        struct li_subgoal *user)
{
    if (!subgoal)
        return NULL;
    bool is_new = !subgoal->queue;
    uint32_t predicate = li_node(&prover->terms, subgoal->atom)->head;
    subgoal->component = subgoal->sense == LI_BLOCKED ? BLOCKED_COMPONENT
                                                      : prover->unit->symbols[predicate].component;

    if (user && user->component == subgoal->component) {
        if (is_new) {
            subgoal->queue = user->queue;
            enqueue(subgoal);
        }
        link_user(prover, subgoal, user);
    } else if (is_new && (subgoal->queue = li_prover_alloc(prover, 1, sizeof *subgoal->queue))) {
        enqueue(subgoal);
        while (subgoal->queue->first && !li_work_of(prover)->stop)
            work_through(prover, subgoal->queue);
    }
    return subgoal;
}

struct li_subgoal *li_decided_subgoal(struct li_prover *prover, enum li_stance stance,
                                      struct li_ref atom, enum li_sense sense,
                                      struct li_subgoal *user)
{
    struct terms_of_proof how = {.stance = stance, .sense = sense};
    return start_decided(prover, find_subgoal(prover, atom, how), user);
}

struct li_subgoal *li_step_subgoal(struct li_prover *prover, struct li_ref atom,
                                   struct li_subgoal *user)
{
    struct terms_of_proof how = {.stance = user->stance, .sense = LI_AFFIRMED, .is_step = true};
    return start_decided(prover, find_subgoal(prover, atom, how), user);
}

static struct li_pattern pattern_of(const struct li_answer *answer)
{
    return (struct li_pattern){answer->atom, answer->residue, answer->variable_count};
}

/* An answer in doubt never stands in for a certain one. */
static bool subsumes(struct li_prover *prover, const struct li_answer *general,
                     const struct li_answer *specific)
{
    return (!general->doubt || specific->doubt) &&
           li_subsumes(&prover->bindings, pattern_of(general), pattern_of(specific));
}

static bool is_subsumed(struct li_prover *prover, const struct li_answer *found,
                        const struct li_answer *alike)
{
    for (; alike && !li_work_of(prover)->stop; alike = alike->next_alike)
        if (subsumes(prover, alike, found))
            return true;
    return false;
}

/* Links `answer` in at `*place` among like answers, and drops those that it subsumes. */
static void link_alike(struct li_prover *prover, struct li_answer *answer, struct li_answer **place)
{
    answer->next_alike = *place;
    *place = answer;
    for (place = &answer->next_alike; *place && !li_work_of(prover)->stop;) {
        (*place)->is_superseded = subsumes(prover, answer, *place);
        if ((*place)->is_superseded)
            *place = (*place)->next_alike;
        else
            place = &(*place)->next_alike;
    }
}

struct li_answer *li_add_answer(struct li_prover *prover, struct li_subgoal *subgoal,
                                const struct li_answer *found)
{
    LI_ASSERT(!(found->is_tainted && subgoal->space && subgoal->space->is_clean));

    /* Only an answer with the same atom, or with variables, could make this one needless. Those
     * with one ground atom are linked from the first of them, which the hash table finds. */
    bool is_ground = !li_has(&prover->terms, found->atom, LI_HAS_VARIABLE);
    uint32_t hash = entry_hash(ANSWER, (uintptr_t)subgoal, found->atom);
    struct li_answer *alike = subgoal->variable_count ? NULL : subgoal->first;
    if (is_ground && subgoal->variable_count) {
        struct li_probe probe = li_table_probe(&prover->entries.table, hash);
        while ((alike = next_entry(prover, &probe)))
            if (alike->subgoal == subgoal && alike->atom == found->atom)
                break;
    }
    if (is_subsumed(prover, found, alike) || is_subsumed(prover, found, subgoal->general))
        return NULL;

    struct li_answer *answer = li_arena_take(&prover->hearing->arena, 1, sizeof *answer);
    if (!li_allocated(li_work_of(prover), answer) || li_work_of(prover)->stop)
        return NULL;
    *answer = *found;
    if (found->residue)
        answer->residue = li_condense(&prover->bindings, pattern_of(found));
    answer->subgoal = subgoal;
    answer->stamp = prover->clock;
    if (!is_ground) {
        link_alike(prover, answer, &subgoal->general);
    } else if (alike) {
        alike->is_superseded |= subsumes(prover, answer, alike);
        link_alike(prover, answer, &alike->next_alike);
    } else if (subgoal->variable_count) {
        enter(prover, hash, answer);
    }

    answer->previous = subgoal->last;
    *(subgoal->last ? &subgoal->last->next : &subgoal->first) = answer;
    subgoal->last = answer;
    subgoal->has_residues |= answer->residue != LI_NO_TERM;
    if (!subgoal->variable_count && !answer->residue && !answer->doubt)
        subgoal->settlement = answer;
    for (const struct li_link *link = subgoal->users; link; link = link->next)
        if (li_spend(li_work_of(prover), 1))
            enqueue(link->user);
    return answer;
}

li_term li_pack_goal(struct li_prover *prover, struct li_goal goal)
{
    uint32_t role = goal.role == LI_KEPT ? LI_ASSUMED : goal.role;
    li_term term = li_instantiate(&prover->bindings, goal.ref);
    return li_make(&prover->terms, LI_NODE_LIST, role << 1 | goal.is_negative, &term, 1);
}

struct li_goal li_unpack_goal(const struct li_prover *prover, struct li_ref packed)
{
    const struct li_node *node = li_node(&prover->terms, packed.term);
    return (struct li_goal){
        {node->arguments[0], packed.base}, (uint8_t)(node->head >> 1), node->head & 1};
}

/*
 * While proving `above`, one may suppose it false. If that is what `subgoal` asks, it gains an
 * answer whose residue is the supposition.
 */
static void suppose(struct li_prover *prover, struct li_subgoal *subgoal,
                    const struct li_subgoal *above)
{
    struct li_bindings *bindings = &prover->bindings;
    struct li_checkpoint start = li_checkpoint(bindings);
    struct li_ref atom = {subgoal->atom, 0};
    struct li_ref opposite = {above->atom, 0};
    if (li_fresh(bindings, subgoal->variable_count, &atom.base) &&
        li_fresh(bindings, above->variable_count, &opposite.base) &&
        li_unify(bindings, atom, opposite)) {
        li_start_marking(bindings);
        struct li_answer found = {.atom = li_instantiate(bindings, atom)};
        li_term assumed =
            li_pack_goal(prover, (struct li_goal){atom, LI_ASSUMED, subgoal->sense == LI_DENIED});
        found.residue = li_make(&prover->terms, LI_NODE_LIST, 0, &assumed, 1);
        found.variable_count = bindings->marked;
        li_add_answer(prover, subgoal, &found);
    }
    li_undo(bindings, start);
}

/*
 * Offers a subgoal the opposite of each one that uses it, however indirectly. No proof is lost by
 * taking only affirmed ones and the start of the search (Plaisted's positive refinement), and that
 * spares ordinary rules any supposition.
 */
static void suppose_for(struct li_prover *prover, struct li_subgoal *subgoal)
{
    LI_VECTOR(struct li_subgoal *) waiting = {0};
    uint32_t visit = ++prover->clock;
    uint32_t predicate = li_node(&prover->terms, subgoal->atom)->head;
    li_allocated(li_work_of(prover), LI_PUSH(&waiting, subgoal));
    while (waiting.count && !li_work_of(prover)->stop) {
        const struct li_subgoal *above = waiting.items[--waiting.count];
        if (above->sense != subgoal->sense && (above->sense == LI_AFFIRMED || above->is_start) &&
            li_node(&prover->terms, above->atom)->head == predicate)
            suppose(prover, subgoal, above);
        for (const struct li_link *link = above->users; link; link = link->next)
            if (li_spend(li_work_of(prover), 1) && link->user->visited_at != visit) {
                link->user->visited_at = visit;
                li_allocated(li_work_of(prover), LI_PUSH(&waiting, link->user));
            }
    }
    LI_VECTOR_FREE(&waiting);
}

bool li_work_on(struct li_prover *prover, struct li_space *space)
{
    /* Suppositions give the case splits. They come last, since most proofs need none. */
    if (!space->queue.first && space->has_new_links &&
        space->senses == (1U << LI_AFFIRMED | 1U << LI_DENIED)) {
        space->has_new_links = false;
        for (struct li_subgoal *subgoal = space->newest; subgoal; subgoal = subgoal->older)
            if (!subgoal->settlement && subgoal->users)
                suppose_for(prover, subgoal);
    }
    if (!space->queue.first)
        return false;
    space->rounds++;
    work_through(prover, &space->queue);
    return !li_work_of(prover)->stop;
}
