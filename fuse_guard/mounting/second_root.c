#include "fuse_guard/mounting/second_root.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <linux/mount.h>
#include <poll.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/surroundings.h"

#define NAME "guarded" /* which findmnt shows */

enum {
    MOVE_BENEATH = 0x200, /* which the installed <linux/mount.h> may predate */
    PATIENCE_MS = 2000,
    HELPER_SECONDS = 10
};

static atomic_int helper;
static int helper_alive = -1; /* a pipe that ends with it, and brings a byte if it gave up */
static atomic_bool is_name_taken;

bool is_mounted_already(void)
{
    char found[XATTR_SIZE_MAX];
    ssize_t length = getxattr(options.mountpoint, MOUNTED_AS_XATTR, found, sizeof found);
    return length > 0 && !options.spelling.failed && (size_t)length == options.spelling.count &&
           memcmp(found, options.spelling.items, (size_t)length) == 0;
}

/* The directory is never uncovered, and a failure at any step leaves a mount that works. */
static bool swap_roots(void)
{
    int first = open(options.mountpoint, O_PATH | O_DIRECTORY | O_NOFOLLOW);
    long second = syscall(SYS_open_tree, first, NAME, OPEN_TREE_CLONE | AT_SYMLINK_NOFOLLOW);
    if (second < 0 ||
        syscall(SYS_move_mount, second, "", first, "",
                MOVE_MOUNT_F_EMPTY_PATH | MOVE_MOUNT_T_EMPTY_PATH | MOVE_BENEATH) != 0)
        return false;
    detach_mount();
    return true;
}

void second_root_start(struct fuse_session *session)
{
    int ends[2];
    if (!options.serves_all || options.policy_alone || pipe2(ends, O_CLOEXEC) != 0)
        return;
    pid_t child = fork();
    if (child == 0) {
        close(fuse_session_fd(session)); /* so that it waits for no guard that has died */
        alarm(HELPER_SECONDS);
        if (!swap_roots())
            li_write_fully(ends[1], "", 1);
        _exit(0);
    }
    close(ends[1]);
    helper_alive = ends[0];
    helper = child > 0 ? child : 0;
    is_name_taken = child > 0;
}

void second_root_await(pid_t caller)
{
    pid_t awaited = helper;
    struct pollfd news = {.fd = helper_alive, .events = POLLIN};
    if (!awaited || caller == awaited || poll(&news, 1, PATIENCE_MS) <= 0)
        return;
    if (news.revents & POLLIN)
        is_name_taken = false;
    if (atomic_exchange(&helper, 0))
        waitpid(awaited, NULL, 0);
}

bool second_root_has_name(fuse_ino_t parent, const char *name)
{
    return parent == FUSE_ROOT_ID && is_name_taken && strcmp(name, NAME) == 0;
}

bool second_root_is_helper(pid_t caller)
{
    return caller && caller == helper;
}
