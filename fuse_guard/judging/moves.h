/* The rules for giving a file a new name, which must gain the caller nothing. */
#ifndef GUARD_JUDGING_MOVES_H
#define GUARD_JUDGING_MOVES_H

#include "fuse_guard/judging/judge.h"

/*
 * Whether `file` may get the path of `destination`, in one direction of a rename or exchange, or
 * by a link. Returns EXDEV for a directory that holds too much to check.
 */
int judge_move(const struct call *call, enum move_kind kind, const struct object *file,
               const struct object *destination);

#endif
