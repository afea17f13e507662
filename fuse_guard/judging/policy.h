/* The policy in force, and the thread that replaces it on an edit or SIGHUP. */
#ifndef GUARD_JUDGING_POLICY_H
#define GUARD_JUDGING_POLICY_H

#include "engine/lithium.h"

/* Keeps SIGHUP for the watcher. Call it first of all. */
void policy_block_reload_signal(void);

/* The first load. False after logging why it failed. */
bool policy_load(void);

int policy_start_watching(void);

/* Returns once every SIGHUP that was sent before the call has had its effect. */
void policy_await_reload(void);

/* Retained; NULL if none has loaded yet. `generation` changes with each reload and SIGHUP. */
struct li_policy *policy_acquire(uint64_t *generation);

#endif
