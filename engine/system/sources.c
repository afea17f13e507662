#include "engine/system/sources.h"

#include <errno.h>
#include <limits.h>
#include <unistd.h>

#include "engine/base/hash.h"
#include "engine/limits.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"
#include "engine/system/listing.h"
#include "engine/system/manifest.h"

enum {
    BYTES_PER_MIB = 1 << 20
};

struct reading {
    struct li_sources *sources;
    struct li_arena *arena;
    struct li_source *source;
    struct li_text *problem;
    struct li_record record;
};

static bool fail(struct li_text *problem, int error)
{
    li_text_add(problem, li_error_text(error));
    return false;
}

/* The manifest must mean the same to a process that has since changed its directory. */
static bool make_absolute(const char *path, struct li_text *absolute, struct li_text *problem)
{
    if (!*path)
        return fail(problem, ENOENT);
    if (*path != '/') {
        char directory[PATH_MAX];
        if (!getcwd(directory, sizeof directory))
            return fail(problem, errno);
        li_text_format(absolute, "%s/", directory);
    }
    li_text_add(absolute, path);
    return !absolute->failed || fail(problem, ENOMEM);
}

static bool is_within_limits(const struct li_sources *sources, uint64_t size,
                             struct li_text *problem)
{
    if (sources->files_read >= LI_MAX_FILES)
        li_text_format(problem, "the policy has more than the limit of %d files", LI_MAX_FILES);
    else if (size > LI_MAX_POLICY_BYTES - sources->bytes_read)
        li_text_format(problem, "the policy is larger than the limit of %d MiB",
                       LI_MAX_POLICY_BYTES / BYTES_PER_MIB);
    else
        return true;
    return false;
}

static bool read_file(struct reading *reading, int file)
{
    if (!is_within_limits(reading->sources, reading->record.stamp.size, reading->problem))
        return false;
    size_t size = (size_t)reading->record.stamp.size;
    char *bytes = LI_NEW(reading->arena, char, size + 1);
    if (!bytes)
        return fail(reading->problem, ENOMEM);

    ssize_t length = li_read_fully(file, bytes, size + 1);
    if (length < 0)
        return fail(reading->problem, errno);
    if ((size_t)length != size) {
        li_text_add(reading->problem, "its size changed while it was being read");
        return false;
    }
    reading->sources->files_read++;
    reading->sources->bytes_read += size;
    reading->source->bytes = bytes;
    reading->source->length = size;
    reading->record.contents = li_hash(bytes, size, 0);
    return true;
}

static bool read_directory(struct reading *reading, int *directory, const char *path)
{
    struct li_listing listing = {0};
    if (!li_list_policy_files(directory, path, reading->arena, &listing, reading->problem))
        return false;
    reading->source->is_directory = true;
    reading->source->paths = listing.paths;
    reading->source->path_count = listing.count;
    reading->record.contents = listing.hash;
    return true;
}

static enum li_lookup read_source(struct reading *reading, const char *path, const char *absolute)
{
    LI_AUTO_FINDER finder = li_finder_new(reading->sources->require_trust);
    struct stat status;
    enum li_lookup found = li_find(&finder, absolute, &status, reading->problem);
    if (found != LI_FOUND)
        return found;
    LI_AUTO_CLOSE file = li_open_found(&finder, &status, reading->problem);
    if (file < 0)
        return LI_LOOKUP_FAILED;

    reading->source->device = status.st_dev;
    reading->source->inode = status.st_ino;
    reading->record.stamp = li_stamp_of(&status);
    reading->record.is_settled = li_stamp_is_settled(&reading->record.stamp);
    bool done =
        S_ISDIR(status.st_mode) ? read_directory(reading, &file, path) : read_file(reading, file);
    return done ? LI_FOUND : LI_LOOKUP_FAILED;
}

enum li_lookup li_sources_read(struct li_sources *sources, const char *path, struct li_arena *arena,
                               struct li_source *source, struct li_text *problem)
{
    *source = (struct li_source){0};
    LI_AUTO_TEXT absolute = {0};
    if (!make_absolute(path, &absolute, problem))
        return LI_LOOKUP_FAILED;

    struct reading reading = {sources, arena, source, problem, .record = {.is_settled = true}};
    enum li_lookup found = read_source(&reading, path, absolute.items);
    if (found == LI_LOOKUP_FAILED)
        return found;

    li_manifest_add(&sources->manifest, absolute.items, &reading.record);
    if (sources->manifest.failed) {
        li_text_clear(problem);
        fail(problem, ENOMEM);
        return LI_LOOKUP_FAILED;
    }
    return found;
}

void li_sources_free(struct li_sources *sources)
{
    li_text_free(&sources->manifest);
    *sources = (struct li_sources){.require_trust = sources->require_trust};
}

bool li_manifest_is_current(const void *manifest, size_t length, bool require_trust)
{
    return li_manifest_check(manifest, length, require_trust) != LI_STALE;
}
