"""Real libpam transactions, run by tests/pam/driver.c. See Sandbox.login and Sandbox.logins."""

import enum
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

DRIVER = "tests/pam/driver"
SILENT = 0x8000


class Code(enum.IntEnum):
    SUCCESS = 0
    OPEN_ERR = 1
    SYMBOL_ERR = 2
    SERVICE_ERR = 3
    SYSTEM_ERR = 4
    BUF_ERR = 5
    PERM_DENIED = 6
    AUTH_ERR = 7
    CRED_INSUFFICIENT = 8
    AUTHINFO_UNAVAIL = 9
    USER_UNKNOWN = 10
    MAXTRIES = 11
    NEW_AUTHTOK_REQD = 12
    ACCT_EXPIRED = 13
    SESSION_ERR = 14
    CRED_UNAVAIL = 15
    CRED_EXPIRED = 16
    CRED_ERR = 17
    NO_MODULE_DATA = 18
    CONV_ERR = 19
    AUTHTOK_ERR = 20
    AUTHTOK_RECOVERY_ERR = 21
    AUTHTOK_LOCK_BUSY = 22
    AUTHTOK_DISABLE_AGING = 23
    TRY_AGAIN = 24
    IGNORE = 25
    ABORT = 26
    AUTHTOK_EXPIRED = 27
    MODULE_UNKNOWN = 28
    BAD_ITEM = 29
    CONV_AGAIN = 30
    INCOMPLETE = 31


@dataclass(frozen=True)
class Login:
    """One transaction, from pam_start to pam_end. An item that is None stays unset."""

    user: str | None
    service: str = "login"
    rhost: str | None = None
    tty: str | None = None
    ruser: str | None = None
    at: datetime | int | None = None  # what the modules' clock shows; give a datetime its zone
    calls: tuple[str, ...] = ("account",)  # or auth, setcred, session, close_session, password
    flags: int = 0
    answer: str | None = None  # to every prompt
    env: Mapping[str, str] = field(default_factory=dict)  # the PAM environment

    def encode(self) -> bytes:
        at = int(self.at.timestamp()) if isinstance(self.at, datetime) else self.at
        fields = [("service", self.service), ("user", self.user), ("rhost", self.rhost),
                  ("tty", self.tty), ("ruser", self.ruser), ("at", at), ("flags", self.flags),
                  ("answer", self.answer),
                  *(("env", f"{name}={value}") for name, value in self.env.items()),
                  *(("call", call) for call in self.calls), ("end", "")]
        return os.fsencode("".join(f"{name}={value}\0" for name, value in fields
                                   if value is not None))


@dataclass(frozen=True)
class Outcome:
    code: Code  # of the last call
    messages: list[str]  # shown to the user
    nanoseconds: int

    @property
    def admitted(self) -> bool:
        return self.code == Code.SUCCESS


def decode(output: bytes) -> Iterator[Outcome]:
    messages: list[str] = []
    for item in os.fsdecode(output).split("\0")[:-1]:
        name, _, value = item.partition("=")
        if name == "message":
            messages.append(value)
        elif name == "code":
            code = Code(int(value))
        else:
            yield Outcome(code, messages, int(value))
            messages = []
