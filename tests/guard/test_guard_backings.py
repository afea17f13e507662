"""File systems that answer as network ones do."""

import os

import pytest

from tests.guard.mounts import CHECKS, outcome, preloadable

NETWORK = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

int fcntl64(int file, int command, ...)
{
    __builtin_va_list rest;
    __builtin_va_start(rest, command);
    return command == F_SETLEASE ? (errno = EAGAIN, -1)
                                 : syscall(SYS_fcntl, file, command, __builtin_va_arg(rest, long));
}

int fstatfs64(int file, struct statfs64 *system)
{
    *system = (struct statfs64){.f_type = 0x6969};
    return 0;
}

/* As when the server finds that a file of five bytes exceeds the quota. */
int close(int file)
{
    struct stat status;
    int fails = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 5;
    int result = syscall(SYS_close, file);
    return fails ? (errno = EDQUOT, -1) : result;
}
"""


@pytest.mark.parametrize("check", CHECKS)
def test_a_policy_loads_without_a_lease_and_close_reports_a_late_error(sandbox, new_guard, check):
    guard = new_guard().start(check, env={"LD_PRELOAD": preloadable(sandbox, "network", NETWORK)})
    for text, expected in ((b"fits", "ok"), (b"large", "EDQUOT")):
        file = os.open(guard.path / "file", os.O_CREAT | os.O_WRONLY)
        os.write(file, text)
        assert outcome(os.close, file) == expected
