"""A sandbox with Lithium installed in its usual places, and ways to hold sessions open in it."""

import json
import os
import re
import subprocess
import threading
from pathlib import Path
from typing import Any

from tests.pam.gate import Gate
from tests.support import linux
from tests.support.pam import DRIVER, Code, Login
from tests.support.sandbox import Sandbox

STATE = Path("/var/lib/lithium")
NO_LOGIN = "4294967295"


def be_plain_root(sandbox: Sandbox) -> None:
    """Under `sudo make test` the developer would be the granter, so hide who started this."""
    pid = os.getpid()
    stat = Path(f"/proc/{pid}/stat").read_text()
    orphan = sandbox.write("orphan", re.sub(r"(.*\) . )\d+", r"\g<1>0", stat))
    linux.mount(orphan, f"/proc/{pid}/stat", flags=linux.MS_BIND)
    login = Path(f"/proc/{threading.get_native_id()}/loginuid")
    if login.exists() and login.read_text() != NO_LOGIN:
        login.write_text(NO_LOGIN)


def give_own_state(sandbox: Sandbox) -> None:
    """An empty /var/lib, on the real disk."""
    (sandbox.path / "lib").mkdir()
    linux.mount(sandbox.path / "lib", STATE.parent, flags=linux.MS_BIND)
    be_plain_root(sandbox)


class Held:
    """A PAM transaction in a process of its own, which lives until it is told otherwise."""

    def __init__(self, sandbox: Sandbox, login: Login, user: str | None = None) -> None:
        self.process = sandbox.start(sandbox.built(DRIVER), user=user, stdin=subprocess.PIPE,
                                     stdout=subprocess.PIPE, bufsize=0)
        self.pid = self.process.pid
        self.send(login.encode().removesuffix(b"end=\0"))

    def send(self, fields: bytes) -> None:
        assert self.process.stdin
        self.process.stdin.write(fields)

    def begin(self, *calls: str) -> "Held":
        self.send("".join(f"call={call}\0" for call in calls).encode() + b"report=\0")
        return self

    def code(self) -> Code:
        assert self.process.stdout
        return Code(int(self.process.stdout.readline().rpartition(b"code=")[2]))

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    @property
    def lives(self) -> bool:
        return self.process.poll() is None


class Site(Gate):
    def __init__(self, sandbox: Sandbox) -> None:
        super().__init__(sandbox)
        give_own_state(sandbox)
        self.command = sandbox.built("lithium")

    def lithium(self, *words: object, status: int | None = 0, before: tuple[object, ...] = (),
                **options: Any) -> "subprocess.CompletedProcess[str]":
        done = self.sandbox.run(*before, self.command, *words, **options)
        assert status in (None, done.returncode), f"{done.returncode}\n{done.stdout}{done.stderr}"
        return done

    def grant(self, holder: str, role: str = "oncall", *words: object, length: str = "1h",
              reason: str = "a test", **options: Any) -> "subprocess.CompletedProcess[str]":
        return self.lithium("grant", holder, role, "--for", length, "--reason", reason, *words,
                            **options)

    def grants(self, *words: object, **options: Any) -> list[dict[str, Any]]:
        return json.loads(self.lithium("grants", "--json", *words, **options).stdout)["grants"]

    def sessions(self, *words: object, **options: Any) -> list[dict[str, Any]]:
        return json.loads(self.lithium("sessions", "--json", *words, **options).stdout)["sessions"]

    def enforce(self, *words: object, **options: Any) -> list[tuple[str, int]]:
        done = self.lithium("sessions", "--enforce", "--json", *words, **options)
        return [(event["event"], event["pid"]) for event in json.loads(done.stdout)["events"]]

    def track(self, *services: str, account: str = "", session: str = "") -> None:
        """The stack of the guide, around pam_unix."""
        for service in services:
            self.sandbox.service(
                service, f"session required {self.module} track {session}",
                "auth sufficient pam_rootok.so" if service == "su" else "",
                "auth required pam_unix.so nodelay", f"account required {self.module} {account}",
                "account required pam_unix.so", "session required pam_permit.so")

    def ready(self, user: str, service: str = "login", **items: Any) -> Held:
        return Held(self.sandbox, Login(user, service, calls=(), **items))

    def open(self, user: str, service: str = "login", **items: Any) -> Held:
        held = self.ready(user, service, **items).begin("session")
        assert held.code() == Code.SUCCESS
        return held

    def try_session(self, user: str, service: str = "login", **items: Any) -> Code:
        return self.sandbox.login(user, service, calls=("session",), **items).code

    def admits(self, user: str, **items: Any) -> bool:
        return self.sandbox.login(user, **items).admitted
