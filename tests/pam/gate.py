"""pam_lithium.so in a sandbox, with the default policy and cache folders."""

import re
import shlex
from pathlib import Path

from tests.support.sandbox import Sandbox

POLICY = Path("/etc/lithium/policy.d/site.li")
CACHE = Path("/var/cache/lithium")


class Gate:
    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox = sandbox
        self.module = sandbox.built("pam_lithium.so")

    def set_policy(self, text: str) -> None:
        self.sandbox.write(POLICY, text)

    def configure(self, arguments: str = "", stack: str = "account",
                  services: tuple[str, ...] = ("login", "sshd")) -> None:
        """Each service has the module alone, and returns its very code, even PAM_IGNORE."""
        for service in services:
            self.sandbox.service(service, f"{stack} [default=ok] {self.module} {arguments}")

    def log(self) -> list[dict[str, str]]:
        """The fields of each line since the last call, with its first words as "outcome"."""
        lines = self.sandbox.syslog.lines("pam_lithium(")
        self.sandbox.syslog.clear()
        return [_fields(line) for line in lines]

    def logged(self) -> dict[str, str]:
        [line] = self.log()
        return line


def _fields(line: str) -> dict[str, str]:
    match = re.fullmatch(r"\S+ pam_lithium\(\S+\): ([a-z ]+): ([ -~]*)", line)
    assert match, line
    lexer = shlex.shlex(match[2], posix=True)
    lexer.whitespace_split, lexer.quotes, lexer.commenters = True, '"', ""
    return {"outcome": match[1], **dict(word.split("=", 1) for word in lexer)}
