"""Workers that lose their core at the worst moment."""

import contextlib
import fcntl
import os
import stat
import time
from collections import Counter
from pathlib import Path

import pytest

from tests.guard.mounts import EXCHANGE, MODES, NOREPLACE, opened, outcome, preloadable, rename
from tests.guard.repeating import meanwhile

LINGERING = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

/* As if the thread lost its core to the caller whom its reply woke. */
ssize_t writev(int file, const struct iovec *parts, int count)
{
    int lingers = access(getenv("LINGER_WHILE"), F_OK) == 0;
    ssize_t written = syscall(SYS_writev, file, parts, count);
    int error = errno;
    if (lingers)
        usleep(150000);
    errno = error;
    return written;
}
"""

STALLING = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static int stall_one_in(int odds, int result)
{
    int error = errno;
    if (random() % odds == 0)
        usleep(random() % 8000);
    errno = error;
    return result;
}

#define STALL_AFTER(function, type, odds) \
    int function(type argument) \
    { \
        static int (*_Atomic real)(type); \
        if (!real) \
            real = dlsym(RTLD_NEXT, #function); \
        return stall_one_in(odds, real(argument)); \
    }

STALL_AFTER(pthread_mutex_unlock, pthread_mutex_t *, 400)
STALL_AFTER(pthread_rwlock_unlock, pthread_rwlock_t *, 30)
STALL_AFTER(close, int, 100)
"""


def start_sanitized(guard, mode, library_source, **variables):
    library = preloadable(guard.sandbox, "stall", library_source)
    return guard.start(mode, program="asan/lithium-guard", env={
        "LD_PRELOAD": library, "ASAN_OPTIONS": "verify_asan_link_order=0", **variables})


def fresh_status(path):
    """A new name makes the kernel ask for its directory's attributes again."""
    os.mkfifo(path / "new")
    os.unlink(path / "new")
    os.stat(path)


def use_open_file(path):
    with opened(path, os.O_RDWR) as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        os.pwrite(file, b"x", 0)
        os.pread(file, 10, 0)
        os.ftruncate(file, 100)
        os.posix_fallocate(file, 0, 200)
        os.lseek(file, 0, os.SEEK_END)
        os.fsync(file)


def move_and_back(path):
    os.rename(path, path.with_name("moved"))
    os.rename(path.with_name("moved"), path)


def link_and_unlink(path):
    os.link(path, path.with_name("link"))
    os.unlink(path.with_name("link"))


ANY_FILE_CALLS = [os.statvfs, os.utime, os.listxattr, move_and_back,
                  lambda path: os.setxattr(path, "user.note", b"x"),
                  lambda path: os.access(path, os.R_OK)]
DIRECTORY_CALLS = [fresh_status, os.listdir, lambda path: os.path.exists(path / "absent")]


@pytest.mark.parametrize("mode", [MODES[0], MODES[-1]])
def test_a_worker_needs_no_file_after_its_reply(sandbox, new_guard, mode):
    """The kernel may forget a file at once, and another worker then frees what stood for it."""
    flag = sandbox.path / "linger"
    guard = start_sanitized(new_guard(), mode, LINGERING, LINGER_WHILE=str(flag))
    for make, remove, calls in ((Path.mkdir, Path.rmdir, DIRECTORY_CALLS),
                                (Path.touch, Path.unlink, [use_open_file, link_and_unlink])):
        for call in ANY_FILE_CALLS + calls:
            make(guard.path / "brief")
            flag.touch()
            call(guard.path / "brief")
            flag.unlink()
            remove(guard.path / "brief")
            time.sleep(0.2)
    guard.stop()
    assert "Sanitizer" not in guard.errors()


OPEN_FLAGS = [os.O_PATH | os.O_NOFOLLOW, os.O_RDONLY, os.O_WRONLY | os.O_TRUNC,
              os.O_RDWR | os.O_CREAT, os.O_RDWR | os.O_APPEND | os.O_CREAT]
OPEN_FILE_CALLS = [os.fstat, os.fstatvfs, os.listdir, lambda file: os.write(file, b"x"),
                   lambda file: os.pread(file, 100, 0), lambda file: os.ftruncate(file, 9),
                   lambda file: fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB),
                   lambda file: fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)]


def any_call(dice, top, held):
    """Also reaches files and directories through descriptors, which outlive their names."""
    def name():
        start = f"/proc/self/fd/{dice.choice(held)}" if held and dice.random() < 0.4 else top
        return os.path.join(start, *dice.choices("xy", k=dice.randint(start == top, 3)))

    def hold(path):
        held.append(os.open(path, os.O_NONBLOCK | dice.choice(OPEN_FLAGS), 0o666))
        if len(held) > 6:
            os.close(held.pop(0))

    def use_held(_):
        return held and dice.choice(OPEN_FILE_CALLS)(dice.choice(held))

    def move(path):
        rename(path, dice.choice([path, name(), name()]), dice.choice([0, NOREPLACE, EXCHANGE]))

    calls = [*[hold, use_held, move, os.mkdir, os.rmdir, os.unlink] * 3, os.stat, os.readlink,
             lambda path: os.chmod(path, 0o777), lambda path: os.link(path, name()),
             lambda path: os.symlink("x", path), lambda path: os.mknod(path, stat.S_IFSOCK | 0o666),
             lambda path: [entry.stat() for entry in os.scandir(path)]]
    return outcome(dice.choice(calls), name())


@pytest.mark.parametrize("mode", [MODES[0], MODES[-1]])
def test_no_mixture_of_calls_before_and_behind_the_mount_ends_the_guard(new_guard, person, mode):
    guard = new_guard("permit ?u access(_) if ?u in [root, ann];"
                      "permit bob read(_), list(_), append(_), create(_), delete(_), setattr(_);")
    guard.source.parent.chmod(0o755)
    start_sanitized(guard, mode, STALLING)
    with contextlib.ExitStack() as stack:
        stack.enter_context(meanwhile(person, "ann", any_call, guard.source, []))
        counts = [stack.enter_context(meanwhile(person, user, any_call, guard.path, []))
                  for user in ("ann", "ann", "bob", "bob")]
        time.sleep(6)
    guard.stop()
    assert "Sanitizer" not in guard.errors()
    assert {"ok", "ENOENT", "ESTALE"} <= set(sum(counts, Counter()))
