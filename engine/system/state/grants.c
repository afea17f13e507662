/* Reads the file of grants. */
#include "engine/system/state/grants.h"

#include <errno.h>
#include <string.h>

#include "engine/system/descriptor.h"

void li_grant_list_free(struct li_grant_list *list)
{
    LI_VECTOR_FREE(&list->held);
}

bool li_grant_of_record(const struct li_state_record *record, struct li_held_grant *held)
{
    held->user = record->fields[LI_GRANT_USER];
    held->grant.role = record->fields[LI_GRANT_ROLE];
    held->grant.granter = record->fields[LI_GRANT_GRANTER];
    return li_field_number(record->fields[LI_GRANT_START], &held->grant.start) &&
           li_field_number(record->fields[LI_GRANT_END], &held->grant.end);
}

static bool keep(const char **string, struct li_arena *arena)
{
    *string = li_arena_string(arena, *string, strlen(*string));
    return *string;
}

bool li_grant_keep(struct li_held_grant *held, struct li_arena *arena)
{
    return keep(&held->user, arena) && keep(&held->grant.role, arena) &&
           keep(&held->grant.granter, arena);
}

bool li_grants_parse(struct li_records *records, const char *user, int64_t time,
                     struct li_arena *arena, struct li_grant_list *list)
{
    struct li_state_record record;
    if (!li_records_start(records, LI_GRANTS_FORMAT, 3, &record))
        return false;
    if (!li_field_number(record.fields[2], &list->history_bytes))
        return li_records_reject(records);

    for (int64_t latest = INT64_MAX; li_records_next(records, &record);) {
        struct li_held_grant held;
        if (li_record_is(&record, LI_LAST_RECORD, 1))
            return true;
        if (!li_record_is(&record, LI_GRANT_RECORD, LI_GRANT_FIELDS) ||
            !li_grant_of_record(&record, &held) || held.grant.end > latest)
            return li_records_reject(records);
        latest = held.grant.end;
        if (latest <= time)
            return true;
        if (user && strcmp(user, held.user) != 0)
            continue;
        if (!li_grant_keep(&held, arena) || !LI_PUSH(&list->held, held)) {
            records->problem = li_error_text(ENOMEM);
            break;
        }
    }
    return false;
}

enum li_lookup li_grants_read(const char *directory, const char *user, int64_t time,
                              struct li_arena *arena, struct li_grant_list *list,
                              struct li_text *problem)
{
    LI_AUTO_CLOSE file = -1;
    enum li_lookup found = li_open_trusted(directory, LI_GRANTS_FILE, &file, problem);
    LI_AUTO_RECORDS records = {.file = file};
    if (found != LI_FOUND || li_grants_parse(&records, user, time, arena, list))
        return found;
    li_text_format(problem, "%s/" LI_GRANTS_FILE ": %s", directory, records.problem);
    return LI_LOOKUP_FAILED;
}

enum li_lookup li_grants_of(const char *directory, const char *user, int64_t time,
                            struct li_arena *arena, struct li_grants *grants,
                            struct li_text *problem)
{
    LI_AUTO_GRANT_LIST list = {0};
    *grants = (struct li_grants){0};
    enum li_lookup found = li_grants_read(directory, user, time, arena, &list, problem);
    if (found != LI_FOUND)
        return found;

    struct li_grant *items = LI_NEW(arena, struct li_grant, list.held.count);
    if (!items) {
        li_text_add(problem, li_error_text(ENOMEM));
        return LI_LOOKUP_FAILED;
    }
    for (size_t i = 0; i < list.held.count; i++)
        items[i] = list.held.items[i].grant;
    *grants = (struct li_grants){items, list.held.count};
    return LI_FOUND;
}
