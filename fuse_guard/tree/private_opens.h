/*
 * The kernel lets a descriptor that was opened to read and write map its file, and asks nobody. So
 * one that is allowed less, as to read and append, gets a private node: its mappings neither see
 * nor change the pages of others, and reach the file only through requests that are judged.
 *
 * A create can answer with such a node. An open names its node already, so it is asked for and
 * fails with ESTALE; the kernel then looks the name up again and repeats the open, once.
 */
#ifndef GUARD_TREE_PRIVATE_OPENS_H
#define GUARD_TREE_PRIVATE_OPENS_H

#include "fuse_guard/tree/nodes.h"

/* From the first until the second, this caller's lookups of that file are to give private ones. */
void private_open_expect(const struct fuse_ctx *caller, const struct identity *file);
void private_open_arrived(const struct fuse_ctx *caller);
bool private_open_is_expected(const struct fuse_ctx *caller, const struct identity *file);

/* Turns an entry that has been counted into one for a private node. Failure uncounts it. */
int private_open_enter(struct fuse_entry_param *entry, uid_t user);

#endif
