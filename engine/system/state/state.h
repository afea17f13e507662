/* The grants and sessions that are kept in a state directory, as facts for a request. */
#ifndef LI_SYSTEM_STATE_STATE_H
#define LI_SYSTEM_STATE_STATE_H

#include "engine/lithium.h"

/*
 * Every question reads the directory afresh, without a lock, so threads may share the result.
 * `directory` is absolute, and must outlive it. A grant that has ended may already be forgotten,
 * so a request about the past can miss one.
 */
struct li_state li_state_in(const char *directory);

#endif
