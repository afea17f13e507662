"""The table of calls in lithium-guard(8): each needs what it says, and no more."""

import contextlib
import mmap
import os
import shutil
import socket
import stat
import subprocess
from pathlib import Path

import pytest

from tests.guard.mounts import EXCHANGE, MODES, WHITEOUT, Guard, fallocate, opened, outcome, rename
from tests.guard.trees import acl, snapshot

ACTIONS = ["read", "list", "execute", "write", "create", "delete", "setattr"]
ACCESS_ACL = "system.posix_acl_access"
FILES = ["file", "other", "far/file"]


def opening(name, flags, then=lambda descriptor: None):
    def call():
        with opened(name, flags) as descriptor:
            then(descriptor)
    return call


def mapping(descriptor):
    with mmap.mmap(descriptor, 0, prot=mmap.PROT_READ) as mapped:
        assert mapped[:4] == b"text"


def copying():
    with opened("file", os.O_RDONLY) as source, opened("other", os.O_WRONLY) as target:
        assert os.copy_file_range(source, target, 4, 0, 4) == 4


ROWS = {
    "read": (opening("file", os.O_RDONLY, lambda fd: os.read(fd, 9)), "read file"),
    "mmap": (opening("file", os.O_RDONLY, mapping), "read file"),
    "execute": (lambda: subprocess.run(["./program"], check=True), "execute program"),
    "write": (opening("file", os.O_WRONLY, lambda fd: os.write(fd, b"x")), "write file"),
    "append": (opening("file", os.O_WRONLY | os.O_APPEND), "write file"),
    "read-write": (opening("file", os.O_RDWR), "read file, write file"),
    "neither-mode": (opening("file", os.O_ACCMODE), "read file, write file"),
    "read-truncate": (opening("file", os.O_RDONLY | os.O_TRUNC), "read file, write file"),
    "truncate": (lambda: os.truncate("file", 1), "write file"),
    "ftruncate": (opening("file", os.O_WRONLY, lambda fd: os.ftruncate(fd, 1)), "write file"),
    "fallocate": (opening("file", os.O_WRONLY, lambda fd: fallocate(fd, 0, 0, 99)), "write file"),
    "copy": (copying, "read file, write other"),
    "list": (lambda: os.listdir("far"), "list far"),
    "create": (opening("new", os.O_CREAT | os.O_WRONLY), "create new, write new"),
    "create-to-read": (opening("new", os.O_CREAT | os.O_RDONLY), "create new, read new"),
    "create-truncate": (opening("new", os.O_CREAT | os.O_TRUNC), "create new, read new, write new"),
    "create-existing": (opening("file", os.O_CREAT | os.O_WRONLY), "write file"),
    "mkdir": (lambda: os.mkdir("new"), "create new"),
    "mknod": (lambda: os.mknod("new"), "create new"),
    "symlink": (lambda: os.symlink("file", "new"), "create new"),
    "unlink": (lambda: os.unlink("file"), "delete file"),
    "rmdir": (lambda: os.rmdir("empty"), "delete empty"),
    "chmod": (lambda: os.chmod("file", 0o600), "setattr file"),
    "chown": (lambda: os.chown("file", os.getuid(), os.getgid()), "setattr file"),
    "chown-nothing": (lambda: os.chown("file", -1, -1), "setattr file"),
    "utimes": (lambda: os.utime("file", (1, 1)), "setattr file"),
    "touch": (lambda: os.utime("file"), "write file"),
    "setxattr": (lambda: os.setxattr("file", "user.new", b"x"), "setattr file"),
    "setfacl": (lambda: os.setxattr("file", ACCESS_ACL, acl(0o600, {7: 4})), "setattr file"),
    "removexattr": (lambda: os.removexattr("file", "user.tag"), "setattr file"),
    "getxattr": (lambda: os.getxattr("file", "user.tag"), "read file"),
    "listxattr": (lambda: os.listxattr("file"), "read file"),
    "getxattr-directory": (lambda: os.getxattr("far", "user.tag"), "list far"),
    "rename": (lambda: os.rename("file", "new"), "delete file, create new"),
    "rename-over": (lambda: os.rename("file", "other"), "delete file, create other, delete other"),
    "rename-far": (lambda: os.rename("file", "far/new"), "delete file, read file, create far/new"),
    "rename-directory": (lambda: os.rename("far", "new"),
                         "delete far, create new, delete far/file, read far/file, create new/file"),
    "exchange": (lambda: rename("file", "other", EXCHANGE),
                 "delete file, create file, delete other, create other"),
    "exchange-far": (lambda: rename("file", "far/file", EXCHANGE),
                     "delete file, create file, read file, "
                     "delete far/file, create far/file, read far/file"),
    "link": (lambda: os.link("file", "new"), "read file, write file, create new"),
    "getfacl": (lambda: os.getxattr("other", ACCESS_ACL), ""),
    "stat": (lambda: os.stat("far/file"), ""),
    "readlink": (lambda: os.readlink("symlink"), ""),
    "chdir": (lambda: os.chdir("far"), ""),
    "statfs": (lambda: os.statvfs("file"), ""),
}


def cases(row):
    """Each is a list of what is granted, and the expected outcome."""
    needs = [tuple(need.split()) for need in ROWS[row][1].split(", ") if need]
    yield needs, "ok"
    for missing in needs:
        yield [need for need in needs if need != missing], "EACCES"
    for missing in dict.fromkeys(action for action, _ in needs):
        if row != "touch":
            yield [(action, None) for action in ACTIONS if action != missing], "EACCES"
    if row == "touch":
        yield [("setattr", "file")], "ok"
        yield [(action, None) for action in ACTIONS if action not in ("write", "setattr")], "EACCES"


def rules(folder, granted):
    for action, name in granted:
        yield (f'permit ann {action}("/{folder}/{name}");' if name
               else f'permit ann {action}(?path) if under(?path, "/{folder}");')


def furnish(guard, folder, owner):
    for name in [*FILES, "far/", "empty/"]:
        guard.put(f"{folder}/{name}", owner=owner)
    place = guard.source / folder
    shutil.copy("/bin/true", place / "program")
    os.symlink("file", place / "symlink")
    os.setxattr(place / "other", ACCESS_ACL, acl(0o666, {7: 4}))
    for name in ("file", "far"):
        os.setxattr(place / name, "user.tag", b"secret")


@contextlib.contextmanager
def caches_warmed(place):
    """By root, who also keeps the files open."""
    with contextlib.ExitStack() as stack:
        snapshot(place)
        subprocess.run([place / "program"], check=True)
        for name in FILES:
            mapping(stack.enter_context(opened(place / name, os.O_RDWR)))
        yield


def call_in(place, row):
    os.chdir(place)
    ROWS[row][0]()


@pytest.fixture(scope="module")
def ann(module_sandbox):
    return module_sandbox.add_user("ann")


@pytest.fixture(scope="module", params=MODES)
def guard(request, module_sandbox, ann):
    policy = ["permit root access(_);"]
    for row in ROWS:
        for number, (granted, _) in enumerate(cases(row)):
            for warmth in ("cold", "warm"):
                policy += rules(f"{row}-{number}-{warmth}", granted)
    guard = Guard(module_sandbox, "\n".join(policy)).start(request.param)
    yield guard
    guard.stop()


@pytest.mark.parametrize("row", ROWS)
def test_a_call_needs_exactly_what_the_table_says(guard, ann, row):
    for number, (granted, expected) in enumerate(cases(row)):
        for warmth in ("cold", "warm"):
            folder = f"{row}-{number}-{warmth}"
            furnish(guard, folder, ann)
            before = snapshot(guard.source / folder)
            place = guard.path / folder
            with caches_warmed(place) if warmth == "warm" else contextlib.nullcontext():
                assert guard.attempt("ann", call_in, place, row) == expected, (granted, warmth)
            if expected != "ok":
                assert snapshot(guard.source / folder) == before


def bind(path):
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(path))


@pytest.mark.parametrize("mode", MODES)
def test_mode_bits_count_only_with_permissions_both(new_guard, mode):
    guard = new_guard()
    file = guard.put("closed/file", mode=0o600)
    (guard.source / "closed").chmod(0o1700)
    guard.start(mode)
    assert file.read_text() == "text"
    for call in (Path.read_text, lambda path: path.chmod(0o640), Path.unlink):
        assert guard.attempt("ann", call, file) == ("EACCES" if "both" in mode else "ok")


def test_what_only_root_may_do_under_permissions_policy(new_guard, users):
    guard = new_guard().start_audited("permissions=policy")
    own, armed = guard.put("own", owner=users.ann), guard.put("armed", mode=0o4700)
    new = guard.path / "new"
    capability = bytes.fromhex("0100000280000000" + "00" * 12)
    calls = [
        lambda: os.chown(own, users.bob.uid, -1),
        lambda: os.chown(own, -1, users.bob.gid),
        lambda: os.chmod(own, 0o4755),
        lambda: os.chmod(own, 0o2755),
        lambda: os.chmod(armed, 0o4755),
        lambda: os.chmod(guard.path, 0o2777),
        lambda: os.setxattr(armed, ACCESS_ACL, acl(0o755, {7: 5})),
        lambda: os.setxattr(own, "security.capability", capability),
        lambda: os.close(os.open(new, os.O_CREAT, 0o4755)),
        lambda: os.mknod(new, stat.S_IFREG | 0o2755),
        lambda: os.mknod(new, stat.S_IFCHR | 0o666, os.makedev(1, 3)),
        lambda: os.mknod(new, stat.S_IFCHR | 0o666, 0),
        lambda: os.mkfifo(new),
        lambda: bind(new),
        lambda: rename(own, new, WHITEOUT),
    ]
    assert [guard.attempt("ann", call) for call in calls] == ["EPERM"] * len(calls)
    for call in calls:
        assert outcome(call) == "ok"
        new.unlink(missing_ok=True)
    guard.stop()
    # The kernel itself refuses the ACL, the capability and the real device.
    assert [(record["verdict"], record["allowed"], "only root" in record["restriction"])
            for record in guard.records()] == [("permitted", False, True)] * (len(calls) - 3)


def test_opening_to_write_strips_privileges_under_permissions_policy(new_guard):
    guard = new_guard().start("permissions=policy")
    file, backing = guard.put("armed", mode=0o6755), guard.source / "armed"
    guard.sandbox.run("setcap", "cap_net_raw+p", backing, check=True)
    assert guard.attempt("ann", opening(file, os.O_RDWR)) == "ok"
    assert (backing.stat().st_mode & 0o7777, os.listxattr(backing)) == (0o755, [])


@pytest.mark.parametrize("mode", MODES)
def test_writing_strips_privileges_without_needing_setattr(new_guard, mode):
    guard = new_guard("permit _ write(_);").start(mode)
    for number, change in enumerate([lambda fd: os.write(fd, b"x"), lambda fd: os.ftruncate(fd, 1),
                                     lambda fd: fallocate(fd, 0, 0, 99)]):
        file = guard.put(f"armed{number}", mode=0o6777)
        backing = guard.source / file.name
        guard.sandbox.run("setcap", "cap_net_raw+p", backing, check=True)
        assert guard.attempt("ann", opening(file, os.O_WRONLY, change)) == "ok"
        assert (backing.stat().st_mode & 0o7777, os.listxattr(backing)) == (0o777, [])


def test_access_follows_the_policy_under_permissions_policy(new_guard):
    guard = new_guard("permit ann browse(_), execute(_); permit bob write(_);")
    file = guard.start("permissions=policy").put("file", mode=0o100)

    def answers():
        return [os.access(file, mask) for mask in (os.F_OK, os.R_OK, os.W_OK, os.X_OK)]

    assert guard.sandbox.call("ann", answers) == [True, True, False, True]
    assert guard.sandbox.call("bob", answers) == [True, False, True, False]
