#include "fuse_guard/tree/descriptors.h"

#include <sys/resource.h>

#include "engine/base/vector.h"
#include "fuse_guard/threads.h"

enum {
    MOST_FOR_WORKERS = 256,
    LEFT_FOR_OTHERS = 8 /* a user leaves one descriptor free for every so many held */
};

struct holder {
    uid_t user;
    size_t count;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static LI_VECTOR(struct holder) holders;
static size_t available, for_workers;

void descriptors_start(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max}) == 0)
        limit.rlim_cur = limit.rlim_max;
    size_t total = (size_t)limit.rlim_cur;
    for_workers = total / 4 < MOST_FOR_WORKERS ? total / 4 : MOST_FOR_WORKERS;
    available = total - for_workers;
}

size_t descriptors_for_workers(void)
{
    return for_workers;
}

static struct holder *find(uid_t user)
{
    for (size_t i = 0; i < holders.count; i++)
        if (holders.items[i].user == user)
            return &holders.items[i];
    return NULL;
}

bool descriptors_take(uid_t user)
{
    HOLD(&mutex);
    struct holder *holder = find(user);
    if (available <= (holder ? holder->count / LEFT_FOR_OTHERS : 0))
        return false;
    if (holder)
        holder->count++;
    else if (!LI_PUSH(&holders, (struct holder){user, 1}))
        return false;
    available--;
    return true;
}

void descriptors_return(uid_t user)
{
    HOLD(&mutex);
    struct holder *holder = find(user);
    if (--holder->count == 0)
        *holder = holders.items[--holders.count];
    available++;
}
