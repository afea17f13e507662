"""Doing the same to a guarded tree and a bare one, and seeing what came of it."""

import contextlib
import errno
import os
import stat
import struct
from typing import NamedTuple


class Identity(NamedTuple):
    uid: int
    gid: int
    groups: tuple = ()
    umask: int = 0o022


ROOT = Identity(0, 0)


@contextlib.contextmanager
def acting_as(who):
    """Much quicker than a process for each call."""
    groups, umask = os.getgroups(), os.umask(who.umask)
    os.setgroups(who.groups)
    os.setegid(who.gid)
    os.seteuid(who.uid)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(0)
        os.setgroups(groups)
        os.umask(umask)


def result_of(who, folder, call):
    """What `call` returns with `folder` as the working directory, or the name of its error."""
    os.chdir(folder)
    try:
        with acting_as(who):
            return call()
    except OSError as error:
        return errno.errorcode[error.errno]
    finally:
        os.chdir("/")


def acl(mode, users=None, groups=None):
    """A POSIX ACL as an extended attribute. The mode's group bits are also the mask."""
    nobody = 0xFFFFFFFF
    entries = [(0x01, mode >> 6 & 7, nobody),
               *((0x02, bits, uid) for uid, bits in sorted((users or {}).items())),
               (0x04, mode >> 3 & 7, nobody),
               *((0x08, bits, gid) for gid, bits in sorted((groups or {}).items())),
               (0x10, mode >> 3 & 7, nobody), (0x20, mode & 7, nobody)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries)


def statuses(folder):
    """The lstat of `folder` and all below it, by relative name."""
    found, pending = {}, ["."]
    while pending:
        name = pending.pop()
        found[name] = os.lstat(f"{folder}/{name}")
        if stat.S_ISDIR(found[name].st_mode):
            pending += (f"{name}/{child}" for child in sorted(os.listdir(f"{folder}/{name}")))
    return found


def _contents(path, mode):
    if stat.S_ISREG(mode):
        with open(path, "rb") as file:
            return file.read(1 << 20)
    return os.readlink(path) if stat.S_ISLNK(mode) else None


def snapshot(folder, found=None):
    """All but the times. Of an inode number it keeps only which names share it."""
    first_names, described = {}, {}
    for name, status in (found or statuses(folder)).items():
        path, mode = f"{folder}/{name}", status.st_mode
        xattrs = {key: os.getxattr(path, key, follow_symlinks=False)
                  for key in os.listxattr(path, follow_symlinks=False)}
        described[name] = (stat.filemode(mode), status.st_uid, status.st_gid, status.st_nlink,
                           None if stat.S_ISDIR(mode) else status.st_size, status.st_rdev,
                           first_names.setdefault(status.st_ino, name), xattrs,
                           _contents(path, mode))
    return described
