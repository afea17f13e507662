/* What the guard asks the policy, and the files as that question's rules are to see them. */
#ifndef GUARD_JUDGING_QUESTION_H
#define GUARD_JUDGING_QUESTION_H

#include "engine/lithium.h"
#include "fuse_guard/tree/object.h"

enum move_kind {
    MOVE_RENAME,
    MOVE_EXCHANGE,
    MOVE_LINK
};

struct move {
    enum move_kind kind;
    const char *from, *to;
    int displaced; /* the file that is at `to` now, if above 0 */
};

struct question {
    enum li_action action; /* LI_APPEND asks whether the caller may write or else append */
    const char *path;
    const struct stat *file;  /* what is really there; NULL to look if a rule asks */
    int descriptor;           /* where to look, if above 0 */
    const struct node *node;  /* that `path` is from, if any */
    bool creating;            /* nothing is there yet, and the caller will own it */
    bool by_creator;          /* the caller still holds the descriptor that made the file */
    const struct move *after; /* if set, rules see the tree as this move will leave it */
};

/* An object that is only a name is taken as being made. */
struct question question_about(enum li_action action, const struct object *object);

/* Valid as long as the question is. */
struct li_files question_files(const struct question *question);

#endif
