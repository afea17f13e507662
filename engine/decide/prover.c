/* Starts and frees a prover, and makes what lasts for one request: memory, messages, doubts. */
#include "engine/decide/prover.h"

/* Room for the terms that a rule builds around those of the request. */
enum {
    SPARE_DEPTH = 2
};

static const struct li_doubt stops[] = {
    [LI_OUT_OF_MEMORY] = {"out of memory", LI_NONE},
    [LI_OUT_OF_STEPS] = {"the search reached its work limit", LI_NONE},
    [LI_TOO_DEEP] = {"the search reached its depth limit", LI_NONE},
};

void li_prover_start(struct li_prover *prover, struct li_hearing *hearing,
                     const struct li_unit *unit, enum li_stance stance)
{
    prover->hearing = hearing;
    prover->unit = unit;
    li_terms_start(&prover->terms, &unit->terms, &hearing->work);
    li_bindings_start(&prover->bindings, &prover->terms);
    prover->goals.count = prover->supports.count = prover->candidates.count = 0;
    prover->entries.list.count = 0;
    li_table_clear(&prover->entries.table);
    prover->clock = prover->preview = prover->preview_count = 0;
    prover->goal_depth = unit->summary.atom_depth + SPARE_DEPTH;
    prover->granting = (struct li_space){.stance = stance};
    prover->denying = (struct li_space){.stance = li_opposite_stance(stance)};
    prover->clean = (struct li_space){.stance = stance, .is_clean = true};
    prover->keeps_records = false;
}

const struct li_address *li_remote_address(struct li_hearing *hearing)
{
    const char *text = hearing->request->remote_address;
    if (!hearing->has_read_address)
        hearing->has_address = text && li_address_parse(text, &hearing->address);
    hearing->has_read_address = true;
    return hearing->has_address ? &hearing->address : NULL;
}

void li_entries_free(struct li_entries *entries)
{
    LI_VECTOR_FREE(&entries->list);
    li_table_free(&entries->table);
}

void li_prover_free(struct li_prover *prover)
{
    li_terms_free(&prover->terms);
    li_bindings_free(&prover->bindings);
    LI_VECTOR_FREE(&prover->goals);
    LI_VECTOR_FREE(&prover->supports);
    LI_VECTOR_FREE(&prover->candidates);
    li_entries_free(&prover->entries);
}

void *li_prover_alloc(struct li_prover *prover, size_t count, size_t size)
{
    void *memory = li_arena_alloc(&prover->hearing->arena, count, size);
    li_allocated(li_work_of(prover), memory);
    return memory;
}

const char *li_problem(struct li_prover *prover, const char *format, ...)
{
    LI_AUTO_TEXT text = {0};
    va_list arguments;
    va_start(arguments, format);
    li_text_vformat(&text, format, arguments);
    va_end(arguments);
    const char *problem =
        text.failed ? NULL : li_arena_string(&prover->hearing->arena, text.items, text.count);
    return li_allocated(li_work_of(prover), problem) ? problem : stops[LI_OUT_OF_MEMORY].problem;
}

const struct li_doubt *li_new_doubt(struct li_prover *prover, const char *problem,
                                    uint32_t statement)
{
    struct li_doubt *doubt = li_prover_alloc(prover, 1, sizeof *doubt);
    if (!doubt)
        return &stops[LI_OUT_OF_MEMORY];
    *doubt = (struct li_doubt){problem, statement};
    return doubt;
}

const struct li_doubt *li_doubt_of_stop(enum li_stop stop)
{
    return &stops[stop];
}

const void **li_note_on(const struct li_prover *prover, enum li_topic topic, uint32_t number)
{
    const struct li_policy *policy = prover->hearing->policy;
    uint64_t unit = (uint64_t)(prover->unit - policy->units);
    return li_identity_note(prover->hearing->identity,
                            policy->checksum ^ (unit << 40 | (uint64_t)topic << 32 | number));
}
