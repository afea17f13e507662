"""Calls crossed with file types, modes, owners and callers. ext4 supplies the right answers."""

import os
import socket
import stat
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

from tests.guard.mounts import AT_FDCWD, EXCHANGE, NOREPLACE, WHITEOUT, fallocate, opened, rename
from tests.guard.trees import ROOT, Identity, acl

OWNER_UID, GROUP, SPARE_GROUP, FOREIGN_GROUP = 61001, 62001, 62002, 62003
OWNER = Identity(OWNER_UID, 62011, (GROUP, SPARE_GROUP))
OWNER_OUTSIDE_GROUP = Identity(OWNER_UID, 62011, (SPARE_GROUP,), umask=0o077)
MEMBER = Identity(61002, 62012, (GROUP,), umask=0)
STRANGER = Identity(61003, 62013)
CALLERS = [ROOT, OWNER, OWNER_OUTSIDE_GROUP, MEMBER, STRANGER]

KINDS = {"file": stat.S_IFREG, "directory": stat.S_IFDIR, "fifo": stat.S_IFIFO,
         "socket": stat.S_IFSOCK, "character": stat.S_IFCHR, "block": stat.S_IFBLK,
         "symlink": stat.S_IFLNK}
SET_ID_MODES = [0o644, 0o4777, 0o2777, 0o2767, 0o6775]
ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"


class Case(NamedTuple):
    caller: Identity
    call: Callable
    setup: list  # calls that root makes first


def make(kind, name, mode=0o644):
    if kind == "directory":
        os.mkdir(name, mode)
    elif kind == "symlink":
        os.symlink("nowhere", name)
    elif kind == "file":
        with opened(name, os.O_CREAT | os.O_EXCL | os.O_WRONLY, mode) as descriptor:
            os.write(descriptor, b"contents")
    elif kind == "socket":
        with socket.socket(socket.AF_UNIX) as server:
            server.bind(name)
    else:  # 60 is a major number that no driver takes
        os.mknod(name, KINDS[kind] | mode, os.makedev(60, 300))


def place(kind, name, mode=0o644, owner=OWNER_UID):
    if kind and name != ".":
        make(kind, name)
    if kind:
        os.lchown(name, owner, GROUP)
    if kind not in (None, "symlink"):
        os.chmod(name, mode)


def having(*arguments):
    return partial(place, *arguments)


def with_open(flags, then=None, name="it"):
    with opened(name, flags) as descriptor:
        result = then(descriptor) if then else None
        status = os.fstat(descriptor)
        size = stat.S_ISREG(status.st_mode) and status.st_size
        return result, status.st_mode, status.st_nlink, size


def creating():
    for caller, kind, parent, mode in product(CALLERS, KINDS, [0o777, 0o2777, 0o1770, 0o555, 0o666],
                                              [0o640, 0o7777]):
        yield Case(caller, partial(make, kind, "it", mode), [having("directory", ".", parent)])
    for kind, existing in product(KINDS, KINDS):
        yield Case(ROOT, partial(make, kind, "it"), [having(existing, "it")])
    for caller, kind, mode in product(CALLERS, KINDS, [0o600, 0o777]):
        yield Case(caller, partial(make, kind, "it", mode),
                   [partial(os.setxattr, ".", DEFAULT, acl(0o764, {7: 7}, {8: 5}))])


def chmod():
    for caller, kind, mode in product(CALLERS, KINDS, [0, 0o751, 0o1644, 0o2644, 0o2755, 0o7777]):
        yield Case(caller, partial(os.chmod, "it", mode), [having(kind, "it")])
    for caller, mode in product(CALLERS, [0o600, 0o6777]):
        yield Case(caller, partial(with_open, os.O_RDONLY, partial(os.fchmod, mode=mode)),
                   [having("file", "it"), partial(os.setxattr, "it", ACCESS, acl(0o664, {7: 7}))])


def chown():
    changes = [(-1, -1), (OWNER_UID, -1), (MEMBER.uid, -1), (-1, GROUP), (-1, SPARE_GROUP),
               (-1, FOREIGN_GROUP), (0, 0)]
    for caller, kind, change in product(CALLERS, KINDS, changes):
        for mode in SET_ID_MODES if kind == "file" else [0o6555]:
            yield Case(caller, partial(os.lchown, "it", *change), [having(kind, "it", mode)])


def times():
    changes = [{}, {"ns": (1234567890123456789, 987654321987654321)}, {"times": (-1e6, 2 ** 32)}]
    for caller, kind, mode, change in product(CALLERS, KINDS, [0o444, 0o664], changes):
        def call(change=change):
            os.utime("it", follow_symlinks=False, **change)
            status = os.lstat("it")
            return change and (status.st_atime_ns, status.st_mtime_ns)
        yield Case(caller, call, [having(kind, "it", mode)])


def opening():
    access_modes = [os.O_RDONLY, os.O_WRONLY, os.O_RDWR]
    for caller, access, mode, extra in product(CALLERS, access_modes,
                                               [0, 0o421, 0o246, 0o064, 0o602], [0, os.O_TRUNC]):
        yield Case(caller, partial(with_open, access | extra), [having("file", "it", mode)])
    extras = [0, os.O_CREAT, os.O_CREAT | os.O_EXCL, os.O_DIRECTORY, os.O_NOFOLLOW, os.O_NOATIME,
              os.O_PATH]
    kinds = [None, "file", "directory", "fifo", "socket", "symlink"]
    for caller, kind, access, extra in product([ROOT, MEMBER], kinds, access_modes, extras):
        yield Case(caller, partial(with_open, access | extra | os.O_NONBLOCK),
                   [having(kind, "it", 0o666)])


def writing():
    changes = [lambda fd: os.write(fd, b"x"), lambda fd: os.pwrite(fd, b"x", 1 << 32),
               lambda fd: os.write(fd, b""), lambda fd: os.ftruncate(fd, 3),
               lambda fd: os.ftruncate(fd, 5000), lambda fd: fallocate(fd, 0, 0, 5000),
               lambda fd: fallocate(fd, 3, 0, 4), lambda fd: os.copy_file_range(fd, fd, 4, 0, 8)]
    for caller, mode, change in product(CALLERS, SET_ID_MODES, changes):
        yield Case(caller, partial(with_open, os.O_RDWR, change), [having("file", "it", mode)])
    for access, change in product([os.O_RDONLY, os.O_WRONLY | os.O_APPEND], changes):
        yield Case(OWNER, partial(with_open, access, change), [having("file", "it")])
    for caller, mode in product(CALLERS, SET_ID_MODES):
        yield Case(caller, partial(with_open, os.O_WRONLY | os.O_TRUNC),
                   [having("file", "it", mode)])
        for size in (0, 8, 9999, -1, 1 << 62):
            yield Case(caller, partial(os.truncate, "it", size), [having("file", "it", mode)])
    for kind in KINDS:
        yield Case(ROOT, partial(os.truncate, "it", 0), [having(kind, "it")])


def removing():
    for caller, kind, parent, owner in product(CALLERS, KINDS, [0o777, 0o1777, 0o575, 0o676],
                                               [0, MEMBER.uid]):
        yield Case(caller, partial(os.rmdir if kind == "directory" else os.unlink, "it"),
                   [having("directory", ".", parent), having(kind, "it", 0o644, owner)])
    for kind, call in product([None, *KINDS], [os.unlink, os.rmdir]):
        yield Case(ROOT, partial(call, "it"), [having(kind, "it")])
    for kind, name in product(KINDS, ["it", "it/.", "it/.."]):
        yield Case(ROOT, partial(os.rmdir, name),
                   [having("directory", "it"), having(kind, "it/in")])
    for kind, call in [("file", os.unlink), ("directory", os.rmdir), ("fifo", os.unlink)]:
        for flags in (os.O_RDONLY | os.O_NONBLOCK, os.O_PATH):
            yield Case(OWNER, partial(with_open, flags, lambda _, call=call: call("it")),
                       [having(kind, "it")])


def linking():
    link = partial(os.link, "it", "new", src_dir_fd=AT_FDCWD, follow_symlinks=False)
    for caller, kind, mode, parent in product(CALLERS, KINDS, [0o640, 0o666], [0o777, 0o755]):
        yield Case(caller, link, [having("directory", ".", parent), having(kind, "it", mode)])
    for kind in KINDS:
        yield Case(ROOT, link, [having("file", "it"), having(kind, "new")])
    changes = [partial(os.unlink, "it"), partial(os.lchown, "it", 7, 7),
               partial(os.rename, "it", "third"), partial(os.rename, "it", "new"),
               partial(rename, "it", "new", EXCHANGE), partial(os.utime, "it", (1, 1))]
    for kind, change in product([kind for kind in KINDS if kind != "directory"], changes):
        yield Case(ROOT, change, [having(kind, "it"), link])
    for change in (partial(os.truncate, "it", 2), partial(with_open, os.O_RDWR | os.O_TRUNC),
                   partial(with_open, os.O_RDWR, lambda fd: os.pwrite(fd, b"more", 8))):
        yield Case(ROOT, change, [having("file", "it"), link])


def renaming():
    kinds = [None, *KINDS]
    for old, new, flags in product(kinds, kinds, [0, NOREPLACE, EXCHANGE, WHITEOUT]):
        yield Case(ROOT, partial(rename, "it", "new", flags),
                   [having(old, "it"), having(new, "new")])
    parents = [(0o777, 0o777), (0o1777, 0o777), (0o777, 0o1777), (0o755, 0o777), (0o777, 0o755)]
    for caller, kind, (old, new), owner, replaces in product(
            [OWNER, MEMBER, STRANGER], ["file", "directory", "symlink"], parents, [0, MEMBER.uid],
            [False, True]):
        yield Case(caller, partial(os.rename, "a/it", "b/it"),
                   [having("directory", "a", old), having("directory", "b", new),
                    having(kind, "a/it", 0o755, owner),
                    having(kind if replaces else None, "b/it", 0o755, owner)])
    for old, new in product(["a", "a/b", "a/.", "a/b/..", "c"], repeat=2):
        yield Case(ROOT, partial(os.rename, old, new),
                   [having("directory", name) for name in ("a", "a/b", "c")])


def xattrs():
    calls = [partial(os.getxattr, "it", "user.old"), partial(os.getxattr, "it", "user.absent"),
             lambda **how: sorted(os.listxattr("it", **how)),
             partial(os.removexattr, "it", "user.old"),
             partial(os.removexattr, "it", "user.absent"),
             partial(os.setxattr, "it", "user.new", b""),
             partial(os.setxattr, "it", "odd.name", b""),
             partial(os.setxattr, "it", "user.old", b"x", os.XATTR_CREATE),
             partial(os.setxattr, "it", "user.new", b"x", os.XATTR_REPLACE)]
    for caller, kind, call in product(CALLERS, ["file", "directory"], calls):
        yield Case(caller, partial(call, follow_symlinks=False),
                   [having(kind, "it", 0o1640), partial(os.setxattr, "it", "user.old", b"\0\xff")])
    for kind, call in product(["symlink", "fifo"], calls):
        yield Case(ROOT, partial(call, follow_symlinks=False), [having(kind, "it")])


def acls():
    values = [acl(0o750, {7: 6}), b"\2\0\0\0", b"junk"]
    for caller, kind, name, value in product(CALLERS, ["file", "directory", "fifo"],
                                             [ACCESS, DEFAULT], values):
        yield Case(caller, partial(os.setxattr, "it", name, value), [having(kind, "it", 0o2775)])
    lists = [acl(0o660, {STRANGER.uid: 6}), acl(0o640, {STRANGER.uid: 6}),
             acl(0o666, {MEMBER.uid: 0}), acl(0o666, groups={STRANGER.gid: 4})]
    calls = [partial(with_open, os.O_RDONLY), partial(with_open, os.O_WRONLY),
             partial(os.removexattr, "it", ACCESS), partial(os.getxattr, "it", ACCESS)]
    for caller, value, call in product(CALLERS, lists, calls):
        yield Case(caller, call, [having("file", "it"), partial(os.setxattr, "it", ACCESS, value)])


def paths():
    calls = [lambda path: os.stat(path).st_mode, os.readlink, os.listdir, os.unlink, os.rmdir,
             os.utime, lambda path: os.chmod(path, 0o600), lambda path: os.chown(path, -1, GROUP),
             lambda path: os.truncate(path, 0), lambda path: os.rename(path, "new"),
             lambda path: os.rename("file", path), lambda path: os.link("file", path),
             lambda path: os.access(path, os.W_OK, effective_ids=True),
             *(partial(make, kind) for kind in ("file", "directory", "fifo", "symlink"))]
    names = ["", "absent/it", "file/it", "file/", "loop", "loop/it", "closed/it", "n" * 255,
             "n" * 256, "./" * 2045 + "file", "./" * 2046 + "file", b"\xff\n"]
    setup = [having("file", "file"), having("directory", "closed", 0o666),
             having("file", "closed/it"), partial(os.symlink, "loop", "loop")]
    for call, name in product(calls, names):
        yield Case(OWNER, partial(call, name), setup)
    for length in (1, 255, 4095, 4096):
        yield Case(OWNER, partial(os.symlink, "t" * length, "it"), [])


FAMILIES = [creating, chmod, chown, times, opening, writing, removing, linking, renaming, xattrs,
            acls, paths]
