#include "fuse_guard/mounting/upkeep.h"

#include "fuse_guard/judging/judge.h"
#include "fuse_guard/mounting/second_root.h"
#include "fuse_guard/mounting/wire.h"
#include "fuse_guard/threads.h"
#include "fuse_guard/tree/recent_directories.h"

enum {
    INTERVAL_MS = 250,
    PRUNED_AT_ONCE = 512
};

static void prune_nodes(void)
{
    uint64_t ids[PRUNED_AT_ONCE];
    for (size_t batches = nodes_excess() / PRUNED_AT_ONCE; batches > 0; batches--)
        wire_prune(ids, nodes_least_used(ids, PRUNED_AT_ONCE));
}

/* mmap, splice and sendfile use the page cache even for direct I/O, and ask only for what it lacks.
 */
static void revoke_pages(void)
{
    AUTO_HANDLES open = handles_on_paged_files();
    for (size_t i = 0; i < open.count; i++) {
        struct handle *handle = open.items[i];
        if (handle->is_readable && handle->reading == LI_READ &&
            !judge_would_allow_handle(handle, LI_READ)) {
            handle_forget_paging(handle);
            wire_drop_pages(node_id(handle->node));
        }
    }
}

static void *keep_up(void *unused)
{
    second_root_await(0);
    for (;;) {
        nanosleep(&(struct timespec){.tv_nsec = INTERVAL_MS * 1000000L}, NULL);
        prune_nodes();
        revoke_pages();
        recent_directories_close();
    }
    return unused;
}

int upkeep_start(void)
{
    return thread_start(keep_up);
}
