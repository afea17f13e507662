#include "engine/system/listing.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "engine/base/hash.h"
#include "engine/base/vector.h"
#include "engine/limits.h"
#include "engine/system/descriptor.h"

/* Backups and package leftovers (a.li~, #a.li#, a.li.dpkg-old) end otherwise; locks are hidden. */
bool li_is_policy_name(const char *name)
{
    const char *extension = strrchr(name, '.');
    return *name != '.' && extension && strcmp(extension, ".li") == 0;
}

static const char *join(struct li_arena *arena, const char *directory, const char *name)
{
    size_t length = strlen(directory);
    while (length && directory[length - 1] == '/')
        length--;
    size_t name_size = strlen(name) + 1;
    char *path = LI_NEW(arena, char, length + 1 + name_size);
    if (path)
        memcpy(mempcpy(mempcpy(path, directory, length), "/", 1), name, name_size);
    return path;
}

/* Returns 0 or an error number. It stops as soon as it is past the limit on files. */
static int gather(DIR *stream, const char *path, struct li_arena *arena, li_strings *paths)
{
    while (paths->count <= LI_MAX_FILES) {
        errno = 0;
        const struct dirent *entry = readdir(stream);
        if (!entry)
            return errno;
        if (!li_is_policy_name(entry->d_name))
            continue;
        const char *joined = join(arena, path, entry->d_name);
        if (!joined || !LI_PUSH(paths, joined))
            return ENOMEM;
    }
    return 0;
}

static int compare_paths(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static int keep_sorted(li_strings *paths, struct li_arena *arena, struct li_listing *listing)
{
    *listing = (struct li_listing){.count = paths->count};
    if (!paths->count)
        return 0;
    qsort(paths->items, paths->count, sizeof *paths->items, compare_paths);
    for (size_t i = 0; i < paths->count; i++) {
        const char *name = strrchr(paths->items[i], '/');
        listing->hash = li_hash(name, strlen(name), listing->hash);
    }
    listing->paths = li_arena_copy(arena, paths->items, paths->count, sizeof *paths->items);
    return listing->paths ? 0 : ENOMEM;
}

bool li_list_policy_files(int *directory, const char *path, struct li_arena *arena,
                          struct li_listing *listing, struct li_text *problem)
{
    DIR *stream = fdopendir(*directory);
    if (!stream) {
        li_text_add(problem, li_error_text(errno));
        return false;
    }
    li_hand_over(directory);

    li_strings paths = {0};
    int error = gather(stream, path, arena, &paths);
    closedir(stream);
    if (!error)
        error = keep_sorted(&paths, arena, listing);
    LI_VECTOR_FREE(&paths);

    if (error)
        li_text_add(problem, li_error_text(error));
    else if (listing->count > LI_MAX_FILES)
        li_text_format(problem, "it holds more than the limit of %d files", LI_MAX_FILES);
    return !error && listing->count <= LI_MAX_FILES;
}
