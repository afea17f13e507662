/* From a call to a query, and from the verdict to a yes or a no. */
#ifndef GUARD_JUDGING_JUDGE_H
#define GUARD_JUDGING_JUDGE_H

#include "fuse_guard/judging/call.h"
#include "fuse_guard/tree/handles.h"
#include "fuse_guard/tree/object.h"

enum move_kind {
    MOVE_RENAME,
    MOVE_EXCHANGE,
    MOVE_LINK
};

struct move {
    enum move_kind kind;
    const char *from, *to;
};

struct question {
    enum li_action action;
    const char *path;
    const struct stat *file;  /* what is really there; NULL to look if a rule asks */
    int descriptor;           /* where to look, if above 0 */
    const struct node *node;  /* that `path` is from, if any */
    bool creating;            /* nothing is there yet, and the caller will own it */
    const struct move *after; /* if set, rules see the tree as this move will leave it */
};

/* Logs nothing. The decision lasts until this thread's next question. */
bool judge_ask(const struct call *call, const struct question *question,
               struct li_decision *decision);

/* Logs a refusal. Returns EACCES, or 0 if the mount is permissive. */
int judge_refuse(const struct call *call, const struct question *question,
                 const struct li_decision *decision, const char *gained_at);

/* Each returns 0 or EACCES. The first logs as the audit level says, the second only refusals. */
int judge(const struct call *call, const struct question *question);
int judge_again(const struct call *call, const struct question *question);

/* An object that is only a name is judged as being made. */
int judge_object(const struct call *call, enum li_action action, const struct object *object);
bool judge_would_allow(const struct call *call, enum li_action action, const struct object *object);

/* With check=io, whether the opener may still do that to an open file. Each is a whole call. */
int judge_handle(fuse_req_t request, const struct handle *handle, enum li_action action);
bool judge_would_allow_handle(const struct handle *handle, enum li_action action);

#endif
