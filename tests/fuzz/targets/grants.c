/* A file of grants. What is read has not ended, and one user's are those in everyone's list. */
#include <string.h>
#include <unistd.h>

#include "cli/common/strings.h"
#include "engine/system/state/grants.h"
#include "tests/fuzz/stored.h"

enum {
    NOW = 1000
};

static bool parse(int file, const char *user, struct li_arena *arena, struct li_grant_list *list)
{
    LI_AUTO_RECORDS records = {.file = file};
    REQUIRE(lseek(file, 0, SEEK_SET) == 0);
    bool is_read = li_grants_parse(&records, user, NOW, arena, list);
    REQUIRE(is_read || records.problem);
    return is_read;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    int64_t length = 0;
    LI_AUTO_CLOSE file = fuzz_stored_file(data, size, &length);
    AUTO_ARENA arena = {0};
    LI_AUTO_GRANT_LIST all = {0};
    LI_AUTO_GRANT_LIST anns = {0};
    REQUIRE(parse(file, NULL, &arena, &all) == parse(file, "ann", &arena, &anns));

    size_t count = 0;
    for (size_t i = 0; i < all.held.count; i++) {
        const struct li_held_grant *held = &all.held.items[i];
        fuzz_touch(held->grant.role);
        fuzz_touch(held->grant.granter);
        REQUIRE(held->grant.end > NOW && (!i || held->grant.end <= held[-1].grant.end));
        count += strcmp(held->user, "ann") == 0;
    }
    REQUIRE(count == anns.held.count);
    return 0;
}
