"""The other tests are only as good, and as harmless, as the sandbox."""

import os
import socket
import syslog
from datetime import datetime, timezone
from pathlib import Path

import pytest

from tests.support.pam import Code, Login
from tests.support.sandbox import Sandbox, wait_until


def machine():
    return (Path("/etc/passwd").read_text(), sorted(os.listdir("/etc/pam.d")),
            os.stat("/dev/null").st_dev, socket.gethostname(), os.getcwd())


def is_running(pid):
    return os.path.exists(f"/proc/{pid}/ns/mnt")


@pytest.mark.root
def test_leaving_restores_the_machine_and_ends_detached_processes():
    before = machine()
    with Sandbox() as sandbox:
        sandbox.add_user("ann")
        sandbox.service("only-here", "account required pam_permit.so")
        pid = int(sandbox.run("sh", "-c", "setsid sleep 100 >&- 2>&- & echo $!").stdout)
        assert is_running(pid)
    assert machine() == before
    assert not sandbox.path.exists()
    wait_until(lambda: not is_running(pid))
    with pytest.raises(RuntimeError, match="not in the sandbox"):
        sandbox.add_user("bo")


def test_sandboxes_nest(sandbox):
    sandbox.add_user("ann")
    with Sandbox() as inner:
        assert inner.run("id", "ann").returncode != 0
    assert sandbox.run("id", "ann").returncode == 0


def test_commands_and_callables_run_as_the_user(sandbox):
    ann = sandbox.add_user("ann", ["staff"])
    assert sandbox.run("id", "-Gn", user="ann").stdout == "ann staff\n"
    assert sandbox.call("ann", os.getuid) == ann.uid
    with pytest.raises(PermissionError):
        sandbox.call("ann", open, "/etc/shadow")
    sandbox.set_groups("ann", ["ops"])
    assert sandbox.run("id", "-Gn", user="ann").stdout == "ann ops\n"


def test_daemons_are_ended_at_their_time_out(sandbox):
    assert sandbox.start("sleep", "100", timeout=0.1).wait(60) == -9


def test_syslog_is_captured(sandbox):
    sandbox.run("logger", "-t", "probe", "-p", "auth.err", input="line\n" * 2000)
    assert sandbox.syslog.entries("probe") == [(syslog.LOG_ERR, "probe: line")] * 2000


def test_transactions_have_their_items_password_and_clock(sandbox):
    sandbox.add_user("ann", password="secret")
    rules = sandbox.write("time.conf", "*;*;ann;Mo0800-0900\n")
    sandbox.service("login", "auth required pam_unix.so nodelay",
                    "account required pam_echo.so %u %H %t %U",
                    f"account required pam_time.so conffile={rules}")
    monday = int(datetime(2027, 1, 4, 8, 30, tzinfo=timezone.utc).timestamp())
    early, late, right, wrong = sandbox.logins([
        Login("ann", rhost="far", tty="tty1", ruser="bo", at=monday),
        Login("ann", tty="tty1", at=monday + 3600),
        Login("ann", calls=("auth",), answer="secret"),
        Login("ann", calls=("auth",), answer="guess")])
    assert early.admitted and early.messages == ["ann far tty1 bo"]
    assert (late.code, right.code, wrong.code) == (Code.PERM_DENIED, Code.SUCCESS, Code.AUTH_ERR)
