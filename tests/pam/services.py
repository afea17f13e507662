"""The programs that `make test-programs` unpacks, set up in a sandbox."""

import os
import socket
from pathlib import Path

from tests.support import linux
from tests.support.paths import BUILD
from tests.support.sandbox import Sandbox, wait_until

CLIENT_SETTINGS = ["StrictHostKeyChecking no", "UserKnownHostsFile /dev/null", "IdentityAgent none",
                   "NumberOfPasswordPrompts 1", "KexAlgorithms curve25519-sha256"]
SERVER_SETTINGS = ["UsePAM yes", "ListenAddress 127.0.0.1", "ListenAddress ::1", "StrictModes no",
                   "KbdInteractiveAuthentication yes"]


def add_services(sandbox: Sandbox, *more: str) -> Path:
    """
    Lays packages/login.unpacked over /usr, with the sets named in `more` and anything in
    `sandbox.path`/usr. Returns the login set's /etc; another's is at ../../NAME/etc from there.
    """
    unpacked, extra = sandbox.path / "unpacked", sandbox.path / "usr"
    unpacked.mkdir()
    extra.mkdir(exist_ok=True)
    linux.mount(BUILD / "unpacked", unpacked, flags=linux.MS_BIND)
    layers = [extra, *(unpacked / name / "usr" for name in (*more, "login")), "/usr"]
    linux.mount("overlay", "/usr", "overlay", options="lowerdir=" + ":".join(map(str, layers)))
    return unpacked / "login/etc"


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def start_sshd(sandbox: Sandbox, *settings: str) -> None:
    """Root's ssh client has a key that every account accepts."""
    sandbox.add_user("sshd")
    os.mkdir("/run/sshd")
    host, client = sandbox.path / "host", sandbox.path / "client"
    for key in (host, client):
        sandbox.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key, check=True)
    sandbox.write("/etc/ssh/ssh_config", "\n".join([*CLIENT_SETTINGS, f"IdentityFile {client}\n"]))
    sandbox.write("/etc/ssh/sshd_config", "\n".join([
        *settings, *SERVER_SETTINGS, f"HostKey {host}", f"AuthorizedKeysFile {client}.pub\n"]))
    sandbox.start("/usr/sbin/sshd", "-D")
    wait_until(lambda: is_listening(22), "sshd")


def allow_sudo(sandbox: Sandbox) -> None:
    sandbox.write("/etc/sudoers", "ALL ALL=(ALL) NOPASSWD: ALL\n", 0o440)
    sandbox.write("/etc/sudo.conf", "")
