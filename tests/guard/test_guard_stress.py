"""Races, crashes and shortages."""

import contextlib
import fcntl
import mmap
import os
import resource
import signal
import time
from collections import Counter
from pathlib import Path

import pytest

from tests.guard.mounts import CHECKS, EXCHANGE, KERNEL, MODES, mount_ext4, opened, outcome, rename
from tests.guard.repeating import FORK, meanwhile
from tests.support import linux
from tests.support.sandbox import wait_until


def churn(dice, top):
    def name():
        return top / dice.choice("ab") / "/".join(dice.choices("xy", k=dice.randint(1, 2)))

    def use(path):
        with opened(path, os.O_RDWR | os.O_CREAT) as file:
            fcntl.lockf(file, fcntl.LOCK_EX)
            os.pwrite(file, bytes(40000), 0)
            with mmap.mmap(file, 4096) as mapped:
                mapped[0] = 1
            os.pread(file, 65536, 0)

    call = dice.choice([use, use, os.mkdir, os.rmdir, os.unlink, os.listdir, os.utime, os.listxattr,
                        lambda path: os.rename(path, name()), lambda path: os.link(path, name()),
                        lambda path: rename(path, name(), EXCHANGE)])
    return outcome(call, name())


def read_file(_, path):
    return path.read_text()


@pytest.mark.parametrize("sanitizer", ["tsan", "asan"])
@pytest.mark.parametrize("mode", [MODES[0], MODES[-1]])
def test_renames_opens_and_reloads_under_a_sanitizer(sandbox, new_guard, person, sanitizer, mode):
    """Both policies allow /steady and refuse /never, so no reload may change either."""
    def policy(number):
        return (f"permit ?u access(?p) if Known{number}(?u) or owner(?p) = root;"
                f'closed pred Known{number}(Subject); always forbid _ read("/never");'
                f"Known{number}(?u) if member(?u, staff);")

    guard = new_guard(policy(0))
    steady, never = guard.put("steady"), guard.put("never")
    guard.put("a/"), guard.put("b/")
    # ThreadSanitizer cannot cope with the address randomisation of newer kernels.
    guard.start_audited(mode, "audit_level=all", program=f"{sanitizer}/lithium-guard",
                        under=["setarch", "-R"])
    with contextlib.ExitStack() as stack:
        steps = [("ann", churn, guard.path), ("ann", churn, guard.path), ("bob", churn, guard.path),
                 ("eve", read_file, steady), ("bob", read_file, never)]
        *churned, allowed, refused = (stack.enter_context(meanwhile(person, *step))
                                      for step in steps)
        for number in range(60):
            guard.set_policy(policy(number % 2))
            for _ in range(10):
                assert steady.read_text() == "text"
            time.sleep(0.03)
    guard.stop()
    assert "Sanitizer" not in guard.errors(), guard.errors()
    assert (set(allowed), set(refused)) == ({"text"}, {"EACCES"})
    results = sum(churned, Counter())
    expected = {"ENOENT", "EEXIST", "EISDIR", "ENOTDIR", "EPERM", "ENOTEMPTY", "EINVAL", "EACCES"}
    assert set(results) - expected == {"ok"}, results


@pytest.mark.parametrize("swapped", ["home", "home/file"])
def test_a_rename_cannot_slip_between_verdict_and_act(new_guard, users, person, swapped):
    guard = new_guard("permit root access(_); permit ?u read(?p) if owner(parent(?p)) = ?u"
                      " and owner(?p) = ?u;").start()
    guard.put("home/", owner=users.ann)
    guard.put("home/file", "hers", owner=users.ann)
    guard.put("vault/file", "secret", owner=users.ann if swapped == "home" else None)
    with meanwhile(person, "ann", read_file, guard.path / "home/file") as results:
        for _ in range(3000):
            rename(guard.path / swapped, guard.path / swapped.replace("home", "vault"), EXCHANGE)
        time.sleep(0.1)
    assert set(results) == {"hers", "EACCES"}


def probe(dice, top):
    if dice.random() < 0.5:
        return (top / "file").read_text()
    (top / "planted").touch()
    (top / "file").chmod(0o666)


@pytest.mark.parametrize("mode", [MODES[0], MODES[-1]])
def test_nothing_done_to_the_backing_tree_leads_outside(sandbox, new_guard, users, person, mode):
    guard = new_guard().start(mode)
    outside = sandbox.write("outside/file", "secret", 0o600)
    guard.put("box/file", "inside", owner=users.ann)
    os.symlink(outside.parent, guard.source / "to-directory")
    os.symlink(outside, guard.source / "to-file")
    with meanwhile(person, "ann", probe, guard.path / "box") as results:
        deadline = time.monotonic() + 1.5
        while time.monotonic() < deadline:
            for real, link in (("box", "to-directory"), ("box/file", "to-file")):
                for _ in range(2):
                    rename(guard.source / real, guard.source / link, EXCHANGE)
                    time.sleep(0.0002)
        time.sleep(1.1)
    assert results["inside"] and not results["secret"]
    assert (os.listdir(outside.parent), outside.stat().st_mode & 0o777) == (["file"], 0o600)


def test_a_directory_that_was_moved_out_is_out_of_reach(sandbox, new_guard, person):
    guard = new_guard().start()
    ann = person("ann")
    guard.put("box/file")
    ann("chdir", guard.path / "box")
    ann("open", ".", os.O_RDONLY)
    assert ann("stat", "file").st_size == 4
    (guard.source / "box").rename(sandbox.path / "box")
    for call in (("open", "file", os.O_RDONLY), ("mkdir", "new"), ("unlink", "file")):
        assert ann(*call) == "ESTALE"

    # Lookups that never pause must not keep it within reach either.
    wait_until(lambda: all(ann("stat", f"absent{n}") == "ESTALE" for n in range(20)))


def test_a_slow_request_holds_up_no_other(new_guard, person):
    guard = new_guard().start()
    slow, quick = guard.put("slow"), guard.put("quick")
    holder = person("eve", lease=lambda file: fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK),
                    deafen=lambda: bool(signal.signal(signal.SIGIO, signal.SIG_IGN)))
    guard.source.parent.chmod(0o755)
    os.chown(guard.source / "slow", holder("getuid"), -1)
    holder("deafen")
    leased = holder("open", guard.source / "slow", os.O_RDONLY)
    assert holder("lease", leased) == 0
    ann = person("ann")
    ann.begin("open", slow, os.O_WRONLY)
    wait_until(lambda: "BREAKING" in Path("/proc/locks").read_text())
    quick.rename(guard.path / "moved")
    assert not ann.has_finished()
    holder("close", leased)
    assert isinstance(ann.finish(), int)


def write_synced(path, synced):
    with opened(path, os.O_CREAT | os.O_WRONLY) as file:
        for number in range(1, 20000):
            os.write(file, b"%4095d\n" % number)
            os.fsync(file)
            synced.value = number


@pytest.mark.parametrize("check", CHECKS)
def test_a_crash_loses_nothing_synced_and_opens_nothing(new_guard, person, check):
    guard = new_guard(in_place=True).start(check)
    synced = FORK.Value("i", 0)
    ann = person("ann", write=lambda: write_synced(guard.path / "journal", synced))
    ann.begin("write")
    wait_until(lambda: synced.value > 50)
    guard.process.kill()
    guard.process.wait()
    assert ann.finish() in ("ENOTCONN", "ECONNABORTED")
    lines = (guard.source / "journal").read_text().split()
    assert list(map(int, lines[:synced.value])) == list(range(1, synced.value + 1))
    for user in ("ann", "root"):
        assert guard.attempt(user, os.listdir, guard.path) == "ENOTCONN"
        assert guard.attempt(user, (guard.path / "journal").read_text) == "ENOTCONN"


def fill(path):
    with opened(path, os.O_CREAT | os.O_WRONLY) as file:
        while True:
            os.write(file, b"f" * 65536)


@pytest.mark.parametrize("check", CHECKS)
def test_a_full_disk_damages_nothing_and_keeps_the_reserve_for_root(sandbox, new_guard, check):
    guard = new_guard()
    mount_ext4(sandbox, guard.source, "16M", "-m", "20")
    precious = guard.put("precious", "p" * 10000)
    guard.start(check)
    assert guard.attempt("ann", fill, guard.path / "filler") == "ENOSPC"
    assert guard.attempt("ann", fill, guard.path / "draft") == "ENOSPC"
    assert set((guard.path / "filler").read_bytes()) == {ord("f")}
    assert precious.read_text() == "p" * 10000
    assert outcome((guard.path / "rescue").write_bytes, bytes(1 << 20)) == "ok"
    (guard.path / "filler").unlink()
    wait_until(lambda: guard.attempt("ann", precious.write_bytes, bytes(1 << 20)) == "ok")
    guard.stop()
    sandbox.run("umount", guard.source, check=True)
    checked = sandbox.run("e2fsck", "-fn", guard.source.with_suffix(".image")).stdout
    assert "Fix?" not in checked and "Pass 5" in checked


LIMITED = ["prlimit", "--nofile=1024:1024"]


def test_walking_500000_files_takes_few_descriptors_and_bounded_memory(sandbox, new_guard):
    guard = new_guard()
    linux.mount("tmpfs", guard.source, "tmpfs", options="nr_inodes=600000")
    for folder in range(500):
        (guard.source / str(folder)).mkdir()
        with opened(guard.source / str(folder), os.O_PATH) as directory:
            for number in range(1000):
                os.mknod(str(number), dir_fd=directory)
    guard.start(under=LIMITED)
    walk = sandbox.run("find", guard.path, "-type", "f", "-printf", "%s", user="ann", timeout=500)
    assert (walk.stdout == "0" * 500000, walk.stderr) == (True, "")
    assert guard.descriptor_count() < 100
    if KERNEL >= (6, 18):  # an older one forgets names only when memory is short
        assert int(guard.status("VmHWM")[0]) < 90000, "kilobytes"


def hoard(path):
    resource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048))
    while True:
        os.open(path, os.O_RDONLY)


def test_one_user_cannot_take_every_descriptor(new_guard, person):
    guard = new_guard().start(under=LIMITED)
    file = guard.put("file")
    eve = person("eve", hoard=hoard)
    assert eve("hoard", file) == "ENFILE"
    assert guard.sandbox.call("ann", file.read_text) == "text"
