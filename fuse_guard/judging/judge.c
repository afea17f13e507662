#include "fuse_guard/judging/judge.h"

#include <string.h>

#include "engine/system/descriptor.h"
#include "engine/values/path.h"
#include "fuse_guard/logs/audit.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/threads.h"

enum {
    MEMORY_MS = 1000 /* for which a user's groups are believed */
};

static pthread_key_t decider_key;
static bool has_session_key;

static void free_decider(void *decider)
{
    li_decider_free(decider);
}

static void make_session_key(void)
{
    has_session_key = pthread_key_create(&decider_key, free_decider) == 0;
}

static struct li_decider *thread_decider(uint64_t generation)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local struct li_decider *decider;
    static _Thread_local uint64_t decider_generation;
    if (!decider) {
        pthread_once(&once, make_session_key);
        decider = li_decider_new(&li_nss_provider, MEMORY_MS);
        if (has_session_key)
            pthread_setspecific(decider_key, decider);
    } else if (decider_generation != generation) {
        li_decider_forget(decider);
    }
    decider_generation = generation;
    return decider;
}

static int status_at(const char *path, struct status *status)
{
    LI_AUTO_CLOSE descriptor = backing_open(path);
    return descriptor < 0 ? -descriptor : backing_status(descriptor, "", status);
}

/* Of what will be at `path` after the move, wherever that is now. */
static int status_after(const struct move *move, const char *path, struct status *status)
{
    LI_AUTO_TEXT present = {0};
    if (li_path_is_under(path, move->to))
        li_text_format(&present, "%s%s", move->from, path + strlen(move->to));
    else if (move->kind == MOVE_LINK || !li_path_is_under(path, move->from))
        return status_at(path, status);
    else if (move->kind == MOVE_EXCHANGE)
        li_text_format(&present, "%s%s", move->to, path + strlen(move->from));
    else
        return ENOENT;
    return present.failed ? ENOMEM : status_at(present.items, status);
}

/* A name that was removed keeps its path, but anyone may have made new directories along that. */
static int status_above(const struct question *question, const char *path, struct status *status)
{
    size_t steps = 0;
    for (const char *rest = question->path + (path[1] ? strlen(path) : 0); *rest; rest++)
        steps += *rest == '/';
    int error = status_at(path, status);
    return error || node_descends_from(question->node, steps, &status->identity) ? error : ESTALE;
}

static int status_for(const struct question *question, const char *path, struct status *status)
{
    if (strcmp(path, question->path) == 0) {
        if (question->creating)
            return ENOENT;
        if (question->file) {
            status->stat = *question->file;
            return 0;
        }
        if (question->descriptor > 0)
            return backing_status(question->descriptor, "", status);
    } else if (question->node && li_path_is_under(question->path, path)) {
        return status_above(question, path, status);
    }
    return question->after ? status_after(question->after, path, status) : status_at(path, status);
}

static enum li_lookup find_owner(void *question, const char *path, uid_t *uid, gid_t *gid)
{
    struct status status = {0};
    int error = status_for(question, path, &status);
    *uid = status.stat.st_uid;
    *gid = status.stat.st_gid;
    if (error == ENOENT || error == ENOTDIR)
        return LI_ABSENT;
    return error ? LI_LOOKUP_FAILED : LI_FOUND;
}

bool judge_ask(const struct call *call, const struct question *question,
               struct li_decision *decision)
{
    struct li_decider *decider = thread_decider(call->generation);
    if (!decider || !call->policy) {
        *decision =
            (struct li_decision){.problem = decider ? "no policy has loaded" : "out of memory"};
        return false;
    }
    struct li_request request = {.uid = call->uid,
                                 .action = question->action,
                                 .object = question->path,
                                 .share = options.share,
                                 .files = {find_owner, (void *)question},
                                 .creating = question->creating};
    enum li_verdict verdict = li_decide(decider, call->policy, &request, decision);
    return verdict == LI_PERMITTED || (verdict == LI_UNREGULATED && options.allow_unregulated);
}

static bool is_permissive(const struct call *call)
{
    return options.permissive && call->policy;
}

static struct audit_event event_of(const struct call *call, const struct question *question,
                                   const struct li_decision *decision)
{
    return (struct audit_event){.uid = call->uid,
                                .pid = call->pid,
                                .action = question->action,
                                .path = question->path,
                                .decision = decision,
                                .is_allowed = true};
}

int judge_refuse(const struct call *call, const struct question *question,
                 const struct li_decision *decision, const char *gained_at)
{
    struct audit_event event = event_of(call, question, decision);
    event.gained_at = gained_at;
    event.is_refusal = true;
    event.is_allowed = is_permissive(call);
    audit(&event);
    return event.is_allowed ? 0 : EACCES;
}

int judge(const struct call *call, const struct question *question)
{
    struct li_decision decision;
    if (!judge_ask(call, question, &decision))
        return judge_refuse(call, question, &decision, NULL);
    struct audit_event event = event_of(call, question, &decision);
    audit(&event);
    return 0;
}

int judge_again(const struct call *call, const struct question *question)
{
    struct li_decision decision;
    return judge_ask(call, question, &decision) ? 0 : judge_refuse(call, question, &decision, NULL);
}

static struct question question_about(enum li_action action, const struct object *object)
{
    bool is_there = object->descriptor >= 0;
    return (struct question){.action = action,
                             .path = object->path.items,
                             .file = is_there ? &object->status.stat : NULL,
                             .node = object->node,
                             .creating = !is_there};
}

static bool would_allow(const struct call *call, const struct question *question)
{
    struct li_decision decision;
    return is_permissive(call) || judge_ask(call, question, &decision);
}

int judge_object(const struct call *call, enum li_action action, const struct object *object)
{
    struct question question = question_about(action, object);
    return judge(call, &question);
}

bool judge_would_allow(const struct call *call, enum li_action action, const struct object *object)
{
    struct question question = question_about(action, object);
    return would_allow(call, &question);
}

/* Without a request nobody is being refused, so nothing is logged. */
int judge_handle(fuse_req_t request, const struct handle *handle, enum li_action action)
{
    if (!options.check_io)
        return 0;
    AUTO_CALL call;
    LI_AUTO_TEXT path = {0};
    int error = call_begin(&call, request, CALL_JUDGES);
    if (error || (error = node_locate(handle->node, &path, NULL)))
        return error;
    call.uid = handle->opener.uid;
    struct question question = {action, path.items, .descriptor = handle->descriptor,
                                .node = handle->node};
    if (!request)
        return would_allow(&call, &question) ? 0 : EACCES;
    return judge_again(&call, &question);
}

bool judge_would_allow_handle(const struct handle *handle, enum li_action action)
{
    return judge_handle(NULL, handle, action) == 0;
}
