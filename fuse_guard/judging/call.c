#include "fuse_guard/judging/call.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "fuse_guard/judging/policy.h"
#include "fuse_guard/logs/log.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/second_root.h"
#include "fuse_guard/threads.h"

/* A writer waits holding the turnstile, so that neither readers nor writers starve. */
static pthread_mutex_t turnstile = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t names = PTHREAD_RWLOCK_INITIALIZER;

/* Such a request may come from a thread that holds what the answer would have to wait for. */
static bool is_our_own(pid_t thread)
{
    static _Thread_local pid_t strangers[64];
    pid_t *known = &strangers[(size_t)thread % LI_COUNT(strangers)];
    if (thread == 0 || thread == *known)
        return false;
    if (tgkill(getpid(), thread, 0) == 0)
        return true;
    *known = thread;
    return false;
}

static void explain_own_request(void)
{
    log_message(LOG_ERR, "the guard cannot read its own files through its own mount; mount again, "
                         "or keep them elsewhere");
}

int call_begin(struct call *call, fuse_req_t request, enum call_kind kind)
{
    *call = (struct call){.request = request};
    if (request) {
        const struct fuse_ctx *caller = fuse_req_ctx(request);
        call->uid = caller->uid;
        call->gid = caller->gid;
        call->pid = caller->pid;
    }
    if (is_our_own(call->pid)) {
        static pthread_once_t once = PTHREAD_ONCE_INIT;
        pthread_once(&once, explain_own_request);
        return EDEADLK;
    }
    second_root_await(call->pid);
    if (kind != CALL_LOOKS)
        policy_await_reload();

    pthread_mutex_lock(&turnstile);
    int error = kind == CALL_MOVES ? pthread_rwlock_wrlock(&names) : pthread_rwlock_rdlock(&names);
    pthread_mutex_unlock(&turnstile);
    if (error)
        return error;
    call->holds_names = true;
    call->policy = policy_acquire(&call->generation);
    return 0;
}

void call_end(struct call *call)
{
    if (call->holds_names)
        pthread_rwlock_unlock(&names);
    if (call->policy)
        li_policy_release(call->policy);
    call->holds_names = false;
    call->policy = NULL;
}

bool call_is_permissive(const struct call *call)
{
    return options.permissive && call->policy;
}

bool call_policy_uses(const struct call *call, unsigned uses)
{
    return call->policy && li_policy_uses(call->policy, uses);
}

/* The calling process's supplementary groups, to be freed. False if they cannot be had. */
static bool read_groups(const struct call *call, gid_t **groups, size_t *count)
{
    int room = fuse_req_getgroups(call->request, 0, NULL);
    *groups = room >= 0 ? calloc((size_t)room + 1, sizeof **groups) : NULL;
    int found = *groups ? fuse_req_getgroups(call->request, room, *groups) : -1;
    *count = found >= 0 && found <= room ? (size_t)found : 0;
    return found >= 0 && found <= room;
}

bool call_modes_allow(const struct call *call, int descriptor, int mask)
{
    if (options.policy_alone || call->uid == 0)
        return true;
    gid_t *groups;
    size_t count;
    bool is_allowed =
        read_groups(call, &groups, &count) &&
        privileges_test_access(call_actor(call, NULL), groups, count, descriptor, mask);
    free(groups);
    return is_allowed;
}

bool call_has_group(const struct call *call, gid_t group)
{
    if (call->gid == group)
        return true;
    gid_t *groups;
    size_t count;
    read_groups(call, &groups, &count);
    bool is_found = false;
    for (size_t i = 0; i < count; i++)
        is_found |= groups[i] == group;
    free(groups);
    return is_found;
}

/* Workers have no supplementary groups, and only the fate of a set-gid bit depends on them. */
struct actor call_actor(const struct call *call, const struct stat *file)
{
    struct actor actor = {call->uid, call->gid, .keeps_set_id = call->uid == 0};
    if (file && !actor.keeps_set_id && file->st_mode & S_ISGID &&
        call_has_group(call, file->st_gid))
        actor.gid = file->st_gid;
    return actor;
}
