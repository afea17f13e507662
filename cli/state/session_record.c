/* Reads the file of a session. */
#include "cli/state/session_record.h"

#include <string.h>
#include <sys/stat.h>

#include "cli/common/output.h"
#include "engine/system/descriptor.h"

static bool take_item(struct session_record *record, const char *name, const char *value,
                      li_strings *arguments)
{
    struct li_request *request = &record->request;
    const struct {
        const char *name, **place;
    } texts[] = {
        {"user", &request->subject},
        {"service", &request->object},
        {"from", &request->remote_address},
        {"from_name", &request->remote_name},
        {"tty", &request->terminal},
        {"invoker", &request->invoker},
        {"authenticated_by", &request->authenticated_by},
    };
    for (size_t i = 0; i < LI_COUNT(texts); i++)
        if (!strcmp(name, texts[i].name)) {
            *texts[i].place = value;
            return true;
        }
    if (!strcmp(name, "since"))
        return li_field_number(value, &record->since);
    if (!strcmp(name, "inherited_audit_session"))
        return li_field_number(value, &record->inherited_audit_session);
    strings_add(arguments, value);
    return !strcmp(name, "argument");
}

bool session_record_parse(struct li_records *records, struct li_arena *arena,
                          struct session_record *record)
{
    AUTO_STRINGS arguments = {0};
    struct li_state_record item;
    *record = (struct session_record){record->session, .inherited_audit_session = -1};
    if (!li_records_start(records, LI_SESSION_FORMAT, 2, &item))
        return false;
    for (;;) {
        if (!li_records_next(records, &item))
            return false;
        if (li_record_is(&item, LI_LAST_RECORD, 1))
            break;
        if (item.count != 2 || !take_item(record, item.fields[0],
                                          arena_format(arena, "%s", item.fields[1]), &arguments))
            return li_records_reject(records);
    }
    record->arguments.count = arguments.count;
    if (arguments.count)
        record->arguments.items =
            need(li_arena_copy(arena, arguments.items, arguments.count, sizeof *arguments.items));
    return (record->request.subject && record->request.object) || li_records_reject(records);
}

enum li_lookup session_record_read(const char *directory, struct li_arena *arena,
                                   struct session_record *record, struct li_text *problem)
{
    const char *name = arena_format(arena, LI_SESSIONS_DIRECTORY "/%s", record->session.name);
    LI_AUTO_CLOSE file = -1;
    enum li_lookup found = li_open_trusted(directory, name, &file, problem);
    struct stat status;
    if (found == LI_FOUND && fstat(file, &status) == 0 && !status.st_size)
        return LI_ABSENT;
    LI_AUTO_RECORDS records = {.file = file};
    if (found != LI_FOUND || session_record_parse(&records, arena, record))
        return found;
    li_text_format(problem, "%s/%s: %s", directory, name, records.problem);
    return LI_LOOKUP_FAILED;
}
