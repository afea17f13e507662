/*
 * What differs between versions of libfuse and of the kernel's protocol: passthrough, shared
 * mappings of direct I/O files, leaving set-id bits to us, and pruning.
 *
 * From 3.17 libfuse agrees on the first three with the kernel. From 3.14 it lets us see and amend
 * the messages, so we do. Before that the guard serves without them.
 */
#ifndef GUARD_MOUNTING_WIRE_H
#define GUARD_MOUNTING_WIRE_H

#include <fuse_lowlevel.h>
#include <stdbool.h>

int wire_attach(struct fuse_session *mounted);

/* Adds to what `connection` wants those of these features that the kernel has. */
void wire_negotiate(struct fuse_conn_info *connection);

/* The id by which opens can pass through to `descriptor`'s file; 0 where they cannot. */
int wire_open_backing(int descriptor, bool is_writable);
void wire_close_backing(int id);

/* Makes the open that this thread answers next, with `file`, pass through to `id`. */
void wire_pass_through(struct fuse_file_info *file, int id);

/* Asks the kernel to forget those of `nodes` that nobody is using. */
void wire_prune(const uint64_t *nodes, size_t count);

/* The first never waits. The second waits for requests, so no worker may call it. */
void wire_drop_attributes(fuse_ino_t node);
void wire_drop_pages(fuse_ino_t node);

#endif
