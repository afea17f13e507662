"""Takes this thread into namespaces of its own, with throwaway system folders, and back."""

import contextlib
import os
import signal
import stat
from collections.abc import Iterator
from pathlib import Path

from tests.support import linux

DEVICES = {"null": (1, 3), "zero": (1, 5), "full": (1, 7), "random": (1, 8), "urandom": (1, 9),
           "tty": (5, 0), "fuse": (10, 229)}
DEVICE_LINKS = {"fd": "/proc/self/fd", "stdin": "fd/0", "stdout": "fd/1", "stderr": "fd/2",
                "ptmx": "pts/ptmx"}
VENDOR_SERVICES = "/usr/lib/pam.d"
LOOP_CONTROL, LOOP_MAJOR, LOOP_DEVICES = (10, 237), 7, 64


def current() -> str:
    return os.readlink("/proc/thread-self/ns/mnt")


@contextlib.contextmanager
def private(scratch: Path) -> Iterator[None]:
    """`scratch` is an empty folder for what backs /etc."""
    with contextlib.ExitStack() as stack:
        stack.callback(os.chdir, os.getcwd())
        for kind, flag in linux.NAMESPACES.items():
            outer = os.open(f"/proc/thread-self/ns/{kind}", os.O_RDONLY)
            stack.callback(os.close, outer)
            linux.unshare(flag)
            stack.callback(_go_back, outer)
        stack.callback(_end_processes_in, current())

        linux.mount("none", "/", flags=linux.MS_REC | linux.MS_PRIVATE)
        linux.raise_loopback()
        _cover_etc(scratch)
        _cover_dev()
        for folder in ("/run", "/var/cache", "/var/log"):
            linux.mount("tmpfs", folder, "tmpfs", options="mode=755")
        if os.path.isdir(VENDOR_SERVICES):
            linux.mount("tmpfs", VENDOR_SERVICES, "tmpfs", options="mode=755")
        yield


def _go_back(outer: int) -> None:
    linux.unshare(linux.CLONE_FS)  # setns refuses a thread that shares its root with others
    linux.setns(outer)


def _end_processes_in(namespace: str) -> None:
    """Whatever is in the namespace was started from it, even if it has since detached itself."""
    for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
        with contextlib.suppress(OSError):
            if pid != os.getpid() and os.readlink(f"/proc/{pid}/ns/mnt") == namespace:
                os.kill(pid, signal.SIGKILL)


def _cover_etc(scratch: Path) -> None:
    linux.mount("tmpfs", scratch, "tmpfs", options="mode=700")
    for layer in ("upper", "work"):
        (scratch / layer).mkdir()
    linux.mount("overlay", "/etc", "overlay",
                options=f"lowerdir=/etc,upperdir={scratch}/upper,workdir={scratch}/work")


def _cover_dev() -> None:
    linux.mount("tmpfs", "/dev", "tmpfs", options="mode=755")
    for name, number in DEVICES.items():
        os.mknod(f"/dev/{name}", stat.S_IFCHR, os.makedev(*number))
        os.chmod(f"/dev/{name}", 0o666)
    os.mknod("/dev/loop-control", stat.S_IFCHR | 0o600, os.makedev(*LOOP_CONTROL))
    for minor in range(LOOP_DEVICES):
        os.mknod(f"/dev/loop{minor}", stat.S_IFBLK | 0o600, os.makedev(LOOP_MAJOR, minor))
    for name, target in DEVICE_LINKS.items():
        os.symlink(target, f"/dev/{name}")
    os.mkdir("/dev/pts")
    linux.mount("devpts", "/dev/pts", "devpts", options="newinstance,ptmxmode=666,mode=620,gid=5")
    os.mkdir("/dev/shm")
    os.chmod("/dev/shm", 0o1777)
