/*
 * What the kernel's protocol offers and libfuse 3.14 has no interface for: passthrough, shared
 * mappings of direct I/O files, leaving set-id bits to us, and pruning. Each is used only if the
 * running kernel has it.
 */
#ifndef GUARD_MOUNTING_WIRE_H
#define GUARD_MOUNTING_WIRE_H

#include <fuse_lowlevel.h>
#include <stdbool.h>

int wire_attach(struct fuse_session *mounted);

/* The id by which opens can pass through to `descriptor`'s file; 0 where they cannot. */
int wire_open_backing(int descriptor, bool is_writable);
void wire_close_backing(int id);

/* Makes this thread's next reply, which must be to an open or a create, pass through to `id`. */
void wire_pass_through(int id);

/* Asks the kernel to forget those of `nodes` that nobody is using. */
void wire_prune(const uint64_t *nodes, size_t count);

/* The first never waits. The second waits for requests, so no worker may call it. */
void wire_drop_attributes(fuse_ino_t node);
void wire_drop_pages(fuse_ino_t node);

#endif
