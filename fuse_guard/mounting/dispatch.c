#include "fuse_guard/mounting/dispatch.h"

#include <linux/fuse.h>
#include <poll.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <unistd.h>

#include "fuse_guard/threads.h"

enum {
    POLL_NS = 60000,
    MOST_POLLS_SKIPPED = 255,
    SLOW_REQUEST_NS = 1000000,
    CROWD_REQUESTS = 16 /* from one caller in a row, before that counts as the only one */
};

static atomic_int readers;
static atomic_uint requests_taken;
static atomic_uint last_caller;
static atomic_int crowd_countdown;

static sem_t standby_seat, standby_call;
static atomic_bool is_standby_asleep, is_standby_called;

void dispatch_start(void)
{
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

/* Polling that does not pay, as when the caller has to wait for our core, gets ever rarer. */
static void poll_briefly(int device)
{
    static _Thread_local unsigned backoff, to_skip;
    if (to_skip > 0) {
        to_skip--;
        return;
    }
    for (int64_t deadline = now_ns() + POLL_NS; now_ns() < deadline;) {
        if (poll(&(struct pollfd){.fd = device, .events = POLLIN}, 1, 0) != 0) {
            backoff /= 2;
            return;
        }
    }
    to_skip = backoff;
    backoff = (2 * backoff + 1) & MOST_POLLS_SKIPPED;
}

static void note_caller(const struct fuse_in_header *request)
{
    if (request->pid && atomic_exchange(&last_caller, request->pid) != request->pid)
        crowd_countdown = CROWD_REQUESTS;
    else if (crowd_countdown > 0)
        crowd_countdown--;
}

ssize_t dispatch_read(int device, void *buffer, size_t size)
{
    if (crowd_countdown > 0)
        readers++;
    else if (become_only_reader())
        poll_briefly(device);
    else
        stand_by();

    ssize_t length = read(device, buffer, size);
    if (length >= (ssize_t)sizeof(struct fuse_in_header))
        note_caller(buffer);
    requests_taken++;
    if (--readers == 0 && (is_standby_asleep || crowd_countdown > 0) &&
        !atomic_exchange(&is_standby_called, true))
        sem_post(&standby_call);
    return length;
}
