"""Accounts and groups from OpenLDAP through nslcd, and what happens when they go away."""

import os

import pytest

from tests.nss.directory import BASE, start_slapd, stop
from tests.pam.gate import POLICY
from tests.pam.services import add_services
from tests.support.pam import Code
from tests.support.sandbox import wait_until

YES, NO, ERROR = Code.SUCCESS, Code.PERM_DENIED, Code.SYSTEM_ERR
ALL_BUT_SUSPENDED = "permit _ login(_);\nalways forbid ?u login(_) if member(?u, Suspended);"


def start_nslcd(sandbox):
    os.mkdir("/run/nslcd")
    sandbox.write("/etc/nslcd.conf", f"uri ldap://127.0.0.1\nbase {BASE}\nignorecase yes\n"
                  "reconnect_sleeptime 1\nreconnect_retrytime 1\n", 0o600)
    return sandbox.start("nslcd", "--nofork")


@pytest.fixture(params=["files ldap", "ldap files"])
def daemons(gate, sandbox, request):
    started = {"slapd": start_slapd(sandbox, add_services(sandbox) / "ldap/schema")}
    # Each daemon looks accounts up as it starts, and must not end up waiting for itself.
    started["nslcd"] = start_nslcd(sandbox)
    wait_until(lambda: sandbox.run("getent", "-s", "ldap", "passwd", "eve").stdout, "nslcd")
    sandbox.write("/etc/nsswitch.conf", "".join(
        f"{database}: {request.param}\n" for database in ("passwd", "group", "netgroup")))
    gate.configure("rescue=root")
    return started


def codes(sandbox, *users):
    return [sandbox.login(user).code for user in users]


def test_groups_admit_and_refuse_under_canonical_names(gate, sandbox, daemons):
    gate.set_policy("permit ?u login(_) if member(?u, engineers);\n"
                    "always forbid ?u login(_) if member(?u, Suspended);")
    assert codes(sandbox, "Dee", "eve", "ann", "fay") == [YES, NO, NO, Code.USER_UNKNOWN]
    assert gate.log()[1]["rule"] == f"{POLICY}:2"

    gate.set_policy("permit _ login(_); always forbid Dee login(_);")
    assert codes(sandbox, "DEE", "dee", "EVE") == [NO, NO, YES]
    assert [line["user"] for line in gate.log()] == ["Dee", "Dee", "eve"]


@pytest.mark.parametrize("forbid", ["dee login(_)", "?u login(_) if member(?u, ENGINEERS)"])
def test_another_spelling_does_not_make_a_forbid_miss(gate, sandbox, daemons, forbid):
    gate.set_policy(f"permit _ login(_); always forbid {forbid};")
    assert YES not in codes(sandbox, "Dee", "dee")
    assert codes(sandbox, "ann") == [YES]


@pytest.mark.parametrize("daemon", ["slapd", "nslcd"])
def test_without_the_directory_only_rescue_gets_in(gate, sandbox, daemons, daemon):
    gate.set_policy(ALL_BUT_SUSPENDED)
    assert codes(sandbox, "ann", "bo", "Dee", "eve", "root") == [YES, NO, YES, NO, YES]
    stop(daemons[daemon])
    gate.log()
    assert codes(sandbox, "ann", "bo", "root") == [ERROR, ERROR, YES]
    assert [(line["outcome"], line["rule"]) for line in gate.log()] == [
        (outcome, f"{POLICY}:2") for outcome in ("refused", "refused", "rescued")]
    assert YES not in codes(sandbox, "Dee", "eve")


def test_an_outage_does_not_empty_a_netgroup(gate, sandbox, daemons):
    gate.set_policy("permit _ login(_); always forbid ?u login(_) if netgroup(?u, visitors);")
    assert codes(sandbox, "ann", "bo") == [YES, NO]
    stop(daemons["nslcd"])
    assert codes(sandbox, "bo") == [ERROR]


def test_an_outage_does_not_remove_an_optional_group(gate, sandbox, daemons):
    gate.set_policy("permit _ login(_);"
                    "always forbid ?u login(_) if is_group(Suspended) and member(?u, Suspended);")
    assert codes(sandbox, "ann", "bo") == [YES, NO]
    stop(daemons["nslcd"])
    assert codes(sandbox, "bo") == [ERROR]
