/* Paths as text. A normal path is absolute, with no empty, "." or ".." component. */
#ifndef LI_VALUES_PATH_H
#define LI_VALUES_PATH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Drops doubled and trailing slashes in place. Returns NULL, or why that cannot make it normal. */
const char *li_path_normalise(char *path);
bool li_path_is_normal(const char *path);

/* Without the /dev/ that some programs put before it. */
const char *li_terminal_name(const char *terminal);

/* The rest take normal paths. */
bool li_path_is_under(const char *path, const char *directory);

/* The length of the prefix that is its parent; 0 for the root, which has none. */
size_t li_path_parent(const char *path);

/* Component `number`, from 1, and its length; NULL where the path has none. */
const char *li_path_segment(const char *path, int64_t number, size_t *length);

#endif
