"""Locks cover every name of a file, and waiting for one ties up nothing."""

import errno
import fcntl
import os
import random
import signal
import struct
from pathlib import Path

import pytest

from tests.guard.mounts import CHECKS
from tests.support.sandbox import wait_until

LAYOUT = "hhqqi"


def record(file, command, kind, start=0, length=0):
    answer = fcntl.fcntl(file, command, struct.pack(LAYOUT, kind, os.SEEK_SET, start, length, 0))
    return struct.unpack(LAYOUT, answer) if command == fcntl.F_GETLK else None


def take(kind, file, may_wait=False):
    if kind == "flock":
        return fcntl.flock(file, fcntl.LOCK_EX | (0 if may_wait else fcntl.LOCK_NB))
    commands = {"record": (fcntl.F_SETLK, fcntl.F_SETLKW),
                "ofd": (fcntl.F_OFD_SETLK, fcntl.F_OFD_SETLKW)}
    return record(file, commands[kind][may_wait], fcntl.F_WRLCK)


def take_until_alarm(kind, file):
    def interrupt(*_):
        raise OSError(errno.EINTR, "alarm")

    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    take(kind, file, may_wait=True)


@pytest.fixture(params=CHECKS)
def guard(request, new_guard):
    guard = new_guard().start(request.param)
    os.link(guard.put("file"), guard.path / "link")
    return guard


@pytest.fixture
def locker(person):
    def start(path):
        who = person("ann", record=record, take=take, alarmed=take_until_alarm)
        return who, who("open", path, os.O_RDWR)

    return start


def is_waiting(who):
    return "request_wait_answer" in Path(f"/proc/{who.pid}/wchan").read_text()


@pytest.mark.parametrize("kind", ["record", "ofd", "flock"])
def test_a_lock_excludes_through_any_name_until_its_file_is_closed(guard, locker, kind):
    (first, held), (second, wanted) = locker(guard.path / "file"), locker(guard.path / "link")
    assert first("take", kind, held) is None
    assert second("take", kind, wanted) == "EAGAIN"
    assert second("alarmed", kind, wanted) == "EINTR"
    second.begin("take", kind, wanted, True)
    assert not second.has_finished(0.1)
    first.kill()
    assert second.finish() is None
    for _ in range(50):
        second("close", wanted)
        wanted = second("open", guard.path / "file", os.O_RDWR)
        assert second("take", kind, wanted) is None


def test_closing_any_descriptor_ends_record_locks_only(guard, locker):
    (first, held), (second, wanted) = locker(guard.path / "file"), locker(guard.path / "file")
    assert [first("take", kind, held) for kind in ("record", "flock")] == [None, None]
    first("close", first("dup", held))
    assert [second("take", kind, wanted) for kind in ("record", "flock")] == [None, "EAGAIN"]


def test_more_waiters_than_workers(guard, locker):
    holder, held = locker(guard.path / "file")
    assert holder("take", "record", held) is None
    waiters = [locker(guard.path / "file") for _ in range(40)]
    for who, file in waiters:
        who.begin("record", file, fcntl.F_SETLKW, fcntl.F_RDLCK)
    wait_until(lambda: all(is_waiting(who) for who, _ in waiters))
    assert (guard.path / "file").read_text() == "text"
    waiters.pop()[0].kill()
    holder("close", held)
    assert [who.finish() for who, _ in waiters] == [None] * 39


def test_a_deadlock_is_found(guard, locker):
    lockers = [locker(guard.path / "file") for _ in range(2)]
    for byte, (who, file) in enumerate(lockers):
        assert who("record", file, fcntl.F_SETLK, fcntl.F_WRLCK, byte, 1) is None
    for byte, (who, file) in enumerate(lockers):
        who.begin("record", file, fcntl.F_SETLKW, fcntl.F_WRLCK, 1 - byte, 1)
    refused = wait_until(lambda: [who for who, _ in lockers if who.has_finished()])
    assert [who.finish() for who in refused] in (["EDEADLK"], ["EDEADLOCK"])


def test_random_ranges_agree_with_the_kernel(sandbox, guard, locker):
    bare = sandbox.write("bare", "text", 0o666)
    lockers = [locker(guard.path / name) for name in ("file", "link")]
    files = [(who, (file, who("open", bare, os.O_RDWR))) for who, file in lockers]
    dice, answers = random.Random(1), set()
    for _ in range(2000):
        who, both = dice.choice(files)
        command = dice.choice([fcntl.F_SETLK, fcntl.F_GETLK])
        kinds = [fcntl.F_RDLCK, fcntl.F_WRLCK] + [fcntl.F_UNLCK] * (command == fcntl.F_SETLK)
        request = (command, dice.choice(kinds), dice.randrange(40), dice.randrange(8))
        ours, kernels = (who("record", file, *request) for file in both)
        assert ours == kernels, request
        answers.add(ours)
    assert "EAGAIN" in answers and len(answers) > 100
