/*
 * When a file was made, as `created` gives it: its birth time, which no call can set. A file that
 * replaced an older one bears that one's time in an attribute that the mount does not show.
 */
#ifndef GUARD_TREE_BIRTHS_H
#define GUARD_TREE_BIRTHS_H

#include <stdint.h>

#define BIRTH_XATTR "user.lithium.created"

/* In seconds since the epoch. Fails with ENODATA where the file system does not record it. */
int birth_of(int descriptor, int64_t *time);

/* Makes `heir` as old as `replaced`, unless it is older already. */
int birth_inherit(int heir, int replaced);

#endif
