/*
 * Reads the files of a policy and keeps a manifest of them, by which a later process can tell
 * whether it would read exactly the same.
 */
#ifndef LI_SYSTEM_SOURCES_H
#define LI_SYSTEM_SOURCES_H

#include "engine/base/arena.h"
#include "engine/base/text.h"
#include "engine/lithium.h"

/* Zeroed, it has read nothing. */
struct li_sources {
    bool require_trust;
    size_t bytes_read, files_read; /* held within engine/limits.h */
    struct li_text manifest;       /* pointer-free */
};

struct li_source {
    bool is_directory;
    dev_t device; /* with the inode, tells a file that is reached twice */
    ino_t inode;
    const char *bytes; /* of a file; NUL-terminated */
    size_t length;
    const char **paths; /* of a directory's policy files, in byte order */
    size_t path_count;
};

/*
 * Reads a regular file, or lists a directory's *.li files, into `arena`. Unless it returns
 * LI_FOUND, `problem` says why. An absent file is recorded too, so that its arrival is noticed.
 */
enum li_lookup li_sources_read(struct li_sources *sources, const char *path, struct li_arena *arena,
                               struct li_source *source, struct li_text *problem);
void li_sources_free(struct li_sources *sources);

bool li_manifest_is_current(const void *manifest, size_t length, bool require_trust);

#endif
