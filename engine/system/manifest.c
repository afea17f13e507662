#include "engine/system/manifest.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <time.h>

#include "engine/base/hash.h"
#include "engine/system/descriptor.h"
#include "engine/system/finder.h"
#include "engine/system/listing.h"

enum {
    SETTLING_MS = 2000, /* well over a tick, a slow write, or a file server's skew */
    MS_PER_SECOND = 1000,
    NS_PER_MS = 1000000,
    LONG_SECONDS = 1 << 30
};

/* A manifest is a series of records, each followed by its NUL-terminated path. */
struct reader {
    const char *next;
    size_t left;
    struct li_record record;
    const char *path;
};

struct li_stamp li_stamp_of(const struct stat *status)
{
    return (struct li_stamp){
        .mode = status->st_mode,
        .device = status->st_dev,
        .inode = status->st_ino,
        .size = (uint64_t)status->st_size,
        .changed_seconds = status->st_ctim.tv_sec,
        .changed_nanoseconds = status->st_ctim.tv_nsec,
        .modified_seconds = status->st_mtim.tv_sec,
        .modified_nanoseconds = status->st_mtim.tv_nsec,
    };
}

bool li_stamps_equal(const struct li_stamp *left, const struct li_stamp *right)
{
    return memcmp(left, right, sizeof *left) == 0;
}

/* Negative for a change that is dated in the future. */
static int64_t age_ms(const struct li_stamp *stamp)
{
    struct timespec now = {0};
    int64_t seconds = 0;
    if (clock_gettime(CLOCK_REALTIME, &now) != 0 ||
        __builtin_sub_overflow(now.tv_sec, stamp->changed_seconds, &seconds) ||
        seconds < -LONG_SECONDS)
        return -1;
    if (seconds > LONG_SECONDS)
        return INT64_MAX;
    return seconds * MS_PER_SECOND + (now.tv_nsec - stamp->changed_nanoseconds) / NS_PER_MS;
}

/* A whole second may be no real time: reproducible system images give all versions the same. */
bool li_stamp_is_settled(const struct li_stamp *stamp)
{
    return stamp->changed_nanoseconds != 0 && age_ms(stamp) > SETTLING_MS;
}

void li_manifest_add(struct li_text *manifest, const char *path, const struct li_record *record)
{
    li_text_bytes(manifest, record, sizeof *record);
    li_text_bytes(manifest, path, strlen(path) + 1);
}

/* False at the end, where nothing is left unless the manifest is damaged. */
static bool read_record(struct reader *reader)
{
    if (reader->left <= sizeof reader->record)
        return false;
    reader->path = reader->next + sizeof reader->record;
    const char *end = memchr(reader->path, '\0', reader->left - sizeof reader->record);
    if (!end)
        return false;
    memcpy(&reader->record, reader->next, sizeof reader->record);
    reader->left -= (size_t)(end + 1 - reader->next);
    reader->next = end + 1;
    return true;
}

static bool has_bytes(int file, const struct li_record *record)
{
    size_t size = (size_t)record->stamp.size;
    char *bytes = malloc(size + 1);
    bool same = bytes && li_read_fully(file, bytes, size + 1) == (ssize_t)size &&
                li_hash(bytes, size, 0) == record->contents;
    free(bytes);
    return same;
}

static bool has_listing(int *directory, const struct li_record *record, struct li_text *problem)
{
    struct li_arena arena = {0};
    struct li_listing listing = {0};
    bool same = li_list_policy_files(directory, "", &arena, &listing, problem) &&
                listing.hash == record->contents;
    li_arena_free(&arena);
    return same;
}

static enum li_currency check_record(struct li_finder *finder, const char *path,
                                     const struct li_record *record)
{
    LI_AUTO_TEXT problem = {0};
    struct stat status;
    enum li_lookup found = li_find(finder, path, &status, &problem);
    if (found != LI_FOUND)
        return found == LI_ABSENT && !record->stamp.mode ? LI_CURRENT : LI_STALE;

    struct li_stamp stamp = li_stamp_of(&status);
    bool same_stamp = li_stamps_equal(&stamp, &record->stamp);
    if (same_stamp && record->is_settled)
        return LI_CURRENT;
    /* A directory also changes when files that are no part of the policy come and go. */
    bool is_directory = S_ISDIR(status.st_mode) && S_ISDIR(record->stamp.mode);
    if (!same_stamp && !is_directory)
        return LI_STALE;

    bool is_settled = li_stamp_is_settled(&stamp);
    LI_AUTO_CLOSE file = li_open_found(finder, &status, &problem);
    if (file < 0 ||
        !(is_directory ? has_listing(&file, record, &problem) : has_bytes(file, record)))
        return LI_STALE;
    return is_settled ? LI_RENEWABLE : LI_CURRENT;
}

enum li_currency li_manifest_check(const void *manifest, size_t length, bool require_trust)
{
    LI_AUTO_FINDER finder = li_finder_new(require_trust);
    struct reader reader = {.next = manifest, .left = length};
    enum li_currency whole = LI_CURRENT;
    while (whole != LI_STALE && read_record(&reader)) {
        enum li_currency part = check_record(&finder, reader.path, &reader.record);
        if (part != LI_CURRENT)
            whole = part;
    }
    return reader.left ? LI_STALE : whole;
}

/* Their clients refuse every lease that the server has not delegated, with or without a writer. */
static bool is_on_network(int file)
{
    static const uint32_t nfs = 0x6969, cifs = 0xff534d42, smb2 = 0xfe534d42;
    struct statfs system;
    if (fstatfs(file, &system) != 0)
        return false;
    uint32_t type = (uint32_t)system.f_type;
    return type == nfs || type == cifs || type == smb2;
}

/* The kernel grants no read lease on a file that is open for writing. */
static bool has_writer(const char *path)
{
    LI_AUTO_FINDER finder = li_finder_new(false);
    LI_AUTO_TEXT problem = {0};
    struct stat status;
    if (li_find(&finder, path, &status, &problem) != LI_FOUND)
        return problem.failed || finder.name.failed;
    LI_AUTO_CLOSE file = li_open_found(&finder, &status, &problem);

    /* A writer who arrives before the close would send SIGIO, which kills. SIGURG is ignored. */
    return file >= 0 && fcntl(file, F_SETSIG, SIGURG) == 0 &&
           fcntl(file, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN && !is_on_network(file);
}

const char *li_manifest_unfinished(const void *manifest, size_t length, unsigned quiet_ms)
{
    struct reader reader = {.next = manifest, .left = length};
    while (read_record(&reader)) {
        int64_t age = age_ms(&reader.record.stamp);
        if ((age >= 0 && age < quiet_ms) ||
            (S_ISREG(reader.record.stamp.mode) && has_writer(reader.path)))
            return reader.path;
    }
    return NULL;
}
