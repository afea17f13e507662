"""Several users do a long random sequence of calls, on the guard and on a bare directory."""

import os
import random
from collections import Counter

import pytest

from tests.guard.conformance_cases import ACCESS, CALLERS, DEFAULT, GROUP, SPARE_GROUP, make
from tests.guard.mounts import CHECKS, EXCHANGE, NOREPLACE, fallocate, mount_ext4, rename
from tests.guard.trees import ROOT, acl, result_of, snapshot

STEPS = 6000
SLOTS = 6
FLAGS = [os.O_RDONLY, os.O_RDWR, os.O_RDWR | os.O_CREAT, os.O_RDWR | os.O_CREAT,
         os.O_WRONLY | os.O_CREAT | os.O_EXCL, os.O_RDWR | os.O_TRUNC, os.O_RDWR | os.O_APPEND]
MODE_BITS = [0o777, 0o777, 0o775, 0o770, 0o755, 0o666, 0o640, 0o1777, 0o2777]


def described(status):
    return status.st_mode, status.st_uid, status.st_gid, status.st_nlink, status.st_size


def random_step(dice):
    """Its caller, its name, and a function of the list of open descriptors."""
    def name():
        return "/".join(dice.choices("abc", k=dice.choice([1, 1, 2, 2, 3])))

    old, new, slot = name(), name(), dice.randrange(SLOTS)
    mode, flags = dice.choice(MODE_BITS), dice.choice(FLAGS)
    offset, data = dice.randrange(9000), dice.randbytes(dice.randrange(1, 6000))
    uid, gid = dice.choice([-1, dice.choice(CALLERS).uid]), dice.choice([-1, GROUP, SPARE_GROUP])
    how, acl_name = dice.choice([0, 0, NOREPLACE, EXCHANGE]), dice.choice([ACCESS, DEFAULT])

    def reopen(held):
        descriptor = os.open(old, flags, mode & 0o777)
        if held[slot] >= 0:
            os.close(held[slot])
        held[slot] = descriptor

    steps = {
        "open": reopen,
        "read": lambda held: os.pread(held[slot], len(data), offset),
        "write": lambda held: os.pwrite(held[slot], data, offset),
        "ftruncate": lambda held: os.ftruncate(held[slot], offset),
        "fallocate": lambda held: fallocate(held[slot], 0, offset, len(data)),
        "fstat": lambda held: described(os.fstat(held[slot]))[:4],
        "fchmod": lambda held: os.fchmod(held[slot], mode & 0o777),
        "stat": lambda _: described(os.lstat(old)),
        "list": lambda _: sorted(os.listdir(old)),
        "mkdir": lambda _: make("directory", old, mode),
        "symlink": lambda _: os.symlink(new, old),
        "link": lambda _: os.link(old, new),
        "unlink": lambda _: os.unlink(old),
        "rmdir": lambda _: os.rmdir(old),
        "rename": lambda _: rename(old, new, how),
        "truncate": lambda _: os.truncate(old, offset),
        "chmod": lambda _: os.chmod(old, mode if os.path.isdir(old) else mode & 0o777),
        "chown": lambda _: os.chown(old, uid, gid),
        "setxattr": lambda _: os.setxattr(old, "user.tag", data[:20]),
        "getxattr": lambda _: os.getxattr(old, "user.tag"),
        "setfacl": lambda _: os.setxattr(old, acl_name, acl(mode, {CALLERS[-1].uid: 7})),
    }
    kind = dice.choice([*steps, "open", "mkdir", "unlink", "unlink", "rename"])
    return dice.choice([ROOT, *CALLERS]), f"{kind} {old} {new} {slot}", steps[kind]


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("seed", [1, 2])
def test_random_calls_agree_with_a_bare_directory(sandbox, new_guard, check, seed):
    guard = new_guard()
    mount_ext4(sandbox, guard.source, "64M")
    guard.start(check)
    bare = mount_ext4(sandbox, sandbox.path / "bare", "64M")
    trees = {top: [-1] * SLOTS for top in (guard.path, bare)}
    dice, successes = random.Random(seed), Counter()
    try:
        for number in range(STEPS):
            caller, what, step = random_step(dice)
            ours, theirs = (result_of(caller, top, lambda: step(held))
                            for top, held in trees.items())
            assert ours == theirs, (number, caller, what)
            successes[what.split()[0]] += not isinstance(ours, str)
            if number % 200 == 199:
                ours, theirs = map(snapshot, trees)
                assert ours == theirs == snapshot(guard.source), number
    finally:
        for held in trees.values():
            for descriptor in filter(lambda descriptor: descriptor >= 0, held):
                os.close(descriptor)
    assert all(successes.values()) and successes.total() > STEPS / 6, successes
