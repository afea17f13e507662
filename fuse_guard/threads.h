/* Small conveniences over POSIX threads. */
#ifndef GUARD_THREADS_H
#define GUARD_THREADS_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

static inline pthread_mutex_t *mutex_acquire(pthread_mutex_t *mutex)
{
    pthread_mutex_lock(mutex);
    return mutex;
}

static inline void mutex_release(pthread_mutex_t **mutex)
{
    pthread_mutex_unlock(*mutex);
}

typedef pthread_mutex_t *held_mutex;

/* Holds the mutex to the end of the block. */
#define HOLD(mutex)                                                                                \
    __attribute__((cleanup(mutex_release), unused)) held_mutex held = mutex_acquire(mutex)

/* On a clock that is never set. */
int64_t now_ns(void);
int64_t now_ms(void);
struct timespec timespec_of(int64_t nanoseconds);

/* False once now_ms has reached `deadline`. */
bool wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t deadline);

/* The thread takes no signals, and nobody joins it. Returns an error number. */
int thread_start(void *(*run)(void *));

#endif
