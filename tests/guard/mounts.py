"""Real mounts of the guard, in a sandbox."""

import contextlib
import ctypes
import errno
import json
import multiprocessing
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support.sandbox import wait_until

PERMIT_ALL = "permit _ access(_);\n"
CHECKS = ["check=io", "check=open"]
MODES = [f"permissions={which},{check}" for which in ("both", "policy") for check in CHECKS]
NOREPLACE, EXCHANGE, WHITEOUT = 1, 2, 4
AT_FDCWD = -100
KERNEL = tuple(map(int, re.findall(r"\d+", os.uname().release)[:2]))
LIBFUSE = tuple(map(int, subprocess.check_output(["pkg-config", "--modversion", "fuse3"],
                                                 text=True).split(".")[:2]))
maps_files = pytest.mark.skipif(KERNEL < (6, 6) or LIBFUSE < (3, 14),
                                reason="check=io cannot make shared mappings here")

_libc = ctypes.CDLL(None, use_errno=True)


def _check(result):
    if result != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def rename(old, new, flags):
    _check(_libc.renameat2(AT_FDCWD, os.fsencode(old), AT_FDCWD, os.fsencode(new), flags))


def fallocate(descriptor, mode, offset, length):
    _check(_libc.fallocate64(descriptor, mode, ctypes.c_int64(offset), ctypes.c_int64(length)))


def outcome(function, *arguments, **keywords):
    """The name of the error, or else "ok"."""
    try:
        function(*arguments, **keywords)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "ok"


@contextlib.contextmanager
def opened(path, flags, mode=0o666):
    descriptor = os.open(path, flags, mode)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def mount_options(path):
    """Of the guard that is mounted there, or None."""
    for line in Path("/proc/thread-self/mounts").read_text().splitlines():
        _, place, kind, options = line.split()[:4]
        if place == str(path) and kind == "fuse.lithium-guard":
            return options.split(",")
    return None


def mount_ext4(sandbox, folder, size, *format_options):
    """A fresh file system, whatever the machine's own is."""
    folder.mkdir(exist_ok=True)
    image = folder.with_suffix(".image")
    sandbox.run("mkfs.ext4", "-q", "-b", "4096", "-I", "256", *format_options, image, size,
                check=True)
    sandbox.run("mount", "-o", "loop", image, folder, check=True)
    (folder / "lost+found").rmdir()
    folder.chmod(0o777)
    return folder


def preloadable(sandbox, name, source):
    """The path of a library built from that C source, for LD_PRELOAD."""
    library = sandbox.path / f"{name}.so"
    sandbox.run("cc", "-shared", "-fPIC", "-o", library, sandbox.write(f"{name}.c", source),
                check=True)
    return str(library)


class Guard:
    """`path` is the mount point. In place, `source` is a second way to what the mount covers."""

    def __init__(self, sandbox, policy=PERMIT_ALL, in_place=False):
        self.sandbox = sandbox
        self.folder = Path(tempfile.mkdtemp(dir=sandbox.path))
        self.folder.chmod(0o755)
        self.path = self.folder / "mount"
        self.source = self.folder / "private" / "source"
        self.source.parent.mkdir(0o700)
        self.source.mkdir()
        self.path.mkdir()
        self.in_place = in_place
        if in_place:
            sandbox.run("mount", "--bind", self.path, self.source, check=True)
        self.source.chmod(0o777)
        self.policy = sandbox.write(self.folder / "policy.li", policy)
        self.audit_file = self.folder / "audit.jsonl"
        self.process = None

    def put(self, name, content="text", mode=0o666, owner=None):
        """A file, or with a final slash a directory, made behind the mount and open to all."""
        path = self.source / name
        for folder in [*reversed(path.parents), *([path] if name.endswith("/") else [])]:
            if not folder.exists():
                folder.mkdir()
                folder.chmod(0o777)
        if not name.endswith("/"):
            path.write_bytes(os.fsencode(content))
        if owner:
            os.chown(path, owner.uid, owner.gid)
        if not name.endswith("/"):
            path.chmod(mode)
        return self.path / name

    def command(self, *options, program="lithium-guard"):
        if not any(option.startswith("policy=") for option in options):
            options = (f"policy={self.policy}", *options)
        return [self.sandbox.built(program), self.path if self.in_place else self.source,
                self.path, "-o", ",".join(options)]

    def start(self, *options, program="lithium-guard", under=(), **keywords):
        with open(self.folder / "errors", "wb") as errors:
            self.process = self.sandbox.start(*under, *self.command(*options, program=program),
                                              "-f", stderr=errors, **keywords)
        wait_until(lambda: mount_options(self.path) or self.process.poll() is not None, "the mount")
        assert self.process.poll() is None, self.errors()
        self.sandbox.call(keywords.get("user"), os.statvfs, self.path)
        return self

    def start_audited(self, *options, **keywords):
        return self.start(f"audit={self.audit_file}", *options, **keywords)

    def stop(self):
        """Unmounts, and demands a clean exit."""
        self.sandbox.run("umount", self.path, check=True)
        assert self.process.wait(60) == 0, self.errors()

    def close(self):
        if self.process and self.process.poll() is None:
            self.process.kill()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(60)
        if self.process:  # pytest shows this beside a failure, which may be the guard's crash
            print(f"the guard ended with status {self.process.returncode}\n{self.errors()}")

    def set_policy(self, text):
        self.sandbox.write(self.policy, text)
        self.process.send_signal(signal.SIGHUP)

    def errors(self):
        return (self.folder / "errors").read_text(errors="replace")

    def records(self, at_least=0):
        def read():
            text = self.audit_file.read_text() if self.audit_file.exists() else ""
            return [json.loads(line) for line in text.split("\n")[:-1]]

        wait_until(lambda: len(read()) >= at_least, f"{at_least} audit records")
        return read()

    def attempt(self, user, function, *arguments, **keywords):
        return self.sandbox.call(user, outcome, function, *arguments, **keywords)

    def status(self, field, thread=None):
        place = f"/proc/{self.process.pid}/task/{thread or self.process.pid}/status"
        lines = Path(place).read_text().splitlines()
        return next(line.split(":")[1].split() for line in lines if line.startswith(field + ":"))

    def bytes_moved(self):
        counts = Path(f"/proc/{self.process.pid}/io").read_text().split()
        return sum(int(counts[counts.index(field) + 1]) for field in ("rchar:", "wchar:"))

    def descriptor_count(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))


class Person:
    """A process that keeps its open files between the calls that it is asked to make."""

    def __init__(self, user, calls):
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("fork").Process(
            target=self._serve, args=(user, calls, theirs), daemon=True)
        self._process.start()
        self.pid = self._process.pid
        theirs.close()

    @staticmethod
    def _serve(user, calls, pipe):
        os.setgroups(os.getgrouplist(user.name, user.gid))
        os.setgid(user.gid)
        os.setuid(user.uid)
        while True:
            name, arguments = pipe.recv()
            try:
                pipe.send((calls.get(name) or getattr(os, name))(*arguments))
            except OSError as error:
                pipe.send(errno.errorcode[error.errno])

    def begin(self, name, *arguments):
        """`name` is one of its `calls`, or a function of the module os."""
        self._pipe.send((name, arguments))

    def has_finished(self, timeout=0):
        return self._pipe.poll(timeout)

    def finish(self):
        """The result, or the name of the error."""
        assert self.has_finished(60)
        return self._pipe.recv()

    def __call__(self, name, *arguments):
        self.begin(name, *arguments)
        return self.finish()

    def kill(self):
        self._process.kill()
        self._process.join(60)
        assert not self._process.is_alive()
