/*
 * A change of a file's name or group may give the caller no right that they lacked, unless they
 * could have had as much by copying the file and deleting it.
 */
#ifndef GUARD_JUDGING_GAINS_H
#define GUARD_JUDGING_GAINS_H

#include "fuse_guard/judging/judge.h"

/*
 * The questions are about one file, before and after a move. Returns 0, EACCES after logging the
 * gain, or EXDEV where only a real copy will do, which mv(1) then makes.
 */
int gains_judge_move(const struct call *call, struct question before, struct question after);

/* Whether the policy and the file's mode both let the caller read it, or write it too. */
bool gains_may_read(const struct call *call, const struct object *file);
bool gains_may_edit(const struct call *call, const struct object *file);

/* Whether the caller's giving `file` to `group` would open nothing to anyone that a copy would not.
 */
bool gains_may_regroup(const struct call *call, const struct object *file, gid_t group);

#endif
