/*
 * Finds files, and can insist that they are trusted: that nobody but root and the effective user
 * could have written them, or changed what their path leads to.
 */
#ifndef LI_SYSTEM_FINDER_H
#define LI_SYSTEM_FINDER_H

#include <sys/stat.h>

#include "engine/base/text.h"
#include "engine/lithium.h"

/* It stays in the directory of the last file that it found, so a neighbour costs one call. */
struct li_finder {
    bool require_trust;
    uid_t user;
    int directory;        /* of the file that was found, or found absent */
    struct li_text name;  /* of that file, within the directory */
    struct li_text where; /* the directory's path, ending in a slash; empty before any walk */
    bool is_at_end;       /* `name` is the path's last component */
    bool is_shared;       /* the directory is sticky, and others can add to it */
};

struct li_finder li_finder_new(bool require_trust);
void li_finder_free(struct li_finder *finder);

#define LI_AUTO_FINDER __attribute__((cleanup(li_finder_free))) struct li_finder

/*
 * Follows an absolute path without opening what it names. Unless it returns LI_FOUND, it adds the
 * reason to `problem`.
 */
enum li_lookup li_find(struct li_finder *finder, const char *path, struct stat *status,
                       struct li_text *problem);

/*
 * Opens for reading the regular file or directory that was just found with `status`, which it then
 * takes afresh from the descriptor. -1, after adding the reason to `problem`.
 */
int li_open_found(const struct li_finder *finder, struct stat *status, struct li_text *problem);

/* Finds and opens a directory, and makes it first if it alone is missing. Fails likewise. */
int li_open_or_make_directory(struct li_finder *finder, const char *path, mode_t mode,
                              struct li_text *problem);

#endif
