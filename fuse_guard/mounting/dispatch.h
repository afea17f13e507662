/*
 * Which worker takes the next request. Waking a thread costs more than most requests do, so while
 * one process at a time is calling, one worker serves it and polls briefly between requests; a
 * second stands by in case a request turns out to be slow. With several callers all workers read,
 * if there are cores for them or the requests wait for a disk.
 */
#ifndef GUARD_MOUNTING_DISPATCH_H
#define GUARD_MOUNTING_DISPATCH_H

#include <sys/types.h>

void dispatch_start(void);

/* Like read. The thread may be cancelled while it waits. */
ssize_t dispatch_read(int device, void *buffer, size_t size);

#endif
