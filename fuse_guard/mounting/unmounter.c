#include "fuse_guard/mounting/unmounter.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engine/system/descriptor.h"
#include "fuse_guard/mounting/options.h"
#include "fuse_guard/mounting/privileges.h"
#include "fuse_guard/mounting/process.h"
#include "fuse_guard/mounting/surroundings.h"

static int orders = -1;
static pid_t unmounter;

/* Sends the mount no request. 0 if it cannot be had. */
static dev_t device_at_mountpoint(void)
{
    struct statx status;
    if (statx(AT_FDCWD, options.mountpoint, AT_STATX_DONT_SYNC | AT_SYMLINK_NOFOLLOW, 0, &status) !=
        0)
        return 0;
    return makedev(status.stx_dev_major, status.stx_dev_minor);
}

static _Noreturn void await_order(struct fuse_session *session, dev_t ours)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    prctl(PR_SET_NAME, "lithium-unmount");
    process_fall_silent();

    /* An ordinary user's unmounting is done by fusermount3, which is set-uid. */
    if (options.serves_all && privileges_limit_to_unmounting() != 0)
        _exit(EXIT_TROUBLE);
    char byte;
    if (li_read_fully(orders, &byte, 1) != 1 || device_at_mountpoint() != ours)
        _exit(EXIT_SUCCESS);
    if (options.serves_all)
        detach_mount();
    else
        fuse_session_unmount(session);
    _exit(EXIT_SUCCESS);
}

int unmounter_start(struct fuse_session *session)
{
    dev_t ours = device_at_mountpoint();
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0 || (unmounter = fork()) < 0)
        return errno;
    bool is_guard = unmounter != 0;
    orders = ends[is_guard];
    close(ends[!is_guard]);
    if (!is_guard)
        await_order(session, ours);
    return 0;
}

void unmounter_finish(bool should_unmount)
{
    if (orders < 0)
        return;
    if (should_unmount)
        li_write_fully(orders, "", 1);
    li_close(&orders);
    waitpid(unmounter, NULL, 0);
}
