/* Keeps the answers about users and groups by name. A lookup that failed is tried again. */
#include "cli/common/remembered_names.h"

#include <string.h>

#include "cli/common/map.h"
#include "cli/common/strings.h"
#include "engine/system/nss/denials.h"

struct answer {
    const char *asked;
    enum li_lookup lookup;
    struct li_user user;
    struct li_group group;
};

static struct memory {
    bool is_on;
    enum li_lookup last_lookup;
    struct li_provider provider;
    struct li_arena arena;
    struct map places; /* by a hash of the name and its kind */
    LI_VECTOR(struct answer) answers;
} memory;

static struct answer *answer_about(const char *name, bool is_group)
{
    uint64_t key = li_hash(name, strlen(name), is_group);
    uint32_t place = map_get(&memory.places, key);
    if (place == LI_NONE || strcmp(memory.answers.items[place].asked, name) != 0) {
        place = (uint32_t)memory.answers.count;
        map_put(&memory.places, key, place);
        ADD(&memory.answers,
            (struct answer){arena_format(&memory.arena, "%s", name), .lookup = LI_LOOKUP_FAILED});
    }
    return &memory.answers.items[place];
}

/*
 * The provider asks about a missing name twice: through glibc, and then each source by itself. So
 * while names are missing, as in a policy for another machine, the second question goes first.
 */
static void ask_if_unanswered(struct answer *answer, bool is_group)
{
    const struct li_provider *nss = &li_nss_provider;
    if (answer->lookup != LI_LOOKUP_FAILED)
        return;
    if (memory.last_lookup == LI_ABSENT &&
        li_nss_is_unknown((struct li_nss_key){.is_group = is_group, .name = answer->asked}))
        answer->lookup = LI_ABSENT;
    else if (is_group)
        answer->lookup =
            nss->group_by_name(nss->context, answer->asked, &memory.arena, &answer->group);
    else
        answer->lookup =
            nss->user_by_name(nss->context, answer->asked, &memory.arena, &answer->user);
    memory.last_lookup = answer->lookup;
}

static const char *copy(struct li_arena *arena, const char *text)
{
    return text ? arena_format(arena, "%s", text) : NULL;
}

static enum li_lookup user_by_name(void *context, const char *name, struct li_arena *arena,
                                   struct li_user *user)
{
    (void)context;
    struct answer *answer = answer_about(name, false);
    ask_if_unanswered(answer, false);
    if (answer->lookup == LI_FOUND) {
        *user = answer->user;
        user->name = copy(arena, user->name);
        user->shell = copy(arena, user->shell);
    }
    return answer->lookup;
}

static enum li_lookup group_by_name(void *context, const char *name, struct li_arena *arena,
                                    struct li_group *group)
{
    (void)context;
    struct answer *answer = answer_about(name, true);
    ask_if_unanswered(answer, true);
    if (answer->lookup == LI_FOUND) {
        *group = answer->group;
        group->name = copy(arena, group->name);
        if (group->listed_count)
            group->listed =
                need(li_arena_copy(arena, group->listed, group->listed_count, sizeof(uint64_t)));
    }
    return answer->lookup;
}

const struct li_provider *machine_accounts(void)
{
    return memory.is_on ? &memory.provider : &li_nss_provider;
}

void remember_names(void)
{
    memory.is_on = true;
    memory.provider = li_nss_provider;
    memory.provider.user_by_name = user_by_name;
    memory.provider.group_by_name = group_by_name;
}

void forget_names(void)
{
    li_arena_free(&memory.arena);
    map_free(&memory.places);
    LI_VECTOR_FREE(&memory.answers);
    memory.is_on = false;
}

bool is_remembered_as_no_group(const char *name)
{
    return memory.is_on && answer_about(name, true)->lookup == LI_ABSENT;
}
