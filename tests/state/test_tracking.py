"""The argument track, sessions(Subject) and the list of sessions."""

import fcntl
import os
import pwd
import signal
import struct

import pytest

from tests.pam.gate import POLICY
from tests.state.site import STATE
from tests.support import linux
from tests.support.pam import DRIVER, Code, Login

SESSIONS = STATE / "sessions"


@pytest.fixture(autouse=True)
def limit_of_three(site):
    site.set_policy('permit _ login(_);\n'
                    'always forbid ?u login(_) if sessions(?u) >= 3 because "Three is enough.";')
    site.track("login", "sshd")


def rename_part(file, index, value):
    parts = file.name.split(".")
    parts[index] = value
    file.rename(file.with_name(".".join(parts)))


@pytest.mark.parametrize("attempt", range(3))
def test_of_twenty_logins_at_once_exactly_three_get_in(site, attempt):
    logins = [site.ready("ann").begin("account") for _ in range(20)]
    assert {login.code() for login in logins} == {Code.SUCCESS}
    for login in logins:
        login.begin("session")
    codes = [login.code() for login in logins]
    assert (codes.count(Code.SUCCESS), codes.count(Code.PERM_DENIED)) == (3, 17)
    assert len(os.listdir(SESSIONS)) == 3
    assert not site.admits("ann") and site.try_session("bo") == Code.SUCCESS


def test_a_session_is_listed_with_its_circumstances_and_present_verdict(site):
    site.set_policy("permit ?u login(_) if member(?u, staff) and from(\"10.0.0.0/8\");")
    held = site.open("ann", "sshd", rhost="10.1.2.3", tty="ssh", at=1800000000,
                     env={"SSH_AUTH_INFO_0": "publickey ssh-ed25519 AAAA\n"})
    [session] = site.sessions()
    assert session.items() >= {
        "user": "ann", "service": "sshd", "from": "10.1.2.3", "tty": "ssh", "pid": held.pid,
        "authenticated_by": "publickey", "since": "2027-01-15T08:00", "verdict": "permitted",
        "to_end": False}.items()
    site.sandbox.set_groups("ann", [])
    assert site.lithium("sessions").stdout.splitlines()[1].split() == [
        "ann", "sshd", "10.1.2.3", "ssh", "2027-01-15T08:00", str(held.pid), "unregulated"]
    assert held.lives


@pytest.mark.parametrize("how", ["close", "kill", "zombie", "reboot", "reused-pid"])
def test_a_session_that_is_over_frees_its_place(site, how):
    first, *_ = [site.open("ann") for _ in range(3)]
    assert site.try_session("ann") == Code.PERM_DENIED
    assert site.log()[-1]["sessions"] == "3"
    [file] = SESSIONS.glob(f"*.*.{first.pid}.*.*")
    if how == "close":
        assert first.begin("close_session").code() == Code.SUCCESS
    elif how == "kill":
        first.kill()
    elif how == "zombie":
        os.kill(first.pid, signal.SIGKILL)
        os.waitid(os.P_PID, first.pid, os.WEXITED | os.WNOWAIT)
    elif how == "reboot":
        rename_part(file, 1, "00000000-0000-4000-8000-000000000000")
    else:
        rename_part(file, 3, "1")
    assert len(site.sessions()) == 2
    site.open("ann")
    assert len(os.listdir(SESSIONS)) == 3


def test_a_session_does_not_count_itself_on_a_later_line(site, sandbox):
    line = f"session required {site.module}"
    sandbox.service("login", f"{line} track", line, f"{line} track")
    for _ in range(3):
        site.open("ann")
    assert len(site.sessions()) == 3


@pytest.mark.parametrize("hidden", [False, True], ids=["plain", "hidepid"])
def test_a_program_without_root_can_count(site, sandbox, hidden):
    sandbox.service("locker", f"account required {site.module}")
    for _ in range(3):
        site.open("ann")
    if hidden:
        linux.mount("proc", "/proc", "proc", options="hidepid=2")
    outcomes = sandbox.logins([Login("ann", "locker"), Login("bo", "locker")], as_user="ann")
    assert [outcome.code for outcome in outcomes] == [Code.PERM_DENIED, Code.SUCCESS]


def test_a_login_that_is_stopped_in_its_turn_only_delays_the_next(site):
    site.open("ann")
    with open(STATE / "lock", "w") as lock:
        turn = struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, pwd.getpwnam("ann").pw_uid + 1, 1, 0)
        fcntl.fcntl(lock, fcntl.F_OFD_SETLK, turn)
        waiting = [site.ready("ann").begin("session") for _ in range(5)]
        site.open("bo")
        site.set_policy(POLICY.read_text() + " permit ?u login(_) if granted(?u, oncall);")
        site.grant("bo")
        assert [login.code() for login in waiting].count(Code.SUCCESS) <= 2
        assert site.try_session("mo") == Code.SUCCESS


def test_a_session_that_cannot_be_recorded_is_an_error(site):
    site.set_policy("permit _ login(_);")
    STATE.mkdir()
    linux.mount("tmpfs", STATE, "tmpfs", options="size=4k,mode=755")
    (STATE / "ballast").write_bytes(bytes(4096))
    assert site.try_session("ann") == Code.SYSTEM_ERR
    assert "could not be recorded: No space" in site.logged()["problem"]
    for argument in ("rescue=ann", "permissive"):
        site.track("login", session=argument)
        assert site.try_session("ann") == Code.SUCCESS
    assert os.listdir(SESSIONS) == []


def test_a_setuid_caller_can_neither_shape_the_record_nor_kill_the_host(site, sandbox):
    sandbox.built(DRIVER).chmod(0o4755)
    login = [Login("ann", calls=("session",))]
    assert sandbox.logins(login, as_user="bo", umask=0)[0].admitted
    assert [(file.stat().st_uid, file.stat().st_mode & 0o777)
            for file in (STATE, SESSIONS, STATE / "lock", *SESSIONS.iterdir())] == [
        (0, 0o755), (0, 0o755), (0, 0o600), (0, 0o600)]
    [outcome] = sandbox.logins(login, as_user="bo", under=["prlimit", "--fsize=10"])
    assert outcome.code == Code.SYSTEM_ERR


def test_untrusted_records_cannot_be_established(site):
    site.open("ann")
    SESSIONS.chmod(0o777)
    assert site.sandbox.login("ann").code == site.try_session("ann") == Code.SYSTEM_ERR
    assert "not trusted" in site.lithium("sessions", "--enforce", status=2).stderr


def test_a_damaged_record_keeps_its_place_and_is_not_ended(site):
    held = [site.open("ann") for _ in range(3)]
    for file in SESSIONS.iterdir():
        file.write_bytes(file.read_bytes().replace(b"ann", b"bob"))
    assert site.try_session("ann") == Code.PERM_DENIED
    assert {session["verdict"] for session in site.sessions(status=2)} == {"error"}
    assert site.enforce(status=2) == [("left open", each.pid) for each in held]


@pytest.mark.parametrize("stack, arguments", [("account", "track"), ("auth", "track"),
                                              ("session", "track ask=x"), ("auth", "ask="),
                                              ("auth", "ask=x ask=y")])
def test_arguments_that_make_no_sense_fail(site, stack, arguments):
    site.configure(arguments, stack)
    assert site.sandbox.login("ann", calls=(stack,)).code == Code.SERVICE_ERR
    assert site.logged()["outcome"] == "misconfigured"
