/* Answers the engine's questions from a state directory. */
#include "engine/system/state/state.h"

#include "engine/system/state/grants.h"
#include "engine/system/state/sessions.h"

void li_store_free(struct li_store *store)
{
    li_text_free(&store->problem);
}

static enum li_lookup read_grants(void *context, const char *subject, int64_t time,
                                  struct li_arena *arena, struct li_grants *grants)
{
    struct li_store *store = context;
    li_text_clear(&store->problem);
    return li_grants_of(store->directory, subject, time, arena, grants, &store->problem);
}

static enum li_lookup count_sessions(void *context, const char *subject, uint32_t *count)
{
    struct li_store *store = context;
    li_text_clear(&store->problem);
    return li_sessions_count(store->directory, subject, NULL, count, &store->problem);
}

static const char *tell_problem(void *context)
{
    const struct li_store *store = context;
    return li_text_string(&store->problem);
}

struct li_state li_store_state(struct li_store *store)
{
    return (struct li_state){store, read_grants, count_sessions, .problem = tell_problem};
}
