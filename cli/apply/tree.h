/* Work on whole directories. Each function returns false after reporting. */
#ifndef CLI_APPLY_TREE_H
#define CLI_APPLY_TREE_H

#include <fts.h>
#include <stdbool.h>

#include "cli/common/strings.h"

/* Reports "cannot VERB PATH" with errno's reason. */
bool cannot(const char *verb, const char *path);

/* Visits all that is at `top`, if anything, until `visit` returns false. */
typedef bool tree_visitor(void *context, const FTSENT *entry);
bool walk_tree(const char *top, tree_visitor *visit, void *context);

/* The same for one who only looks, and so may pass over what is closed to them. */
bool walk_readable_tree(const char *top, tree_visitor *visit, void *context);

bool remove_tree(const char *top);

/* Removes what is in the directory, but for the file `spared` at its top. */
bool empty_directory(const char *top, const char *spared);

/* Gives `copy`, which may exist, the directories of `top` and links to its files, durably. */
bool link_tree(const char *top, const char *copy);

/*
 * The same, but with files of its own, which no edit of the originals can reach. Owners and modes
 * stay, and so does any lack of trust. `only`, unless it is NULL, is the sorted paths to copy.
 */
bool copy_tree(const char *top, const char *copy, const li_strings *only);

/* Writes what the file `source` holds to `out`, which is the file `copy`. */
bool copy_bytes(const char *source, int out, const char *copy);

/* Makes the folders on the way to `path` that lie below `top`, which exists. */
bool make_folders_for(const char *path, const char *top);

/* Gives the existing `copy` the same ACL, or none. False with errno, and no report. */
bool copy_acl(const char *path, const char *copy);

bool sync_path(const char *path);

#endif
