/* The rules for giving a file a new name, alone or with all that is below it. */
#ifndef GUARD_JUDGING_MOVES_H
#define GUARD_JUDGING_MOVES_H

#include "fuse_guard/judging/judge.h"

/*
 * Whether `file` may get the path of `destination`, in one direction of a rename or exchange, or
 * by a link. Returns EXDEV where it must be copied instead, as a directory too large to check.
 */
int judge_move(const struct call *call, enum move_kind kind, const struct object *file,
               const struct object *destination);

/*
 * Editors save by renaming a new file over the old. For a caller who may not delete the old one
 * but could have copied onto it, that is an edit: the new file must then take the old one's place
 * in all but its content.
 */
bool move_is_edit(const struct call *call, const struct object *file,
                  const struct object *replaced);
int judge_edit(const struct call *call, const struct object *file, const struct object *replaced);

#endif
