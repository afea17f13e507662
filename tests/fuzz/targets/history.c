/* A history of grants. A revocation only ever shortens a grant, and no grant changes hands. */
#include <string.h>

#include "cli/common/strings.h"
#include "cli/state/history.h"
#include "tests/fuzz/stored.h"

enum {
    THEN = 1000
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int64_t length = 0;
    LI_AUTO_CLOSE file = fuzz_stored_file(data, size, &length);
    LI_AUTO_RECORDS records = {.file = file};
    AUTO_HISTORY history = {.now = INT64_MAX};
    REQUIRE(history_parse(&records, length, &history) ? records.offset == length
                                                      : records.problem != NULL);
    size_t anns = 0;
    for (size_t i = 0; i < history.grants.count; i++) {
        const struct past_grant *past = &history.grants.items[i];
        fuzz_touch(past->reason);
        fuzz_touch(past->revocation.reason);
        REQUIRE(!past->revocation.revoker || past->revocation.time < past->held.grant.end);
        int64_t end = past->revocation.revoker ? past->revocation.time : past->held.grant.end;
        anns += !strcmp(past->held.user, "ann") && past->held.grant.start <= THEN && THEN < end;
    }

    AUTO_ARENA arena = {0};
    struct li_grants grants;
    struct li_state state = history_state(&history);
    REQUIRE(state.grants(state.context, "ann", THEN, &arena, &grants) == LI_FOUND);
    REQUIRE(grants.count == anns);
    return 0;
}
