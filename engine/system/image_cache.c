/*
 * A cache file is an image followed by its key, which says what was asked for, and is named after
 * the key's hash. It is never written in place, so a process that has it mapped is not disturbed.
 * There is no fsync: the image's checksum tells a file that a crash has torn.
 */
#include "engine/system/image_cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "engine/base/hash.h"
#include "engine/compile.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"

#define IMAGE_SUFFIX ".image"
#define DRAFT_SUFFIX ".draft"

enum {
    NAME_DIGITS = 16,
    MAX_FILES = 64,
    ABANDONED_SECONDS = 10,
    /* An image tells all that the policy does, and we cannot know who else may read that. */
    IMAGE_MODE = 0600,
    DIRECTORY_MODE = 0700,
};

struct entry {
    struct li_text key;
    char image[NAME_DIGITS + sizeof IMAGE_SUFFIX], draft[NAME_DIGITS + sizeof DRAFT_SUFFIX];
    struct li_finder finder;
    struct li_text problem;
};

static void entry_free(struct entry *entry)
{
    li_text_free(&entry->key);
    li_finder_free(&entry->finder);
    li_text_free(&entry->problem);
}

#define AUTO_ENTRY __attribute__((cleanup(entry_free))) struct entry

static bool fail(struct entry *entry, int error)
{
    li_text_add(&entry->problem, li_error_text(error));
    return false;
}

static bool add_path_to_key(struct entry *entry, const char *path)
{
    li_text_bytes(&entry->key, path, strlen(path) + 1);
    if (*path != '/')
        li_text_add(&entry->problem, "a policy with a relative path is not kept");
    return *path == '/';
}

static bool entry_start(struct entry *entry, const struct li_load_options *options)
{
    *entry = (struct entry){.finder = li_finder_new(true)};
    li_text_format(&entry->key, "lithium %s uid %u paths %zu\n", LI_VERSION, entry->finder.user,
                   options->path_count);
    for (size_t i = 0; i < options->path_count; i++)
        if (!add_path_to_key(entry, options->paths[i]))
            return false;
    if (options->zone_file && !add_path_to_key(entry, options->zone_file))
        return false;
    if (entry->key.failed)
        return fail(entry, ENOMEM);

    uint64_t hash = li_hash(entry->key.items, entry->key.count, 0);
    snprintf(entry->image, sizeof entry->image, "%016" PRIx64 IMAGE_SUFFIX, hash);
    snprintf(entry->draft, sizeof entry->draft, "%016" PRIx64 DRAFT_SUFFIX, hash);
    return true;
}

/* Reading */

static bool ends_with_key(int file, off_t offset, const struct li_text *key)
{
    char *found = malloc(key->count);
    bool same = found && pread(file, found, key->count, offset) == (ssize_t)key->count &&
                memcmp(found, key->items, key->count) == 0;
    free(found);
    return same;
}

static void unmap(struct li_bytes image)
{
    munmap((void *)image.start, image.length);
}

static struct li_policy *map_policy(int file, size_t length)
{
    /* The checksum reads every page, and one call is cheaper than a fault for each. */
    struct li_bytes image = {mmap(NULL, length, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0),
                             length};
    if (image.start == MAP_FAILED)
        return NULL;
    struct li_policy *policy = li_policy_adopt(image, unmap);
    if (!policy)
        unmap(image);
    return policy;
}

struct li_policy *li_image_cache_fetch(const struct li_load_options *options)
{
    AUTO_ENTRY entry;
    if (!entry_start(&entry, options))
        return NULL;
    LI_AUTO_TEXT path = {0};
    li_text_format(&path, "%s/%s", options->cache_directory, entry.image);
    struct stat status;
    if (path.failed || li_find(&entry.finder, path.items, &status, &entry.problem) != LI_FOUND)
        return NULL;

    LI_AUTO_CLOSE file = li_open_found(&entry.finder, &status, &entry.problem);
    off_t length = status.st_size - (off_t)entry.key.count;
    if (file < 0 || length <= 0 || length > UINT32_MAX || !ends_with_key(file, length, &entry.key))
        return NULL;
    return map_policy(file, (size_t)length);
}

/* Writing */

bool li_image_cache_is_writable(const struct li_load_options *options)
{
    return faccessat(AT_FDCWD, options->cache_directory, W_OK, AT_EACCESS) == 0;
}

static bool is_abandoned(int directory, const char *draft)
{
    struct stat status;
    time_t now = time(NULL);
    return fstatat(directory, draft, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
           (status.st_mtime < now - ABANDONED_SECONDS || status.st_mtime > now + ABANDONED_SECONDS);
}

/*
 * The draft is also the lock: of many logins at once, one writes. Unlike flock it expires, so a
 * user who stops their own su cannot hold it.
 */
static int claim_draft(int directory, const char *draft)
{
    if (is_abandoned(directory, draft))
        unlinkat(directory, draft, 0);
    return openat(directory, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, IMAGE_MODE);
}

static bool still_holds_draft(int directory, const char *draft, int file)
{
    struct stat ours;
    struct stat named;
    return fstat(file, &ours) == 0 && fstatat(directory, draft, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
           ours.st_ino == named.st_ino;
}

/* A setuid program's caller sets this limit, and a write past it kills the process. */
static bool may_write(size_t length)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && length <= limit.rlim_cur;
}

static bool write_image(struct entry *entry, int directory, struct li_bytes image)
{
    if (!may_write(image.length + entry->key.count))
        return fail(entry, EFBIG);
    LI_AUTO_CLOSE file = claim_draft(directory, entry->draft);
    if (file < 0)
        return errno == EEXIST || fail(entry, errno);

    bool written = fchmod(file, IMAGE_MODE) == 0 &&
                   li_write_fully(file, image.start, image.length) &&
                   li_write_fully(file, entry->key.items, entry->key.count);
    if (!written)
        fail(entry, errno);
    if (!still_holds_draft(directory, entry->draft, file))
        return written;
    if (written && renameat(directory, entry->draft, directory, entry->image) != 0)
        written = fail(entry, errno);
    if (!written)
        unlinkat(directory, entry->draft, 0);
    return written;
}

static bool is_cache_name(const char *name)
{
    return strspn(name, "0123456789abcdef") == NAME_DIGITS &&
           (strcmp(name + NAME_DIGITS, IMAGE_SUFFIX) == 0 ||
            strcmp(name + NAME_DIGITS, DRAFT_SUFFIX) == 0);
}

/* Removes the oldest of our files if there are too many, but never `newest`. */
static bool remove_one_too_many(DIR *stream, const char *newest)
{
    char oldest[NAME_MAX + 1] = "";
    time_t oldest_time = 0;
    size_t others = 0;
    rewinddir(stream);
    for (const struct dirent *file; (file = readdir(stream));) {
        struct stat status;
        if (!is_cache_name(file->d_name) || strcmp(file->d_name, newest) == 0 ||
            fstatat(dirfd(stream), file->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        if (!others++ || status.st_mtime < oldest_time) {
            snprintf(oldest, sizeof oldest, "%s", file->d_name);
            oldest_time = status.st_mtime;
        }
    }
    return others >= MAX_FILES && unlinkat(dirfd(stream), oldest, 0) == 0;
}

static bool store(struct entry *entry, const char *path, struct li_bytes image)
{
    /* Anything under /var/cache may be deleted, so a missing directory is made again. */
    LI_AUTO_CLOSE directory =
        li_open_or_make_directory(&entry->finder, path, DIRECTORY_MODE, &entry->problem);
    if (directory < 0 || !write_image(entry, directory, image))
        return false;

    DIR *stream = fdopendir(directory);
    if (stream) {
        li_hand_over(&directory);
        while (remove_one_too_many(stream, entry->image))
            continue;
        closedir(stream);
    }
    return true;
}

void li_image_cache_store(const struct li_load_options *options, const struct li_policy *policy)
{
    AUTO_ENTRY entry;
    if (entry_start(&entry, options) &&
        store(&entry, options->cache_directory, li_policy_image(policy)))
        return;
    struct li_diagnostic warning = {.severity = LI_SEVERITY_WARNING,
                                    .code = LI_CODE_CACHE,
                                    .message = li_text_string(&entry.problem),
                                    .file = options->cache_directory};
    if (options->reporter.report)
        options->reporter.report(options->reporter.context, &warning);
}
