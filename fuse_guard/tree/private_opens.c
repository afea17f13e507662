#include "fuse_guard/tree/private_opens.h"

#include <stdatomic.h>

#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/threads.h"

enum {
    MOST_EXPECTED = 256,
    PATIENCE_MS = 10000 /* for a caller that was killed, or came by /proc and looks nothing up */
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct expectation {
    uid_t uid;
    pid_t pid;
    struct identity file; /* its node may be forgotten meanwhile */
    int64_t end;
} expectations[MOST_EXPECTED];
static atomic_bool has_been_used;

static bool is_of(const struct expectation *expectation, const struct fuse_ctx *caller)
{
    return expectation->uid == caller->uid && expectation->pid == caller->pid;
}

void private_open_expect(const struct fuse_ctx *caller, const struct identity *file)
{
    HOLD(&mutex);
    struct expectation *oldest = expectations;
    for (size_t i = 1; i < MOST_EXPECTED; i++)
        if (expectations[i].end < oldest->end)
            oldest = &expectations[i];
    *oldest = (struct expectation){caller->uid, caller->pid, *file, now_ms() + PATIENCE_MS};
    has_been_used = true;
}

void private_open_arrived(const struct fuse_ctx *caller)
{
    HOLD(&mutex);
    for (size_t i = 0; i < MOST_EXPECTED; i++)
        if (is_of(&expectations[i], caller))
            expectations[i] = (struct expectation){0};
}

bool private_open_is_expected(const struct fuse_ctx *caller, const struct identity *file)
{
    if (!has_been_used)
        return false;
    HOLD(&mutex);
    for (size_t i = 0; i < MOST_EXPECTED; i++)
        if (is_of(&expectations[i], caller) && identity_compare(&expectations[i].file, file) == 0 &&
            now_ms() < expectations[i].end)
            return true;
    return false;
}

int private_open_enter(struct fuse_entry_param *entry, uid_t user)
{
    wire_drop_attributes(entry->ino); /* the kernel will not see the size change there */
    struct node *node = node_make_private(node_from_id(entry->ino), user);
    if (!node)
        return ENOMEM;
    entry->ino = node_id(node);
    entry->attr_timeout = entry->entry_timeout = 0;
    return 0;
}
