/* A thread that has the kernel let go of what it should no longer cache. */
#ifndef GUARD_MOUNTING_UPKEEP_H
#define GUARD_MOUNTING_UPKEEP_H

int upkeep_start(void);

#endif
