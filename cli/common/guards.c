#include "cli/common/guards.h"

#include <errno.h>
#include <mntent.h>
#include <string.h>

#include "cli/common/output.h"

/* FUSE's older way to name the program, before the source. */
#define PROGRAM_PREFIX "lithium-guard#"

bool list_guards(const char *table, struct li_arena *arena, guard_list *guards)
{
    FILE *stream = setmntent(table, "re");
    if (!stream)
        return errno == ENOENT;
    for (const struct mntent *entry = NULL; (entry = getmntent(stream));) {
        bool has_prefix = !strncmp(entry->mnt_fsname, PROGRAM_PREFIX, strlen(PROGRAM_PREFIX));
        if (!has_prefix && strcmp(entry->mnt_type, "fuse.lithium-guard"))
            continue;
        struct listed_guard guard = {
            arena_format(arena, "%s",
                         entry->mnt_fsname + (has_prefix ? strlen(PROGRAM_PREFIX) : 0)),
            arena_format(arena, "%s", entry->mnt_dir),
            arena_format(arena, "%s", entry->mnt_opts),
        };
        MUST(LI_PUSH(guards, guard));
    }
    bool is_whole = !ferror(stream);
    endmntent(stream);
    return is_whole;
}
