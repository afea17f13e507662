/* Work on whole directories. Each function returns false after reporting. */
#ifndef CLI_APPLY_TREE_H
#define CLI_APPLY_TREE_H

#include <fts.h>
#include <stdbool.h>

/* Reports "cannot VERB PATH" with errno's reason. */
bool cannot(const char *verb, const char *path);

/* Visits all that is at `top`, if anything, until `visit` returns false. */
bool walk_tree(const char *top, bool (*visit)(void *context, const FTSENT *entry), void *context);

bool remove_tree(const char *top);

/* Removes what is in the directory, but for the file `spared` at its top. */
bool empty_directory(const char *top, const char *spared);

/* Gives `copy`, which may exist, the directories of `top` and links to its files, durably. */
bool link_tree(const char *top, const char *copy);

/* Gives the existing `copy` the same ACL, or none. False with errno, and no report. */
bool copy_acl(const char *path, const char *copy);

bool sync_path(const char *path);

#endif
