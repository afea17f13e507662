"""Edits and SIGHUP."""

import os
import signal
import time
from pathlib import Path

import pytest

from tests.guard.mounts import outcome
from tests.support.sandbox import wait_until

ANN, BOB = "permit ann read(_);\n", "permit bob read(_);\n"


def readers(guard):
    return [user for user in ("ann", "bob", "eve")
            if guard.attempt(user, Path.read_text, guard.path / "file") == "ok"]


@pytest.fixture
def guard(new_guard):
    guard = new_guard(ANN)
    guard.put("file")
    return guard


def test_sighup_takes_effect_before_the_next_request(guard):
    guard.start()
    for number in range(100):
        guard.set_policy("permit root read(_);" if number % 2 else ANN)
        assert outcome((guard.path / "file").read_text) == ("ok" if number % 2 else "EACCES")


def test_every_kind_of_edit_is_noticed(sandbox, guard):
    sandbox.write("rules/10.li", 'include "../extra.li";')
    extra = sandbox.write("extra.li", ANN)
    current = sandbox.path / "current"
    current.symlink_to("rules")
    guard.start("policy=current")
    assert readers(guard) == ["ann"]
    extra.write_text(BOB)
    wait_until(lambda: readers(guard) == ["bob"])
    added = sandbox.write("rules/20.li", ANN)
    wait_until(lambda: readers(guard) == ["ann", "bob"])
    added.unlink()
    wait_until(lambda: readers(guard) == ["bob"])
    sandbox.write("next/10.li", "permit eve read(_);")
    os.symlink("next", sandbox.path / "link")
    os.replace(sandbox.path / "link", current)
    wait_until(lambda: readers(guard) == ["eve"])


def test_a_policy_that_fails_leaves_the_previous_one(sandbox, guard):
    guard.start()
    damages = [("policy.li:1:", lambda: sandbox.write(guard.policy, "permit bob raed(_);")),
               ("writ", lambda: sandbox.write(guard.policy, BOB, 0o666)),
               ("No such file", guard.policy.unlink)]
    for count, (message, damage) in enumerate(damages, 1):
        damage()
        wait_until(lambda: guard.errors().count("the previous one stays in force") == count)
        assert message in guard.errors().splitlines()[-2]
        assert readers(guard) == ["ann"]
    sandbox.write(guard.policy, BOB)
    wait_until(lambda: readers(guard) == ["bob"])
    assert len(sandbox.syslog.lines("the previous one stays in force")) == len(damages)


def test_a_file_that_is_still_being_written_is_not_loaded(guard):
    guard.start()
    with open(guard.policy, "w") as policy:
        print("permit _ read(_);", file=policy, flush=True)
        time.sleep(1)
        guard.process.send_signal(signal.SIGHUP)
        assert readers(guard) == ["ann"]
        print("always forbid eve read(_);", file=policy)
    wait_until(lambda: readers(guard) == ["ann", "bob"])


@pytest.mark.parametrize("inside", ["policy", "include"])
def test_the_policy_may_be_kept_in_the_guarded_directory(sandbox, new_guard, inside):
    guard = new_guard(in_place=True)
    guard.source.chmod(0o755)
    guard.put("file")
    editor = "permit root access(_);"
    rules = guard.put("rules.li", editor + ANN, 0o644)
    sandbox.write(guard.policy, f'include "{rules}";')
    guard.start(f"policy={rules if inside == 'policy' else guard.policy}")
    assert readers(guard) == ["ann"]
    rules.write_text(editor + BOB)
    wait_until(lambda: readers(guard) == ["bob"])
    rules.write_text(ANN)
    wait_until(lambda: readers(guard) == ["ann"])
    guard.stop()


def test_a_policy_that_comes_to_reach_into_the_mount_fails_to_load(guard):
    guard.source.chmod(0o755)
    guard.start()
    guard.set_policy(f'include "{guard.put("rules.li", BOB, 0o644)}";')
    assert readers(guard) == ["ann"]
    wait_until(lambda: "through its own mount" in guard.errors())


def test_the_group_file_may_be_kept_in_the_guarded_directory(sandbox, new_guard):
    guard = new_guard("permit ?u access(_) if member(?u, staff);", in_place=True)
    guard.put("file")
    groups = guard.put("group", Path("/etc/group").read_text(), 0o644)
    os.unlink("/etc/group")
    os.symlink(groups, "/etc/group")
    guard.start()
    assert guard.attempt("ann", os.mkdir, guard.path / "new") == "ok"
    assert readers(guard) == ["ann", "bob"]


def test_a_list_that_never_rests_holds_up_no_edit(sandbox, guard):
    busy = 'closed pred Busy(Subject) from "busy.txt";'
    rows = sandbox.write(guard.folder / "busy.txt", "")
    sandbox.write(guard.policy, busy + ANN)
    guard.start()
    sandbox.write(guard.policy, busy + BOB)
    wait_until(lambda: sandbox.write(rows, "cy") and guard.attempt(
        "bob", Path.read_text, guard.path / "file") == "ok")


def test_a_reader_of_the_policy_does_not_pass_for_its_writer(new_guard):
    guard = new_guard(in_place=True)
    guard.source.chmod(0o755)
    guard.put("file")
    rules = guard.put("rules.li", "permit root access(_);", 0o644)
    guard.start(f"policy={rules}", "check=open", "permissions=policy")
    assert "can rewrite it" in guard.errors()
    with open(rules, "a") as writer, open(rules):
        writer.write(ANN)
        writer.close()
        wait_until(lambda: readers(guard) == ["ann"])
