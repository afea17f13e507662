/* Stages a policy away from its destination. */
#include "cli/apply/rehearsal.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "engine/system/finder.h"
#include "engine/values/path.h"

/* Below a folder that is not trusted, every policy would fail the checks. */
static const char *temporary_folder(struct li_arena *arena)
{
    const char *given = getenv("TMPDIR");
    LI_AUTO_FINDER finder = li_finder_new(true);
    LI_AUTO_TEXT problem = {0};
    struct stat status;
    if (given && *given == '/' &&
        li_find(&finder, arena_format(arena, "%s/lithium/probe", given), &status, &problem) !=
            LI_LOOKUP_FAILED)
        return place_of(arena, given);
    return "/tmp";
}

/* From the real staged copy, a path with ".." can lead to one of the originals. So it must here. */
static bool mirror_originals(const char *root, const struct parts *checked, struct li_arena *arena)
{
    for (size_t i = 0; i < checked->places.count; i++) {
        const char *place = checked->places.items[i];
        const char *link = arena_format(arena, "%s%s", root, place);
        if (!make_folders_for(link, root) ||
            (symlink(place, link) && errno != EEXIST && !cannot("make", link)))
            return false;
    }
    return true;
}

/* Or to a file beside the policy. These links come last, so that nothing is made through one. */
static bool mirror_neighbours(const char *root, const char *folder, struct li_arena *arena)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return true;
    bool is_mirrored = true;
    for (const struct dirent *entry = NULL; is_mirrored && (entry = readdir(listing));) {
        const char *place = arena_format(arena, "%s/%s", folder, entry->d_name);
        const char *link = arena_format(arena, "%s%s", root, place);
        is_mirrored = *entry->d_name == '.' || !symlink(place, link) || errno == EEXIST ||
                      cannot("make", link);
    }
    closedir(listing);
    return is_mirrored;
}

bool rehearse_staging(const struct destination *destination, const li_strings *entries,
                      struct parts *checked, const struct parts *installed,
                      struct parts *staged_parts)
{
    AUTO_ARENA arena = {0};
    const char *above = temporary_folder(&arena);
    char *root = arena_format(&arena, "%s/lithium-dry-run-XXXXXX", above[1] ? above : "");
    if (!mkdtemp(root))
        return cannot("write to", above);

    struct destination stand_in = *destination;
    stand_in.is_rehearsal = true;
    stand_in.staged = arena_format(&arena, "%s%s", root, destination->staged);
    bool is_staged = make_folders_for(stand_in.staged, root) &&
                     mirror_originals(root, checked, &arena) &&
                     mirror_neighbours(root, destination->folder, &arena) &&
                     stage_policy(&stand_in, entries, checked, installed, staged_parts);
    remove_tree(root);

    for (size_t i = 0; i < staged_parts->list.count; i++)
        if (li_path_is_under(staged_parts->list.items[i].place, root))
            staged_parts->list.items[i].place += strlen(root);
    return is_staged;
}
