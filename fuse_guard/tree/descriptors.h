/* Shares out the descriptors that outlive a request, so that no user can take them all. */
#ifndef GUARD_TREE_DESCRIPTORS_H
#define GUARD_TREE_DESCRIPTORS_H

#include <stdbool.h>
#include <sys/types.h>

/* Raises the process's limit as far as it may. */
void descriptors_start(void);

/* How many are set aside for the guard's own work. */
size_t descriptors_for_workers(void);

bool descriptors_take(uid_t user);
void descriptors_return(uid_t user);

#endif
