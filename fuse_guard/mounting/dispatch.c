#include "fuse_guard/mounting/dispatch.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fuse.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <unistd.h>

#include "fuse_guard/threads.h"

enum {
    POLL_NS = 60000,
    MOST_POLLS_SKIPPED = 255,
    WAITING_REQUEST_NS = 150000, /* one that takes this long has probably waited for a disk */
    SLOW_REQUEST_NS = 3000000,
    CROWD_REQUESTS = 16 /* from one caller in a row, before that counts as the only one */
};

static bool has_spare_cores;
static atomic_int readers;
static atomic_uint requests_taken;
static atomic_uint last_caller;
static atomic_int crowd_countdown;

static sem_t standby_seat, standby_call;
static atomic_bool is_standby_asleep, is_standby_called;

void dispatch_start(void)
{
    cpu_set_t cores;
    has_spare_cores = sched_getaffinity(0, sizeof cores, &cores) != 0 || CPU_COUNT(&cores) > 2;
    sem_init(&standby_seat, 0, 1);
    sem_init(&standby_call, 0, 0);
}

static bool become_only_reader(void)
{
    int none = 0;
    return atomic_compare_exchange_strong(&readers, &none, 1);
}

static bool await_call(bool is_timed)
{
    struct timespec end = timespec_of(now_ns() + SLOW_REQUEST_NS);
    if ((is_timed ? sem_clockwait(&standby_call, CLOCK_MONOTONIC, &end)
                  : sem_wait(&standby_call)) != 0)
        return false;
    is_standby_called = false;
    return true;
}

/* Returns as a reader, once nobody has read for a while or the crowd calls for one. */
static void stand_by(void)
{
    while (sem_wait(&standby_seat) != 0)
        continue;
    for (;;) {
        unsigned seen = requests_taken;
        bool is_needed = await_call(true) || requests_taken == seen;
        if (is_needed && become_only_reader())
            break;
        is_standby_asleep = requests_taken == seen;
        if (requests_taken == seen && readers > 0)
            await_call(false);
        is_standby_asleep = false;
        if (crowd_countdown > 0 && become_only_reader())
            break;
    }
    sem_post(&standby_seat);
}

/* Asking by read, not poll, saves a system call for each request. */
static void set_blocking(int device, bool is_wanted)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static bool is_blocking = true;
    HOLD(&mutex);
    if (is_blocking != is_wanted && fcntl(device, F_SETFL, is_wanted ? 0 : O_NONBLOCK) == 0)
        is_blocking = is_wanted;
}

static bool is_empty_handed(ssize_t length)
{
    return length < 0 && errno == EAGAIN;
}

static ssize_t await_request(int device, void *buffer, size_t size)
{
    ssize_t length;
    while (is_empty_handed(length = read(device, buffer, size)))
        set_blocking(device, true);
    return length;
}

/* Polling that does not pay, as when the caller has to wait for our core, gets ever rarer. */
static ssize_t poll_then_await(int device, void *buffer, size_t size)
{
    static _Thread_local unsigned backoff, to_skip;
    if (to_skip > 0) {
        to_skip--;
        return await_request(device, buffer, size);
    }
    set_blocking(device, false);
    for (int64_t deadline = now_ns() + POLL_NS; now_ns() < deadline;) {
        ssize_t length = read(device, buffer, size);
        if (!is_empty_handed(length)) {
            backoff /= 2;
            return length;
        }
    }
    to_skip = backoff;
    backoff = (2 * backoff + 1) & MOST_POLLS_SKIPPED;
    return await_request(device, buffer, size);
}

/* Without spare cores, a second worker only takes one from the callers, unless requests wait. */
static void note_caller(const struct fuse_in_header *request, bool was_waiting)
{
    bool is_other = request->pid && atomic_exchange(&last_caller, request->pid) != request->pid;
    if (is_other && (has_spare_cores || was_waiting))
        crowd_countdown = CROWD_REQUESTS;
    else if (crowd_countdown > 0)
        crowd_countdown--;
}

ssize_t dispatch_read(int device, void *buffer, size_t size)
{
    static _Thread_local int64_t last_taken_ns;
    bool was_waiting = now_ns() - last_taken_ns > WAITING_REQUEST_NS;
    bool may_poll = false;
    if (crowd_countdown > 0)
        readers++;
    else if (!(may_poll = become_only_reader()))
        stand_by();

    ssize_t length = (may_poll ? poll_then_await : await_request)(device, buffer, size);
    if (length >= (ssize_t)sizeof(struct fuse_in_header))
        note_caller(buffer, was_waiting);
    last_taken_ns = now_ns();
    requests_taken++;
    if (--readers == 0 && (is_standby_asleep || crowd_countdown > 0) &&
        !atomic_exchange(&is_standby_called, true))
        sem_post(&standby_call);
    return length;
}
