"""Who is asking, about what, and what each verdict comes to."""

import os
from pathlib import Path

import pytest

from tests.guard.mounts import MODES, outcome
from tests.guard.trees import Identity, acting_as


def reads(guard, user, name):
    return guard.attempt(user, Path.read_text, guard.path / name)


@pytest.mark.parametrize("mode", MODES)
def test_groups_come_from_nss_and_root_is_nobody_special(new_guard, mode):
    guard = new_guard('permit ?u access(?p) if member(?u, segment(?p, 1));').start(mode)
    guard.put("staff/plan")
    assert [reads(guard, user, "staff/plan") for user in ("ann", "eve", "root", 4242)] == [
        "ok", "EACCES", "EACCES", "EACCES"]


def test_dropping_or_claiming_a_group_changes_nothing(sandbox, new_guard, users):
    guard = new_guard("""permit _ read("/open"); permit ?u read("/shut") if member(?u, staff);
                         always forbid ?u read("/open") if member(?u, staff);""").start()
    staff, files = sandbox.add_group("staff"), (guard.put("open"), guard.put("shut"))
    with acting_as(Identity(users.ann.uid, 65534)):
        assert [outcome(file.read_text) for file in files] == ["EACCES", "ok"]
    with acting_as(Identity(users.eve.uid, staff, (staff,))):
        assert [outcome(file.read_text) for file in files] == ["ok", "EACCES"]


def test_a_uid_without_an_account_is_a_subject(new_guard):
    guard = new_guard('permit "#4242" read(_);').start()
    guard.put("file")
    assert (reads(guard, 4242, "file"), reads(guard, 4243, "file")) == ("ok", "EACCES")


@pytest.mark.parametrize("unregulated", ["deny", "allow"])
def test_each_verdict(new_guard, unregulated):
    guard = new_guard("""permit _ read("/permitted"), read("/conflict"), read("/error");
                         forbid _ read("/forbidden"), read("/conflict");
                         always forbid ?u read("/error") if member(?u, unreachable);""")
    guard.start_audited(f"unregulated={unregulated}", "audit_level=all", "check=open")
    verdicts = ["permitted", "forbidden", "conflict", "error", "unregulated"]
    for name in verdicts:
        guard.put(name)
    assert [name for name in verdicts if reads(guard, "ann", name) == "ok"] == (
        ["permitted", "unregulated"] if unregulated == "allow" else ["permitted"])
    assert [record["verdict"] for record in guard.records(5)] == verdicts


def test_permissive_logs_what_it_would_refuse(new_guard):
    guard = new_guard("forbid _ read(_);").start_audited("permissive")
    guard.put("file")
    assert reads(guard, "ann", "file") == "ok"
    record = guard.records(1)[0]
    assert (record["verdict"], record["allowed"]) == ("forbidden", True)


def test_one_policy_serves_several_shares(new_guard):
    for name, expected in (("name=docs", "ok"), ("name=other", "EACCES"), ("rw", "EACCES")):
        guard = new_guard('permit _ read(_) if share("docs");').start(name)
        guard.put("file")
        assert reads(guard, "ann", "file") == expected


def test_several_policies_merge(sandbox, new_guard):
    guard = new_guard()
    second = sandbox.write("a,b/second.li", "always forbid eve read(_);")
    guard.start(f"policy={guard.policy}", "policy=" + str(second.parent).replace(",", "\\,"))
    guard.put("file")
    assert (reads(guard, "ann", "file"), reads(guard, "eve", "file")) == ("ok", "EACCES")


@pytest.mark.parametrize("mode", MODES)
def test_ownership_is_that_of_the_real_file_at_that_moment(new_guard, users, mode):
    guard = new_guard("permit root access(_); permit ?u access(?p) if owner(?p) = ?u;").start(mode)
    file = guard.path / "file"
    assert guard.attempt("ann", file.write_text, "mine") == "ok"
    assert (reads(guard, "ann", "file"), reads(guard, "bob", "file")) == ("ok", "EACCES")
    os.chown(guard.source / "file", users.bob.uid, -1)
    assert (reads(guard, "ann", "file"), reads(guard, "bob", "file")) == ("EACCES", "ok")


def test_rules_can_ask_about_other_files(new_guard):
    guard = new_guard("""permit ?u read(?p) if member(?u, group(parent(?p)));
                         always forbid _ read(_) if exists("/FROZEN");""").start()
    guard.put("team/file")
    os.chown(guard.source / "team", -1, guard.sandbox.add_group("staff"))
    assert (reads(guard, "ann", "team/file"), reads(guard, "eve", "team/file")) == ("ok", "EACCES")
    guard.put("FROZEN")
    assert reads(guard, "ann", "team/file") == "EACCES"
