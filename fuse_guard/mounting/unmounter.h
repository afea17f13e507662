/*
 * A process that does nothing but unmount when told, so that the one that serves users need not
 * keep the right to. If the guard dies instead, it exits and the mount stays closed.
 */
#ifndef GUARD_MOUNTING_UNMOUNTER_H
#define GUARD_MOUNTING_UNMOUNTER_H

#include <fuse_lowlevel.h>
#include <stdbool.h>

/* Call it once mounted, before starting a thread. */
int unmounter_start(struct fuse_session *session);

/* Does nothing if none was started. */
void unmounter_finish(bool should_unmount);

#endif
