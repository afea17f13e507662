/* Answers the engine's questions from a state directory. */
#include "engine/system/state/state.h"

#include "engine/system/state/grants.h"
#include "engine/system/state/sessions.h"

static enum li_lookup read_grants(void *directory, const char *subject, int64_t time,
                                  struct li_arena *arena, struct li_grants *grants)
{
    LI_AUTO_TEXT problem = {0};
    return li_grants_of(directory, subject, time, arena, grants, &problem);
}

static enum li_lookup count_sessions(void *directory, const char *subject, uint32_t *count)
{
    LI_AUTO_TEXT problem = {0};
    return li_sessions_count(directory, subject, NULL, count, &problem);
}

struct li_state li_state_in(const char *directory)
{
    return (struct li_state){(void *)directory, read_grants, count_sessions};
}
