/* A logged decision is a whole request, and is none once another program has quoted it. */
#include <string.h>

#include "cli/review/replay/log_line.h"
#include "engine/values/path.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct log_clock clock = {.written = 1800000000};
    AUTO_ARENA arena = {0};
    const char *line = li_arena_string(&arena, (const char *)data, size);
    struct logged logged;
    if (read_log_line(line, clock, &arena, &logged) == LINE_OF_DECISION) {
        const struct li_request *request = &logged.request;
        REQUIRE(request->object && request->action < LI_ACTION_COUNT);
        REQUIRE(logged.verdict <= LI_CONFLICT);
        REQUIRE(request->action == LI_LOGIN ? request->subject != NULL
                                            : li_path_is_normal(request->object));
        const char *texts[] = {request->subject,  request->remote_address, request->remote_name,
                               request->terminal, request->invoker,        request->host};
        for (size_t i = 0; i < LI_COUNT(texts); i++)
            fuzz_touch(texts[i]);
    }
    const char *quoted = arena_format(&arena, "Jan  4 08:00:00 web sshd[7]: Invalid user %s", line);
    REQUIRE(read_log_line(quoted, clock, &arena, &logged) == LINE_OF_OTHERS);
    return 0;
}
