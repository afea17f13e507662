/*
 * A manifest records each source as it was read. Any change to a file moves its ctime, except one
 * in the same clock tick as the last. So a source that had settled is known by its status alone,
 * and one that was still fresh by its contents too.
 */
#ifndef LI_SYSTEM_MANIFEST_H
#define LI_SYSTEM_MANIFEST_H

#include <stdint.h>
#include <sys/stat.h>

#include "engine/base/text.h"

/* All zero for an absent file. */
struct li_stamp {
    uint64_t mode, device, inode, size;
    int64_t changed_seconds, changed_nanoseconds, modified_seconds, modified_nanoseconds;
};

struct li_stamp li_stamp_of(const struct stat *status);
bool li_stamps_equal(const struct li_stamp *left, const struct li_stamp *right);

/* Whether any change from now on must give another stamp. Ask before reading the contents. */
bool li_stamp_is_settled(const struct li_stamp *stamp);

struct li_record {
    struct li_stamp stamp;
    uint64_t contents; /* the hash of a file's bytes, or of a directory's listing */
    uint64_t is_settled;
};

void li_manifest_add(struct li_text *manifest, const char *path, const struct li_record *record);

enum li_currency {
    LI_STALE,
    LI_CURRENT,
    LI_RENEWABLE, /* current, but a manifest made now would be cheaper to check */
};

enum li_currency li_manifest_check(const void *manifest, size_t length, bool require_trust);

/*
 * The path of a source that is open for writing or changed within `quiet_ms`, or NULL. Writers are
 * seen only where the caller may take a lease: it owns the file or has CAP_LEASE.
 */
const char *li_manifest_unfinished(const void *manifest, size_t length, unsigned quiet_ms);

#endif
