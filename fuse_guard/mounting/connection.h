/* The FUSE session: what is agreed with the kernel, and the workers that serve it. */
#ifndef GUARD_MOUNTING_CONNECTION_H
#define GUARD_MOUNTING_CONNECTION_H

#include <fuse_lowlevel.h>

/* NULL after logging why. `on_live` is called, by a worker, as the first request is answered. */
struct fuse_session *connection_mount(void (*on_live)(void));

/* Returns 0 once unmounted, the number of the signal that stopped it, or a negated error number. */
int connection_serve(struct fuse_session *session);

#endif
