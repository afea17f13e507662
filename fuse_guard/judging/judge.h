/* From a call to a query, and from the verdict to a yes or a no. */
#ifndef GUARD_JUDGING_JUDGE_H
#define GUARD_JUDGING_JUDGE_H

#include "fuse_guard/judging/call.h"
#include "fuse_guard/judging/question.h"
#include "fuse_guard/tree/handles.h"

/* A question may take several queries. This is the one that settled it. */
struct answer {
    enum li_action action;
    bool creating;
    struct li_decision decision; /* lasts until this thread's next question */
};

/* These log nothing, and tell what the policy says even where the mount is permissive. */
bool judge_ask(const struct call *call, const struct question *question, struct answer *answer);
bool judge_permits(const struct call *call, enum li_action action, const struct object *object);

/* Logs nothing, and is true where the mount is permissive. */
bool judge_would_allow(const struct call *call, enum li_action action, const struct object *object);

/* Logs a refusal. Returns EACCES, or 0 if the mount is permissive. */
int judge_refuse(const struct call *call, const struct question *question,
                 const struct answer *answer, const char *gained_at);

/* Logs that the guard itself refuses, whatever the policy says. Returns EPERM. */
int judge_restrict(const struct call *call, enum li_action action, const struct object *object,
                   const char *restriction);

/* Each returns 0 or EACCES. judge_again logs only refusals, the others as the audit level says. */
int judge(const struct call *call, const struct question *question);
int judge_object(const struct call *call, enum li_action action, const struct object *object);
int judge_again(const struct call *call, const struct question *question);

/* Whether the opener may do that to an open file. Each is a whole call. */
int judge_handle(fuse_req_t request, const struct handle *handle, enum li_action action);
bool judge_would_allow_handle(const struct handle *handle, enum li_action action);

#endif
