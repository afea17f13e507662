"""grant, revoke and grants, as root uses them and as logins see them."""

import os
import time
from datetime import datetime, timezone

import pytest

from tests.state.site import STATE
from tests.support.pam import Code, Login


def seconds(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=timezone.utc).timestamp())


def test_a_grant_counts_from_the_next_login_and_ends_to_the_second(site):
    assert not site.admits("ann")
    assert not STATE.exists()
    site.grant("ann", length="1h30m")
    [grant] = site.grants()
    start, end = seconds(grant["start"]), seconds(grant["end"])
    assert end - start == 5400
    assert site.admits("ann") and not site.admits("bo")
    assert [site.admits("ann", at=at) for at in (start - 1, start, end - 1, end)] == [
        False, True, True, False]


def test_until_is_read_in_the_machines_zone(site, sandbox):
    sandbox.set_zone("Asia/Tokyo")
    site.lithium("grant", "ann", "oncall", "--until", "2090-01-04 09:00", "--reason", "x",
                 env={"TZ": "UTC"})
    end = seconds("2090-01-04T00:00")
    assert [site.admits("ann", at=at) for at in (end - 1, end)] == [True, False]


def test_grants_and_revocations_are_kept_and_logged(site, sandbox):
    reason = 'disk "b"\nis\tfull, déjà \\x00'
    site.grant("ann", reason=reason)
    site.grant("ann", length="2h")
    site.grant("bo")
    site.lithium("revoke", "ann", "oncall", "--reason", "fixed")
    assert (site.admits("ann"), site.admits("bo")) == (False, True)
    site.grant("ann", reason="again")

    assert [(grant["user"], grant["reason"]) for grant in site.grants()] == [
        ("bo", "a test"), ("ann", "again")]
    every = site.grants("--all")
    assert [grant["status"] for grant in every] == ["revoked", "revoked", "live", "live"]
    assert (every[0]["reason"], every[0]["by"]) == (reason, "root")
    assert (every[0]["revoked"]["by"], every[0]["revoked"]["reason"]) == ("root", "fixed")
    assert "(revoked by root at " in site.lithium("grants", "--all").stdout

    lines = [line.partition(": ")[2] for line in sandbox.syslog.lines("lithium[")]
    assert [line.split(":")[0] for line in lines] == ["granted"] * 3 + ["revoked", "granted"]
    assert lines[0] == (f"granted: user=ann role=oncall by=root until={every[0]['end']} "
                        r'reason="disk \x22b\x22\x0ais\x09full, d\xc3\xa9j\xc3\xa0 \x5cx00"')


def test_a_grant_that_ran_out_is_listed_only_with_all(site):
    site.grant("ann", length="1s")
    time.sleep(1.1)
    assert site.grants() == []
    site.lithium("revoke", "ann", "oncall", status=1)
    assert [grant["status"] for grant in site.grants("--all")] == ["ended"]


def test_revoke_needs_neither_the_policy_nor_the_account(site, sandbox):
    site.grant("ann")
    site.set_policy("broken")
    sandbox.write("/etc/passwd", "root:x:0:0::/:/bin/sh\n")
    site.lithium("revoke", "ann", "oncall")
    assert site.grants() == []


def test_grant_shows_what_it_allows(site):
    site.set_policy("closed pred OnCall(Subject);\n"
                    "OnCall(?u) if granted(?u, oncall);\n"
                    "permit ?u login(sshd) if OnCall(?u);\n"
                    "permit _ login(login);\n"
                    "always forbid ?u login(login) if granted(?u, away);\n")
    rules, logins = site.grant("ann").stdout.split("\n\n")[1:]
    assert [line.split(":")[1] for line in rules.splitlines()[1:]] == ["2", "3"]
    assert logins.splitlines()[1:] == ["  newly permitted: login(sshd)"]
    assert site.grant("ann", "away").stdout.endswith("newly refused: login(login)\n")
    assert site.grant("ann").stdout.endswith("no login is newly permitted or refused\n")


@pytest.mark.parametrize("condition, accepted", [
    ("granted(?u, oncall)", ["oncall"]),
    ("granted_by(?u, oncall, lee) and member(?u, dba)", ["oncall"]),
    ("granted(?u, ?r) and ?r in [oncall, dba]", ["oncall", "dba"]),
    ("granted(?u, ?r) and Opens(?r)", ["dba"]),
    ("granted(?u, ?r) and matches(?r, \"on*\")", ["oncall", "dba", "oncal"]),
    ("granted(?u, _)", ["oncall", "dba", "oncal"]),
    ("member(?u, oncall)", []),
])
def test_a_role_that_no_rule_mentions_is_refused(site, condition, accepted):
    site.set_policy(f"closed pred Opens(Text); Opens(dba); permit ?u login(_) if {condition};")
    for role in ("oncall", "dba", "oncal"):
        site.grant("ann", role, status=0 if role in accepted else 1)
    assert [grant["role"] for grant in site.grants()] == accepted


@pytest.mark.parametrize("words, message", [
    ("ann oncal --for 1h --reason x", 'did you mean "oncall"?'),
    ("nosuch oncall --for 1h --reason x", "does not exist"),
    ("ann oncall --reason x", "either --for"),
    ("ann oncall --for 1h --until 2090-01-01 --reason x", "either --for"),
    ("ann oncall --for 1h", "--reason"),
    (f"ann oncall --for 1h --reason {'x' * 1001}", "at most 1000"),
    ("ann oncall --for 4 --reason x", "write a duration"),
    ("ann oncall --for -1h --reason x", "write a duration"),
    ("ann oncall --for 0s --reason x", "already be over"),
    ("ann oncall --for 999999999w --reason x", "100 years"),
    ("ann oncall --until 2001-01-01 --reason x", "already be over"),
    ("ann oncall --until 03/04/2090 --reason x", "ambiguous"),
], ids=lambda value: value[:44])
def test_a_mistake_grants_nothing(site, words, message):
    done = site.lithium("grant", *words.split(), status=None)
    assert done.returncode and message in done.stderr
    assert not STATE.exists()


def test_another_directory_serves_the_command_and_the_module(site, sandbox):
    policy = sandbox.write("other.li", "permit ?u login(_) if granted(?u, guest);")
    site.grant("ann", "guest", "-p", policy, "--state", "elsewhere")
    site.configure(f"policy={policy}")
    assert not site.admits("ann")
    site.configure(f"policy={policy} state={sandbox.path}/elsewhere")
    assert site.admits("ann")
    site.configure(f"policy={policy} state=elsewhere")
    assert sandbox.login("ann").code == Code.SERVICE_ERR


def test_users_can_read_grants_but_not_reasons_and_can_hold_no_lock(site, sandbox):
    site.grant("ann", reason="private", umask=0o077)
    assert sandbox.logins([Login("ann")], as_user="ann")[0].admitted  # as a screen locker
    assert [(grant["user"], grant["reason"]) for grant in site.grants(user="bo")] == [("ann", None)]
    site.lithium("grants", "--all", user="bo", status=2)
    site.grant("bo", user="bo", status=2)
    site.lithium("revoke", "ann", "oncall", user="bo", status=2)
    for name in ("history", "lock"):
        with pytest.raises(PermissionError):
            sandbox.call("bo", os.open, STATE / name, os.O_RDONLY)

    assert site.lithium("revoke", "ann", "oncall",
                        before=("flock", STATE, "flock", STATE / "grants"))
    assert not site.admits("ann")


def test_a_users_own_store_counts_only_for_them(site, sandbox):
    own = sandbox.add_user("cy").home / "state"
    site.grant("cy", "oncall", "--state", own, user="cy")
    assert [grant["by"] for grant in site.grants("--state", own, user="cy")] == ["cy"]
    site.configure(f"state={own}")
    assert sandbox.login("cy").code == Code.SYSTEM_ERR
