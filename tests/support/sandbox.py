"""
A throwaway machine for tests that need root.

Inside `with Sandbox() as sandbox:` the calling thread itself, and all that it starts, is in
private mount, network and UTS namespaces. So plain open(), os.*, subprocess and sockets see the
sandbox: a writable overlay on /etc with its own accounts and pam.d and the zone UTC; empty /run,
/var/cache and /var/log; its own /dev, with /dev/log and a /dev/fuse that all may use; and only
loopback. The rest of the tree is the machine's, so keep files in `sandbox.path`, which is on the
real disk and open to every user. On leaving, every process in it is killed and every mount goes.

The fixture `sandbox` gives one for a test and `module_sandbox` one for a file; both imply the
marker `root`. Sandboxes nest, and only the innermost may be used.

    def test_example(sandbox):
        ann = sandbox.add_user("ann", groups=["staff"])
        policy = sandbox.write("site.li", "permit ?u login(_) if member(?u, staff);")
        module = sandbox.built("pam_lithium.so")
        sandbox.service("sshd", f"account required {module} policy={policy}")

        assert sandbox.login("ann", "sshd", rhost="10.0.0.1", at=1800000000).admitted
        outcomes = sandbox.logins(Login("ann", "sshd", tty=f"tty{n}") for n in range(5000))
        assert sandbox.syslog.lines("pam_lithium")

        assert sandbox.run("id", "-u", user="ann").stdout == f"{ann.uid}\\n"
        with pytest.raises(PermissionError):
            sandbox.call("ann", os.unlink, policy)
        daemon = sandbox.start("sleep", "100")
        wait_until(lambda: daemon.poll() is None)
"""

import contextlib
import os
import pickle
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tests.support import linux, namespace, pam
from tests.support.paths import BUILD
from tests.support.system_log import Syslog

T = TypeVar("T")
Who = str | int | None  # a name, a uid that need have no account, or None for root

TIMEOUT = 120
FIRST_ID = 20000
ENVIRONMENT = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "LC_ALL": "C.UTF-8"}
FIRST_FILES = {
    "passwd": "root:x:0:0::/run/root:/bin/sh\nnobody:x:65534:65534::/nonexistent:/bin/false\n",
    "group": "root:x:0:\ntty:x:5:\nnogroup:x:65534:\n",
    "shadow": "root:*:19000::::::\nnobody:*:19000::::::\n",
    "gshadow": "",
    "netgroup": "",
    "nsswitch.conf": "passwd: files\ngroup: files\nshadow: files\nhosts: files\nnetgroup: files\n",
    "hosts": "127.0.0.1 localhost sandbox\n::1 localhost\n",
    "pam.d/other": "".join(f"{stack} required pam_deny.so\n"
                           for stack in ("auth", "account", "session", "password")),
}


class User(NamedTuple):
    name: str
    uid: int
    gid: int
    home: Path


def wait_until(condition: Callable[[], T], what: str = "", timeout: float = 60) -> T:
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what or condition}")
        time.sleep(0.02)
    return result


class Sandbox:
    path: Path
    syslog: Syslog

    def __enter__(self) -> "Sandbox":
        with contextlib.ExitStack() as stack:
            stack.callback(os.umask, os.umask(0o022))
            self._top = Path(tempfile.mkdtemp(prefix="lithium-", dir="/tmp"))
            stack.callback(subprocess.run, ["rm", "-rf", "--one-file-system", self._top])
            self._top.chmod(0o755)
            self.path = self._top / "work"
            self.path.mkdir()
            (self._top / "etc").mkdir()

            self._daemons: list[subprocess.Popen[Any]] = []
            stack.callback(self._reap)
            stack.enter_context(namespace.private(self._top / "etc"))
            self._namespace = namespace.current()
            self.syslog = stack.enter_context(contextlib.closing(Syslog()))
            self._furnish()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def _furnish(self) -> None:
        self._next_id = FIRST_ID
        self._groups: dict[str, tuple[int, list[str]]] = {}
        for folder in ("/etc/pam.d", "/etc/lithium"):
            shutil.rmtree(folder, ignore_errors=True)
        for name, text in FIRST_FILES.items():
            self.write(f"/etc/{name}", text, 0o600 if "shadow" in name else 0o644)
        os.mkdir("/run/root", 0o700)
        if not os.path.lexists("/etc/mtab"):  # a bare root has none, and fusermount3 -u reads it
            os.symlink("/proc/self/mounts", "/etc/mtab")
        self.set_zone("UTC")
        socket.sethostname("sandbox")

    def _require_inside(self) -> None:
        if namespace.current() != self._namespace:
            raise RuntimeError("this thread is not in the sandbox")

    # Files

    def write(self, path: Path | str, content: str | bytes, mode: int = 0o644) -> Path:
        """Replaces a file atomically, making its folders. A relative path is in `self.path`."""
        self._require_inside()
        target = self.path / path
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(".draft")
        draft.write_bytes(os.fsencode(content))
        draft.chmod(mode)
        return draft.replace(target)

    def built(self, name: str) -> Path:
        """A copy of build/NAME that every user can run, wherever the checkout is."""
        copy = self._top / "build" / name
        return copy if copy.exists() else self.write(copy, (BUILD / name).read_bytes(), 0o755)

    def set_zone(self, name: str) -> None:
        self._require_inside()
        os.symlink(f"/usr/share/zoneinfo/{name}", "/etc/.localtime")
        os.replace("/etc/.localtime", "/etc/localtime")

    # Accounts

    def add_group(self, name: str, gid: int | None = None) -> int:
        """Does nothing to a group that it has already added. Returns the gid."""
        if name not in self._groups:
            self._groups[name] = (self._new_id() if gid is None else gid, [])
            self._append("/etc/group", f"{name}:x:{self._groups[name][0]}:")
        return self._groups[name][0]

    def add_user(self, name: str, groups: Iterable[str] = (), *, uid: int | None = None,
                 primary: str | None = None, shell: str = "/bin/sh",
                 password: str | None = None) -> User:
        """Adds any missing groups too. The primary group is by default one of the user's name."""
        uid = self._new_id() if uid is None else uid
        user = User(name, uid, self.add_group(primary or name), self._top / "home" / str(uid))
        self._append("/etc/passwd", f"{name}:x:{uid}:{user.gid}::{user.home}:{shell}")
        secret = linux.hash_password(password) if password else "*"
        self._append("/etc/shadow", f"{name}:{secret}:19000::::::")
        user.home.mkdir(parents=True, exist_ok=True)
        os.chown(user.home, uid, user.gid)
        if groups:
            self.set_groups(name, groups)
        return user

    def set_groups(self, user: str, groups: Iterable[str]) -> None:
        """Makes these the user's only supplementary groups, and rewrites /etc/group."""
        wanted = dict.fromkeys(groups)
        for name in wanted:
            self.add_group(name)
        for name, (_, members) in self._groups.items():
            if user in members:
                members.remove(user)
            if name in wanted:
                members.append(user)
        self.write("/etc/group", FIRST_FILES["group"] + "".join(
            f"{name}:x:{gid}:{','.join(members)}\n"
            for name, (gid, members) in self._groups.items()))

    def _new_id(self) -> int:
        self._next_id += 1
        return self._next_id

    def _append(self, path: str, line: str) -> None:
        self._require_inside()
        with open(path, "ab") as file:
            file.write(os.fsencode(line + "\n"))

    # Processes

    def _identity(self, user: Who) -> dict[str, Any]:
        self._require_inside()
        if not isinstance(user, str):
            return {"user": user or 0, "group": user or 0, "extra_groups": []}
        entry = pwd.getpwnam(user)
        return {"user": entry.pw_uid, "group": entry.pw_gid,
                "extra_groups": os.getgrouplist(entry.pw_name, entry.pw_gid)}

    def _launch(self, user: Who, env: Mapping[str, str] | None) -> dict[str, Any]:
        home = pwd.getpwnam(user).pw_dir if isinstance(user, str) else str(self.path)
        return {**self._identity(user), "cwd": self.path, "start_new_session": True,
                "env": {**ENVIRONMENT, "HOME": home, **(env or {})}}

    def run(self, *command: object, user: Who = None, env: Mapping[str, str] | None = None,
            **options: Any) -> "subprocess.CompletedProcess[Any]":
        """subprocess.run with captured text, a time-out, and only ENVIRONMENT, HOME and `env`."""
        defaults = {"capture_output": True, "text": True, "timeout": TIMEOUT}
        if "input" not in options:
            defaults["stdin"] = subprocess.DEVNULL
        return subprocess.run(list(map(str, command)),
                              **{**self._launch(user, env), **defaults, **options})

    def start(self, *command: object, user: Who = None, env: Mapping[str, str] | None = None,
              timeout: float = 5 * TIMEOUT, **options: Any) -> "subprocess.Popen[Any]":
        """subprocess.Popen for a daemon, which is killed after `timeout` or with the sandbox."""
        defaults = {"stdin": subprocess.DEVNULL, "preexec_fn": linux.die_with_parent}
        daemon = subprocess.Popen(list(map(str, command)),
                                  **{**self._launch(user, env), **defaults, **options})
        self._daemons.append(daemon)
        watchdog = threading.Timer(timeout, daemon.kill)
        watchdog.daemon = True
        watchdog.start()
        self._stack.callback(watchdog.cancel)
        return daemon

    def _reap(self) -> None:
        for daemon in self._daemons:
            with daemon:
                daemon.kill()

    def call(self, user: Who, function: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
        """Calls `function` in a child that has become `user`. Returns or raises what it does."""
        identity = self._identity(user)
        reader, writer = os.pipe()
        if (child := os.fork()) == 0:
            try:
                _answer(writer, identity, lambda: function(*arguments, **keywords))
            finally:
                os._exit(0)
        os.close(writer)
        with open(reader, "rb") as pipe:
            answer = pipe.read()
        status = os.waitpid(child, 0)[1]
        if not answer:
            raise RuntimeError(f"no result that can be pickled; wait status {status}")
        error, result = pickle.loads(answer)
        if error:
            raise error
        return result  # type: ignore[no-any-return]

    # PAM

    def service(self, name: str, *lines: str) -> None:
        self.write(f"/etc/pam.d/{name}", "".join(line + "\n" for line in lines))

    def logins(self, logins: Iterable[pam.Login], *, as_user: Who = None,
               under: Iterable[object] = (), **options: Any) -> list[pam.Outcome]:
        """Runs them in one process, `under` a command such as strace. Options are those of run."""
        result = self.run(*under, self.built(pam.DRIVER), user=as_user, text=False,
                          input=b"".join(login.encode() for login in logins), **options)
        if result.returncode != 0:
            raise RuntimeError(f"the PAM driver exited with {result.returncode}:\n"
                               + result.stderr.decode(errors="replace"))
        return list(pam.decode(result.stdout))

    def login(self, user: str | None, service: str = "login", **items: Any) -> pam.Outcome:
        return self.logins([pam.Login(user, service, **items)])[0]


def _answer(pipe: int, identity: dict[str, Any], function: Callable[[], object]) -> None:
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(TIMEOUT)
    os.setgroups(identity["extra_groups"])
    os.setgid(identity["group"])
    os.setuid(identity["user"])
    try:
        answer = pickle.dumps((None, function()))
    except BaseException as error:
        answer = pickle.dumps((error, None))
    with open(pipe, "wb") as file:
        file.write(answer)
