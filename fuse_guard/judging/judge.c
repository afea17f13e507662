#include "fuse_guard/judging/judge.h"

#include "engine/system/state/state.h"
#include "fuse_guard/judging/accounts.h"
#include "fuse_guard/judging/lookup_cache.h"
#include "fuse_guard/logs/audit.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/threads.h"

static pthread_key_t decider_key;
static bool has_decider_key;

static void free_decider(void *decider)
{
    li_decider_free(decider);
}

static void make_decider_key(void)
{
    has_decider_key = pthread_key_create(&decider_key, free_decider) == 0;
}

static struct li_decider *thread_decider(uint64_t generation)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local struct li_decider *decider;
    static _Thread_local uint64_t decider_generation;
    if (!decider) {
        pthread_once(&once, make_decider_key);
        decider = li_decider_new(&accounts_provider, DECIDER_MEMORY_MS);
        if (has_decider_key)
            pthread_setspecific(decider_key, decider);
    } else if (decider_generation != generation) {
        li_decider_forget(decider);
    }
    decider_generation = generation;
    lookup_cache_begin_decision(generation);
    return decider;
}

static enum li_verdict query(const struct call *call, const struct question *question,
                             enum li_action action, struct answer *answer)
{
    *answer = (struct answer){.action = action, .creating = question->creating};
    struct li_decider *decider = thread_decider(call->generation);
    if (!decider || !call->policy) {
        answer->decision.problem = decider ? "no policy has loaded" : "out of memory";
        return LI_ERROR;
    }
    /* Decisions are remembered by where their grants came from, so this stays in one place. */
    static _Thread_local struct li_store store;
    store = (struct li_store){.directory = options.state};
    struct li_request request = {.uid = call->uid,
                                 .action = action,
                                 .object = question->path,
                                 .share = options.share,
                                 .state = li_store_state(&store),
                                 .files = question_files(question),
                                 .creating = question->creating};
    enum li_verdict verdict = li_decide(decider, call->policy, &request, &answer->decision);
    li_store_free(&store);
    return verdict;
}

static bool is_yes(enum li_verdict verdict)
{
    return verdict == LI_PERMITTED || (verdict == LI_UNREGULATED && options.allow_unregulated);
}

/* Only a rule grants `append`: unregulated=allow must not get round a forbid of `write`. */
static bool ask_action(const struct call *call, const struct question *question,
                       struct answer *answer)
{
    if (question->action != LI_APPEND)
        return is_yes(query(call, question, question->action, answer));
    enum li_verdict writing = query(call, question, LI_WRITE, answer);
    if (is_yes(writing) || !call_policy_uses(call, LI_NAMES_APPEND))
        return is_yes(writing);
    enum li_verdict appending = query(call, question, LI_APPEND, answer);
    if (appending == LI_UNREGULATED && writing != LI_UNREGULATED)
        query(call, question, LI_WRITE, answer); /* whose refusal has the reason */
    return appending == LI_PERMITTED;
}

/* A file is still being made while its creator owns it, and could make it where it now is. */
static bool ask_as_creator(const struct call *call, const struct question *question,
                           struct answer *answer)
{
    struct status status;
    if (backing_status(question->descriptor, "", &status) != 0 || status.stat.st_uid != call->uid)
        return false;
    struct question making = {.action = question->action,
                              .path = question->path,
                              .node = question->node,
                              .creating = true};
    return is_yes(query(call, &making, LI_CREATE, answer)) && ask_action(call, &making, answer);
}

bool judge_ask(const struct call *call, const struct question *question, struct answer *answer)
{
    bool is_allowed = ask_action(call, question, answer);
    if (is_allowed || !question->by_creator)
        return is_allowed;
    /* A refusal is told of the file as it is. */
    return ask_as_creator(call, question, answer) || ask_action(call, question, answer);
}

bool judge_permits(const struct call *call, enum li_action action, const struct object *object)
{
    struct question question = question_about(action, object);
    return judge_ask(call, &question, &(struct answer){0});
}

bool judge_would_allow(const struct call *call, enum li_action action, const struct object *object)
{
    return call_is_permissive(call) || judge_permits(call, action, object);
}

static struct audit_event event_of(const struct call *call, const struct question *question,
                                   const struct answer *answer)
{
    return (struct audit_event){.uid = call->uid,
                                .pid = call->pid,
                                .action = answer->action,
                                .path = question->path,
                                .creating = answer->creating && answer->action != LI_CREATE,
                                .decision = &answer->decision};
}

int judge_refuse(const struct call *call, const struct question *question,
                 const struct answer *answer, const char *gained_at)
{
    struct audit_event event = event_of(call, question, answer);
    event.gained_at = gained_at;
    event.is_refusal = true;
    event.is_allowed = call_is_permissive(call);
    audit(&event);
    return event.is_allowed ? 0 : EACCES;
}

int judge_restrict(const struct call *call, enum li_action action, const struct object *object,
                   const char *restriction)
{
    struct question question = question_about(action, object);
    struct answer answer;
    judge_ask(call, &question, &answer);
    struct audit_event event = event_of(call, &question, &answer);
    event.restriction = restriction;
    event.is_refusal = true;
    audit(&event);
    return EPERM;
}

int judge(const struct call *call, const struct question *question)
{
    struct answer answer;
    if (!judge_ask(call, question, &answer))
        return judge_refuse(call, question, &answer, NULL);
    struct audit_event event = event_of(call, question, &answer);
    event.is_allowed = true;
    audit(&event);
    return 0;
}

int judge_object(const struct call *call, enum li_action action, const struct object *object)
{
    struct question question = question_about(action, object);
    return judge(call, &question);
}

int judge_again(const struct call *call, const struct question *question)
{
    struct answer answer;
    return judge_ask(call, question, &answer) ? 0 : judge_refuse(call, question, &answer, NULL);
}

/* Without a request nobody is being refused, so nothing is logged. */
int judge_handle(fuse_req_t request, const struct handle *handle, enum li_action action)
{
    if (!options.check_io && handle->granted & ACTION_BIT(action))
        return 0;
    AUTO_CALL call;
    LI_AUTO_TEXT path = {0};
    int error = call_begin(&call, request, CALL_JUDGES);
    if (error || (error = node_locate(handle->node, &path, NULL)))
        return error;
    call.uid = handle->opener.uid;
    struct question question = {action, path.items, .descriptor = handle->descriptor,
                                .node = handle->node,
                                .by_creator = handle->is_creator && action != handle->reading};
    if (request)
        return judge_again(&call, &question);
    return call_is_permissive(&call) || judge_ask(&call, &question, &(struct answer){0}) ? 0
                                                                                         : EACCES;
}

bool judge_would_allow_handle(const struct handle *handle, enum li_action action)
{
    return judge_handle(NULL, handle, action) == 0;
}
