"""Which sessions `sessions --enforce` ends, and which of their processes."""

import os
import subprocess
import time
from pathlib import Path

import pytest

from tests.nss.fronts import TRIAL, add_sources, set_order
from tests.pam.services import add_services
from tests.state.site import STATE
from tests.support import linux
from tests.support.pam import Code, Login

NOBODY = "permit root login(_);"


@pytest.fixture(autouse=True)
def tracked(site):
    site.set_policy("permit _ login(_);")
    site.track("login", "su")


def ended(*sessions):
    return [(event, each.pid) for each in sessions for event in ("warned", "ended")]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("condition", [
    "member(?u, leads)", "granted(?u, oncall)", "?u = lee or now < 2001-01-01"])
def test_only_what_the_policy_now_refuses_is_ended(site, sandbox, condition):
    ann, lee = site.open("ann"), site.open("lee")
    assert site.enforce() == []
    site.set_policy(f"permit ?u login(_) if {condition}; permit ?u _ if granted(?u, oncall);")
    site.grant("lee")
    assert site.enforce() == ended(ann)
    assert (ann.lives, lee.lives) == (False, True)
    assert sandbox.syslog.lines(f"session ended: user=ann service=login pid={ann.pid}")
    assert [session["pid"] for session in site.sessions()] == [lee.pid]


def test_a_count_ends_only_the_newest_whatever_the_clock_said(site):
    held = [site.open("ann", tty=f"tty{number}", at=2_000_000_000 - number) for number in range(5)]
    site.open("bo")
    site.set_policy('permit ?u login(_) if sessions(?u) < 2 and not terminal("tty0") or ?u = bo;')
    assert site.enforce() == ended(held[0], held[3], held[4])
    assert site.enforce() == []


@pytest.mark.parametrize("policy", [
    "broken", "permit _ login(_); always forbid ?u login(_) if member(?u, lost);",
    "permit ?u login(_) if granted(?u, oncall);"])
def test_none_is_ended_on_an_error(site, sandbox, policy):
    ann = site.open("ann")
    site.set_policy(policy)
    sandbox.write(STATE / "grants", "rubbish\n")
    assert site.enforce(status=2) == [("left open", ann.pid)]
    assert ann.lives


def test_none_is_ended_whose_account_cannot_be_found(site, sandbox):
    ann = site.open("ann")
    site.set_policy(NOBODY)
    sandbox.write("/etc/passwd", "root:x:0:0::/:/bin/sh\n")
    assert site.enforce(status=2) == [("left open", ann.pid)]


def test_none_is_ended_while_a_source_of_groups_is_down(site, sandbox):
    ann = site.open("ann")
    add_sources(sandbox)
    set_order(sandbox, "files trial")
    site.set_policy("permit ?u login(_) if member(?u, leads);")
    (TRIAL / "down").touch()
    assert site.enforce(status=2) == [("left open", ann.pid)]
    (TRIAL / "down").unlink()
    assert site.enforce() == ended(ann)


@pytest.mark.parametrize("lines, exemption", [
    ({"session": "rescue=bo,ann"}, "a rescue user"),
    ({"account": "rescue=ann"}, "a rescue user"),
    ({"session": "permissive"}, "permissive mode"),
    ({"account": "permissive"}, "permissive mode"),
    ({"session": "unregulated=ignore"}, "the module does not refuse it"),
    (None, "the module is not in its PAM file"),
])
def test_the_present_stack_can_exempt_a_session(site, sandbox, lines, exemption):
    ann = site.open("ann")
    site.set_policy(NOBODY)
    if lines:
        site.track("login", **lines)
    else:
        sandbox.service("login", "account required pam_permit.so")
    assert site.enforce() == []
    assert [session["exemption"] for session in site.sessions()] == [exemption]
    site.track("login")
    assert site.enforce() == ended(ann)


def test_a_session_from_permissive_days_is_ended_once_the_policy_is_enforced(site):
    site.set_policy(NOBODY)
    site.track("login", account="permissive", session="permissive")
    ann = site.open("ann")
    assert site.enforce() == []
    site.track("login")
    assert site.enforce() == ended(ann)


def test_each_session_is_judged_by_its_services_policy_unless_one_is_named(site, sandbox):
    own = sandbox.write("own.li", "permit _ login(_);")
    site.track("login", session=f"policy={own} state={sandbox.path}/state")
    ann = site.open("ann")
    site.set_policy(NOBODY)
    assert site.enforce("--state", "state") == []
    assert site.enforce("--state", "state", "-p", "/etc/lithium/policy.d") == ended(ann)


def test_a_process_that_merely_has_the_same_number_is_left_alone(site, sandbox):
    site.open("ann").kill()
    time.sleep(0.05)  # a clock tick
    bystander = sandbox.start("sleep", "100")
    [file] = (STATE / "sessions").iterdir()
    parts = file.name.split(".")
    file.rename(file.with_name(".".join([*parts[:2], str(bystander.pid), *parts[3:]])))
    site.set_policy(NOBODY)
    assert site.enforce() == []
    assert bystander.poll() is None and os.listdir(file.parent) == []


def test_a_daemon_that_holds_a_permitted_session_too_is_left_alone(site):
    daemon = site.open("ann")
    daemon.send(Login("bo", calls=()).encode().removesuffix(b"end=\0"))
    assert daemon.begin("session").code() == Code.SUCCESS
    site.set_policy("permit bo login(_);")
    assert site.enforce(status=2) == [("left open", daemon.pid)]


def test_the_verdict_after_the_grace_is_the_one_that_counts(site, sandbox):
    ann, bo = site.open("ann"), site.open("bo")
    site.set_policy(NOBODY)
    began = time.monotonic()
    run = sandbox.start(site.command, "sessions", "--enforce", "--grace", "2s",
                        stdout=subprocess.PIPE, text=True)
    assert [run.stdout.readline().split()[:2] for _ in range(2)] == [
        ["warned:", "ann"], ["warned:", "bo"]]
    site.set_policy("permit ann login(_);")
    assert [line.split()[:2] for line in run.stdout] == [["reprieved:", "ann"], ["ended:", "bo"]]
    assert time.monotonic() - began > 1.9
    assert (run.wait(), ann.lives, bo.lives) == (0, True, False)


def start_family(sandbox):
    """Ann's su has a child, an orphan, a stopped one, a deaf one and a daemon. Gives their ids."""
    script = """
        trap '' HUP TERM; exec 3>&1 >/dev/null
        sleep 100 & echo $! >&3
        (sleep 100 & echo $! >&3)
        sleep 100 & kill -STOP $!; echo $! >&3
        echo $$ >&3
        setsid --fork sh -c 'echo $$ >&3; exec sleep 100'
        wait"""
    su = sandbox.start("su", "ann", "-c", script, stdout=subprocess.PIPE, text=True)
    return su, [int(su.stdout.readline()) for _ in range(5)]


@pytest.mark.parametrize("has_audit_session", [False, True], ids=["plain", "loginuid"])
def test_without_logind_the_family_is_found_in_proc(site, sandbox, has_audit_session):
    if has_audit_session:
        with open("/etc/pam.d/su", "a") as stack:
            stack.write("session required pam_loginuid.so\n")
    su, family = start_family(sandbox)
    unrelated = sandbox.start("sleep", "100", user="ann")
    site.set_policy(NOBODY)
    assert site.enforce() == ended(su)
    assert list(map(is_running, family)) == [False] * 4 + [not has_audit_session]
    assert su.poll() is not None and unrelated.poll() is None


def test_a_session_within_another_takes_only_its_own(site, sandbox):
    outer = sandbox.start(
        "sh", "-c", "echo 20001 > /proc/self/loginuid; su ann -c 'echo; sleep 100' & read _; "
        "setpriv --reuid 20001 sleep 100 & echo $!; sleep 100",
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
    outer.stdout.readline()
    outer.stdin.write(b"\n")
    sibling = int(outer.stdout.readline())
    site.set_policy(NOBODY)
    assert [event for event, _ in site.enforce()] == ["warned", "ended"]
    assert outer.poll() is None and is_running(sibling)


@pytest.mark.parametrize("is_leader", [True, False])
def test_logind_is_asked_only_for_a_session_with_the_same_leader(site, sandbox, is_leader):
    """loginctl is a stand-in, since logind does not run in a sandbox."""
    ann = site.open("ann")
    calls = sandbox.path / "calls"
    sandbox.write("usr/bin/loginctl",
                  f'#!/bin/sh\necho "$@" >> {calls}\necho {ann.pid if is_leader else 1}\n', 0o755)
    add_services(sandbox)
    groups = sandbox.write("cgroup", "0::/user.slice/user-20001.slice/session-c7.scope\n")
    linux.mount(groups, f"/proc/{ann.pid}/cgroup", flags=linux.MS_BIND)
    site.set_policy(NOBODY)
    assert site.enforce() == ended(ann)
    assert calls.read_text().splitlines() == [
        "show-session c7 --property=Leader --value", *["terminate-session c7"] * is_leader]
    assert not ann.lives
