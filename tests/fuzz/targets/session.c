/* The name of a session's file on the first line, and then the file. */
#include <string.h>

#include "cli/state/session_record.h"
#include "tests/fuzz/stored.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *newline = memchr(data, '\n', size);
    if (!newline)
        return 0;
    size_t name_length = (size_t)(newline - data);
    AUTO_ARENA arena = {0};
    const char *name = li_arena_string(&arena, (const char *)data, name_length);
    struct session_record record = {0};
    char boot[LI_BOOT_ID_LENGTH + 1];
    /* To kill(2), a leader of 0 or less would mean a whole group. */
    if (li_session_of_name(name, &record.session, boot))
        REQUIRE(record.session.leader > 0 && !strcmp(record.session.name, name) &&
                strlen(boot) == LI_BOOT_ID_LENGTH);

    int64_t length = 0;
    LI_AUTO_CLOSE file = fuzz_stored_file(newline + 1, size - name_length - 1, &length);
    LI_AUTO_RECORDS records = {.file = file};
    if (!session_record_parse(&records, &arena, &record)) {
        REQUIRE(records.problem);
        return 0;
    }
    REQUIRE(record.request.subject && record.request.object && record.since >= 0);
    fuzz_touch(record.request.subject);
    fuzz_touch(record.request.authenticated_by);
    for (size_t i = 0; i < record.arguments.count; i++)
        fuzz_touch(record.arguments.items[i]);
    return 0;
}
