/* Reads the history of a store, and matches it with the grants that are held. */
#include "cli/state/history.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/common/strings.h"
#include "engine/system/descriptor.h"
#include "engine/system/machine.h"

static uint64_t hash_of(const char *text, uint64_t seed)
{
    return li_hash(text, strlen(text), seed);
}

static uint64_t role_key(const struct li_held_grant *held)
{
    return hash_of(held->grant.role, hash_of(held->user, 0));
}

static uint64_t grant_key(const struct li_held_grant *held)
{
    uint64_t key = hash_of(held->grant.granter, role_key(held));
    return li_hash_mix(li_hash_mix(key, (uint64_t)held->grant.start), (uint64_t)held->grant.end);
}

static void add_grant(struct history *history, struct li_held_grant held, const char *reason)
{
    uint64_t user = hash_of(held.user, 0);
    ADD(&history->grants,
        (struct past_grant){held, reason, .earlier = map_get(&history->latest, user)});
    map_put(&history->latest, user, (uint32_t)history->grants.count - 1);
}

/* An earlier revocation of the same role settled all that came before it. */
static void revoke(struct history *history, const struct li_held_grant *target,
                   struct revocation revocation)
{
    uint32_t at = map_get(&history->latest, hash_of(target->user, 0));
    for (; at != LI_NONE; at = history->grants.items[at].earlier) {
        struct past_grant *past = &history->grants.items[at];
        if (strcmp(past->held.user, target->user) ||
            strcmp(past->held.grant.role, target->grant.role))
            continue;
        if (past->revocation.revoker)
            return;
        if (past->held.grant.end > revocation.time)
            past->revocation = revocation;
    }
}

bool history_parse(struct li_records *records, int64_t length, struct history *history)
{
    struct li_state_record record;
    if (!li_records_start(records, HISTORY_FORMAT, 2, &record))
        return false;
    while (records->offset < length) {
        struct li_held_grant held;
        if (!li_records_next(records, &record))
            return false;
        bool is_grant = li_record_is(&record, LI_GRANT_RECORD, HISTORY_FIELDS);
        if ((!is_grant && !li_record_is(&record, REVOKE_RECORD, HISTORY_FIELDS)) ||
            !li_grant_of_record(&record, &held))
            return li_records_reject(records);
        MUST(li_grant_keep(&held, &history->arena));
        const char *reason = arena_format(&history->arena, "%s", record.fields[HISTORY_REASON]);
        if (is_grant)
            add_grant(history, held, reason);
        else
            revoke(
                history, &held,
                (struct revocation){held.grant.granter, *reason ? reason : NULL, held.grant.start});
    }
    return records->offset == length || li_records_reject(records);
}

/* The file may have been taken away to an archive, which leaves it missing or empty. */
static bool read_file(const char *directory, int64_t length, struct history *history,
                      struct li_text *problem)
{
    LI_AUTO_CLOSE file = -1;
    enum li_lookup found = li_open_trusted(directory, HISTORY_FILE, &file, problem);
    LI_AUTO_RECORDS records = {.file = file};
    struct stat status;
    if (found != LI_FOUND || (fstat(file, &status) == 0 && !status.st_size) ||
        history_parse(&records, length, history))
        return found != LI_LOOKUP_FAILED;
    li_text_format(problem, "%s/" HISTORY_FILE ": %s", directory, records.problem);
    return false;
}

/* Marks the grants that are held, and adds those that the history lacks. */
static void match(struct history *history, const struct li_grant_list *list)
{
    AUTO_MAP unmatched = {0};
    for (size_t i = 0; i < list->held.count; i++)
        map_count(&unmatched, grant_key(&list->held.items[i]));

    for (size_t i = history->grants.count; i--;) {
        struct past_grant *past = &history->grants.items[i];
        uint64_t key = grant_key(&past->held);
        uint32_t count = map_get(&unmatched, key);
        past->is_held = !past->revocation.revoker && count && count != LI_NONE;
        if (past->is_held)
            map_put(&unmatched, key, count - 1);
    }
    for (size_t i = list->held.count; i--;) {
        uint64_t key = grant_key(&list->held.items[i]);
        uint32_t count = map_get(&unmatched, key);
        if (count) {
            map_put(&unmatched, key, count - 1);
            add_grant(history, list->held.items[i], NULL);
            history->grants.items[history->grants.count - 1].is_held = true;
        }
    }
}

/* The file of grants is read first, since it says how much of the history is complete. */
static bool read_store(const char *directory, bool with_past, struct history *history)
{
    LI_AUTO_GRANT_LIST list = {0};
    LI_AUTO_TEXT problem = {0};
    history->now = li_wall_clock();
    history->knows_held = li_grants_read(directory, NULL, history->now, &history->arena, &list,
                                         &problem) != LI_LOOKUP_FAILED;
    bool is_whole =
        history->knows_held && (!with_past || !list.history_bytes ||
                                read_file(directory, list.history_bytes, history, &problem));
    if (history->knows_held)
        match(history, &list);
    if (!is_whole)
        complain("%s", li_text_string(&problem));
    return is_whole;
}

bool history_read(const char *directory, struct history *history)
{
    return read_store(directory, true, history);
}

bool history_read_public(const char *directory, struct history *history)
{
    return read_store(directory, false, history);
}

void history_free(struct history *history)
{
    LI_VECTOR_FREE(&history->grants);
    map_free(&history->latest);
    li_arena_free(&history->arena);
}

static struct li_grant as_it_counted(const struct history *history, const struct past_grant *past)
{
    struct li_grant grant = past->held.grant;
    if (past->revocation.revoker)
        grant.end = past->revocation.time;
    else if (!past->is_held && grant.end > history->now)
        grant.end = history->now;
    return grant;
}

static enum li_lookup grants_at(void *context, const char *subject, int64_t time,
                                struct li_arena *arena, struct li_grants *grants)
{
    const struct history *history = context;
    LI_VECTOR(struct li_grant) found = {0};
    uint32_t at = map_get(&history->latest, hash_of(subject, 0));
    for (; at != LI_NONE; at = history->grants.items[at].earlier) {
        const struct past_grant *past = &history->grants.items[at];
        struct li_grant grant = as_it_counted(history, past);
        if (grant.start <= time && time < grant.end && !strcmp(past->held.user, subject))
            ADD(&found, grant);
    }
    *grants = (struct li_grants){.count = found.count};
    if (found.count)
        grants->items = need(li_arena_copy(arena, found.items, found.count, sizeof *found.items));
    LI_VECTOR_FREE(&found);
    return LI_FOUND;
}

struct li_state history_state(struct history *history)
{
    return (struct li_state){.context = history, .grants = grants_at};
}
