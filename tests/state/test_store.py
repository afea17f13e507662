"""Nothing is lost or invented: by many writers, a kill, a full disk, damage or a long past."""

import os
import re
import shutil
import subprocess
import time
from collections import Counter

import pytest

from tests.state import formats
from tests.state.site import STATE
from tests.support import linux
from tests.support.pam import Code, Login

CHANGING_CALLS = "mkdirat,fchmodat,openat,fcntl,ftruncate,write,fsync,unlinkat,renameat,renameat2"


def lay(sandbox, grants):
    for name, content in formats.store(grants).items():
        sandbox.write(STATE / name, content)


def story(site):
    return [(grant["user"], grant["status"]) for grant in site.grants("--all")]


def test_fifty_writers_at_once(site, sandbox):
    users = [f"u{number}" for number in range(50)]
    for user in users:
        sandbox.add_user(user)

    def at_once(commands):
        writers = [sandbox.start(site.command, *words, stdout=subprocess.DEVNULL)
                   for words in commands]
        assert [writer.wait() for writer in writers] == [0] * 50

    def grant(user):
        return ("grant", user, "oncall", "--for", "1h", "--reason", user)

    at_once(map(grant, users))
    assert sorted((each["user"], each["reason"]) for each in site.grants()) == sorted(
        zip(users, users))
    at_once([*(("revoke", user, "oncall") for user in users[:25]), *[grant("ann")] * 25])
    assert Counter(status for _, status in story(site)) == {"revoked": 25, "live": 50}
    assert [outcome.admitted for outcome in sandbox.logins(map(Login, users))] == (
        [False] * 25 + [True] * 25)


GRANT = ("grant", "ann", "oncall", "--for", "1h", "--reason", "x")
CHANGES = {
    "first": (GRANT, [], [("ann", "live")]),
    "grant": (GRANT, [("bo", "live")], [("bo", "live"), ("ann", "live")]),
    "revoke": (("revoke", "bo", "oncall"), [("bo", "live")], [("bo", "revoked")]),
}


@pytest.mark.parametrize("fault", ["signal=KILL", "error=ENOSPC"])
@pytest.mark.parametrize("change", CHANGES)
def test_a_writer_cut_off_at_any_call_changes_all_or_nothing(site, sandbox, change, fault):
    words, before, after = CHANGES[change]
    linux.mount("tmpfs", STATE.parent, "tmpfs", options="mode=755")  # spares the waits for a disk
    trace = sandbox.path / "trace"

    def run(*options):
        shutil.rmtree(STATE, ignore_errors=True)
        if before:
            lay(sandbox, [("bo", "oncall", "root", 0, 2 ** 32)])
        return site.lithium(*words, status=None, before=(
            "strace", "-y", "-o", trace, "-e", f"trace={CHANGING_CALLS}", *options)).returncode

    run()
    seen, points = Counter(), []
    for line in trace.read_text().splitlines()[:-1]:
        call = line.partition("(")[0]
        seen[call] += 1
        if re.search(r"\d</var/lib", line) and "O_PATH" not in line:
            points.append(f"inject={call}:{fault}:when={seen[call]}")
    assert len(points) > 10

    results = []
    for point in points:
        status = run("-e", point)
        results.append(result := story(site))
        assert result == after if status == 0 else result in (before, after), point
        assert [user for user in ("bo", "ann") if site.admits(user)] == [
            user for user, state in result if state == "live"]
        site.grant("lee")
        assert story(site) == [*result, ("lee", "live")]
    assert before in results and after in results


def test_a_record_that_was_half_written_is_not_kept(site):
    site.grant("ann")
    with open(STATE / "history", "ab") as history:
        history.write(b"grant\tbo\toncall\tro")
    assert story(site) == [("ann", "live")]
    site.grant("lee")
    assert story(site) == [("ann", "live"), ("lee", "live")]


def test_a_full_disk(site):
    STATE.mkdir()
    linux.mount("tmpfs", STATE, "tmpfs", options="size=64k,mode=755")
    site.grant("ann")
    with pytest.raises(OSError):
        (STATE / "ballast").write_bytes(bytes(1 << 17))
    for words in (("grant", "bo", *GRANT[2:]), ("revoke", "ann", "oncall")):
        assert re.search("nothing was changed: .*No space", site.lithium(*words, status=2).stderr)
    assert (story(site), site.admits("ann"), site.admits("bo")) == ([("ann", "live")], True, False)
    (STATE / "ballast").unlink()
    site.grant("bo")
    assert story(site) == [("ann", "live"), ("bo", "live")]


def test_no_damage_to_the_grants_passes_for_an_answer(site, sandbox):
    site.set_policy("permit _ login(_); always forbid ?u login(_) if granted(?u, away);")
    site.grant("ann", "away")
    site.grant("bo", "away", length="2h")
    whole = (STATE / "grants").read_bytes()
    lines = whole.splitlines(keepends=True)
    damaged = [*(whole[:length] for length in range(len(whole))),
               *(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1:] for at in range(len(whole))),
               *(b"".join(lines[:at] + lines[at + 1:]) for at in range(len(lines))),
               bytes(len(whole)), b"x" * 200_000]
    for number, content in enumerate(damaged):
        sandbox.write(f"{number}/grants", content)
        site.configure(f"state={sandbox.path}/{number}", services=(f"s{number}",))
    outcomes = sandbox.logins(Login("ann", f"s{number}") for number in range(len(damaged)))
    assert {outcome.code for outcome in outcomes} == {Code.SYSTEM_ERR}
    assert all(line["problem"].endswith("grants: it is damaged") for line in site.log())


def test_a_damaged_store_is_not_written_over(site, sandbox):
    site.grant("ann")
    sandbox.write(STATE / "grants", "rubbish\n")
    history = (STATE / "history").read_bytes()
    for words in (GRANT, ("revoke", "ann", "oncall"), ("grants",)):
        assert "damaged" in site.lithium(*words, status=2).stderr
    (STATE / "grants").unlink()
    assert sandbox.login("ann").code == Code.PERM_DENIED
    assert "move it away" in site.lithium(*GRANT, status=2).stderr
    assert (STATE / "history").read_bytes() == history
    (STATE / "history").unlink()
    site.grant("bo")
    assert story(site) == [("bo", "live")]


def test_an_old_copy_of_the_grants_does_not_cut_the_history(site, sandbox):
    site.grant("ann")
    copy = (STATE / "grants").read_bytes()
    site.grant("bo")
    site.grant("lee")
    sandbox.write(STATE / "grants", copy)
    assert "move it away" in site.grant("mo", status=2).stderr
    assert b"lee" in (STATE / "history").read_bytes()


def test_the_history_can_be_archived_or_damaged_without_ending_a_grant(site):
    site.grant("ann")
    (STATE / "history").write_bytes((STATE / "history").read_bytes().replace(b"ann", b"bob"))
    assert site.admits("ann")
    assert [grant["user"] for grant in site.grants(status=2)] == ["ann"]
    (STATE / "history").unlink()
    site.grant("bo")
    assert {grant["user"]: grant["reason"] for grant in site.grants()} == {
        "ann": None, "bo": "a test"}


def test_a_later_version_is_told_from_damage(site, sandbox):
    sandbox.write(STATE / "grants", formats.sealed([("lithium-grants", 2, 0, "more"), ("end",)]))
    assert sandbox.login("ann").code == Code.SYSTEM_ERR
    assert "version" in site.logged()["problem"]
    site.grant("ann", status=2)


@pytest.mark.parametrize("spoil", [
    lambda: os.chmod(STATE / "grants", 0o664), lambda: os.chmod(STATE, 0o777),
    lambda: os.chmod(STATE, 0o1777), lambda: os.chown(STATE / "grants", 20001, 0),
    lambda: os.chown(STATE, 20001, 0), lambda: os.chown(STATE.parent, 20001, 0),
], ids=["file-mode", "folder-mode", "sticky", "file-owner", "folder-owner", "parent-owner"])
def test_an_untrusted_store_cannot_be_established(site, sandbox, spoil):
    site.grant("ann")
    spoil()
    assert sandbox.login("ann").code == Code.SYSTEM_ERR
    assert "not trusted" in site.logged()["problem"]
    assert "not trusted" in site.grant("bo", status=2).stderr


def touches_of_state(sandbox, user="ann"):
    """The calls of a login below /var/lib, with what each read returned."""
    trace = sandbox.path / "trace"
    [outcome] = sandbox.logins([Login(user)], under=["strace", "-y", "-o", trace])
    assert outcome.admitted
    calls = [line for line in trace.read_text().splitlines() if "/var/lib" in line]
    return len(calls), sum(int(line.rpartition("= ")[2]) for line in calls if line[:5] == "read(")


def test_a_login_costs_the_same_with_100000_past_grants(site, sandbox):
    now = int(time.time())
    live = ("ann", "oncall", "root", now - 10, now + 3600)
    past = [("ann", "oncall", "root", now - 200_000, now - 1 - age) for age in range(100_000)]
    lay(sandbox, [*past[:100], live])
    few = touches_of_state(sandbox)
    lay(sandbox, [*past, live])
    assert touches_of_state(sandbox) == few and few[1] == 4096

    site.grant("bo")
    assert touches_of_state(sandbox)[1] < 200
    assert len(site.grants("--all")) == 100_002


def test_a_policy_that_asks_nothing_reads_no_state(site, sandbox):
    site.grant("ann")
    site.set_policy("permit ?u login(_) if member(?u, staff);")
    assert touches_of_state(sandbox) == (0, 0)
