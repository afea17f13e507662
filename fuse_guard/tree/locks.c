#include "fuse_guard/tree/locks.h"

#include <fcntl.h>
#include <search.h>

#include "fuse_guard/threads.h"

enum {
    RELEASE_PATIENCE_MS = 200,
    LONGEST_CYCLE = 10 /* of waiting processes that is found, as in the kernel */
};

struct locked_file {
    struct identity identity;
    struct lock_set locks;
};

struct waiter {
    fuse_req_t request;
    struct lock wanted;
    TAILQ_ENTRY(waiter) queue;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t released = PTHREAD_COND_INITIALIZER;
static void *files; /* a tsearch tree, by identity */
static TAILQ_HEAD(, waiter) waiters = TAILQ_HEAD_INITIALIZER(waiters);

static int compare_files(const void *left, const void *right)
{
    return identity_compare(&((const struct locked_file *)left)->identity,
                            &((const struct locked_file *)right)->identity);
}

static struct locked_file *file_of(const struct handle *handle)
{
    struct locked_file key = {.identity = *node_identity(handle->node)};
    struct locked_file **found = tfind(&key, &files, compare_files);
    return found ? *found : NULL;
}

static struct locked_file *add_file(const struct handle *handle)
{
    struct locked_file *file = calloc(1, sizeof *file);
    if (file)
        file->identity = *node_identity(handle->node);
    if (file && tsearch(file, &files, compare_files))
        return file;
    free(file);
    return NULL;
}

static struct lock *conflict_with(const struct lock *wanted)
{
    struct locked_file *file = file_of(wanted->handle);
    return file ? lock_set_conflict(&file->locks, wanted) : NULL;
}

static void answer(struct waiter *waiter, int error)
{
    TAILQ_REMOVE(&waiters, waiter, queue);
    fuse_reply_err(waiter->request, error);
    free(waiter);
}

static struct waiter *next_to_wake(const struct locked_file *file)
{
    struct waiter *waiter = TAILQ_FIRST(&waiters);
    while (waiter &&
           (identity_compare(node_identity(waiter->wanted.handle->node), &file->identity) != 0 ||
            lock_set_conflict(&file->locks, &waiter->wanted)))
        waiter = TAILQ_NEXT(waiter, queue);
    return waiter;
}

/* After any change to a file's locks. May free `file`. */
static void settle(struct locked_file *file)
{
    for (struct waiter *waiter; (waiter = next_to_wake(file));)
        answer(waiter, lock_set_apply(&file->locks, &waiter->wanted) ? 0 : ENOLCK);
    pthread_cond_broadcast(&released);
    if (!file->locks.count) {
        tdelete(file, &files, compare_files);
        LI_VECTOR_FREE(&file->locks);
        free(file);
    }
}

static int apply(const struct lock *wanted)
{
    struct locked_file *file = file_of(wanted->handle);
    if (!file && wanted->type == F_UNLCK)
        return 0;
    if (!file && !(file = add_file(wanted->handle)))
        return ENOLCK;
    bool is_done = lock_set_apply(&file->locks, wanted);
    settle(file);
    return is_done ? 0 : ENOLCK;
}

/* Gives a holder that may just have closed its file the time to be reported gone, once. */
static struct lock *lasting_conflict_with(const struct lock *wanted)
{
    int64_t deadline = now_ms() + RELEASE_PATIENCE_MS;
    struct lock *holder;
    while ((holder = conflict_with(wanted)) && holder->may_be_closed) {
        if (now_ms() >= deadline)
            holder->may_be_closed = false;
        else
            wait_until(&released, &mutex, deadline);
    }
    return holder;
}

static const struct lock *awaited_by(uint64_t owner)
{
    for (struct waiter *waiter = TAILQ_FIRST(&waiters); waiter; waiter = TAILQ_NEXT(waiter, queue))
        if (!waiter->wanted.is_flock && waiter->wanted.owner == owner)
            return conflict_with(&waiter->wanted);
    return NULL;
}

static bool would_deadlock(const struct lock *wanted, const struct lock *holder)
{
    for (int step = 0; holder && !wanted->is_flock && step < LONGEST_CYCLE; step++) {
        holder = awaited_by(holder->owner);
        if (holder && holder->owner == wanted->owner)
            return true;
    }
    return false;
}

static void on_interrupt(fuse_req_t request, void *unused)
{
    (void)unused;
    HOLD(&mutex);
    struct waiter *waiter = TAILQ_FIRST(&waiters);
    while (waiter && waiter->request != request)
        waiter = TAILQ_NEXT(waiter, queue);
    if (waiter)
        answer(waiter, EINTR);
}

/* EINPROGRESS if the request has joined the queue. */
static int take_or_queue(fuse_req_t request, const struct lock *wanted, bool may_wait)
{
    HOLD(&mutex);
    /* flock gives up the old lock before it asks for one of the other type. */
    if (wanted->is_flock && conflict_with(wanted)) {
        struct lock unlock = *wanted;
        unlock.type = F_UNLCK;
        apply(&unlock);
    }
    const struct lock *holder = may_wait ? conflict_with(wanted) : lasting_conflict_with(wanted);
    if (!holder)
        return apply(wanted);
    if (!may_wait)
        return EAGAIN;
    if (would_deadlock(wanted, holder))
        return EDEADLK;
    if (fuse_req_interrupted(request))
        return EINTR;
    struct waiter *waiter = malloc(sizeof *waiter);
    if (!waiter)
        return ENOLCK;
    *waiter = (struct waiter){.request = request, .wanted = *wanted};
    TAILQ_INSERT_TAIL(&waiters, waiter, queue);
    return EINPROGRESS;
}

void locks_set(fuse_req_t request, const struct lock *lock, bool may_wait)
{
    if (may_wait)
        fuse_req_interrupt_func(request, on_interrupt, NULL);
    int error = take_or_queue(request, lock, may_wait);
    if (error != EINPROGRESS)
        fuse_reply_err(request, error);
}

bool locks_test(struct lock *lock)
{
    HOLD(&mutex);
    const struct lock *holder = lasting_conflict_with(lock);
    if (holder)
        *lock = *holder;
    return holder != NULL;
}

void locks_note_close(const struct handle *handle, uint64_t owner)
{
    HOLD(&mutex);
    struct locked_file *file = file_of(handle);
    if (!file)
        return;
    for (size_t i = 0; i < file->locks.count; i++)
        file->locks.items[i].may_be_closed |= file->locks.items[i].handle == handle;
    apply(&(struct lock){.type = F_UNLCK, .last = INT64_MAX, .owner = owner, .handle = handle});
}

void locks_release(const struct handle *handle)
{
    HOLD(&mutex);
    struct locked_file *file = file_of(handle);
    if (file) {
        lock_set_drop_handle(&file->locks, handle);
        settle(file);
    }
}
