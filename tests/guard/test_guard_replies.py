"""A reply ends the kernel's promise to keep a file in mind."""

import fcntl
import os
import time
from pathlib import Path

import pytest

from tests.guard.mounts import MODES, opened, preloadable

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
    guard = new_guard().start(mode, program="asan/lithium-guard", env={
        "LD_PRELOAD": preloadable(sandbox, "lingering", LINGERING), "LINGER_WHILE": str(flag),
        "ASAN_OPTIONS": "verify_asan_link_order=0"})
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
