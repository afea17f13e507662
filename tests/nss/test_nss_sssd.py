"""A live sssd over a local slapd, stopped and started, and one that was never set up."""

import os
from pathlib import Path

import pytest

from tests.nss.directory import install_sssd, start_slapd, start_sssd, stop, stop_sssd
from tests.nss.fronts import set_order
from tests.support.pam import Code, Login
from tests.support.paths import REPOSITORY

ORDERS = ["files sss systemd", "files systemd sss", "sss files"]
ANN, BO, CY, DEE, EVE = ("ann", 1001), ("bo", 1002), ("cy", 1003), ("Dee", 50001), ("eve", 50002)


@pytest.fixture
def slapd(sandbox, sources):
    install_sssd(sandbox)
    return start_slapd(sandbox, sources / "ldap/schema")


@pytest.mark.parametrize("order", ORDERS)
def test_an_outage_lifts_no_refusal(sandbox, fronts, slapd, order):
    sandbox.add_group("Suspended", 60001)  # a local group, to which the directory adds members
    sandbox.set_groups("eve", ["banned"])
    sandbox.write("/etc/netgroup", "outer (,cy,) visitors\nflat (,cy,)\n")
    sssd = start_sssd(sandbox)
    set_order(sandbox, order)
    cases = [("eve ACT", EVE), ("?u ACT if member(?u, banned)", EVE),
             ("?u ACT if member(?u, Suspended)", BO),
             ("?u ACT if is_group(engineers) and member(?u, Suspended)", BO),
             ("?u ACT if member(?u, ?g) and matches(?g, \"Sus*\")", BO),
             ("?u ACT if netgroup(?u, outer)", BO)]

    def verdicts():
        for forbid, person in cases:
            fronts.set_policy("permit _ ACT;", f"always forbid {forbid};")
            yield fronts.verdict(*person)

    assert set(verdicts()) == {"forbidden"}
    assert fronts.verdict(*ANN) == fronts.verdict(*DEE) == "permitted"
    stop_sssd(sssd)
    assert set(verdicts()) == {"error"}

    # What no source that is down could change is still decided.
    assert fronts.verdict(*CY) == "forbidden"
    fronts.set_policy("permit ?u ACT if member(?u, staff);")
    assert (fronts.verdict(*ANN), fronts.verdict(*BO)) == ("permitted", "unregulated")
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if netgroup(?u, flat);")
    assert fronts.verdict(*BO) == ("permitted" if order.startswith("files") else "error")

    start_sssd(sandbox)
    assert set(verdicts()) == {"forbidden"}


def test_settings_in_snippets_alone_count_as_set_up_for_anyone(sandbox, fronts, slapd):
    stop_sssd(start_sssd(sandbox, "conf.d/corp.conf"))
    set_order(sandbox, ORDERS[0])
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, banned);")
    assert fronts.verdict(*BO) == "error"
    assert sandbox.logins([Login("bo", "login")], as_user="bo")[0].code == Code.SYSTEM_ERR


def test_a_closed_settings_folder_is_no_outage_until_sssd_has_run(sandbox, fronts, slapd):
    os.chmod("/etc/sssd", 0o750)  # as Red Hat ships it
    set_order(sandbox, ORDERS[0])
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, banned);")
    assert sandbox.logins([Login("bo", "login")], as_user="bo")[0].admitted
    stop_sssd(start_sssd(sandbox))
    Path("/var/lib/sss/pipes/nss").unlink(missing_ok=True)
    assert sandbox.logins([Login("bo", "login")], as_user="bo")[0].code == Code.SYSTEM_ERR


def test_the_callers_environment_cannot_silence_sssd(sandbox, fronts, slapd):
    sandbox.add_group("Suspended", 60001)
    start_sssd(sandbox)
    set_order(sandbox, ORDERS[0])
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, Suspended);")
    [outcome] = sandbox.logins([Login("bo", "login")], env={"_SSS_LOOPS": "NO"})
    assert outcome.code == Code.SYSTEM_ERR


def test_without_its_server_sssd_answers_from_its_cache(sandbox, fronts, slapd):
    start_sssd(sandbox)
    set_order(sandbox, ORDERS[0])
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, Suspended);")
    assert (fronts.verdict(*EVE), fronts.verdict(*DEE)) == ("forbidden", "permitted")
    stop(slapd)
    sandbox.run("sss_cache", "--everything", check=True)
    assert (fronts.verdict(*EVE), fronts.verdict(*DEE)) == ("forbidden", "permitted")


@pytest.mark.parametrize("order", ORDERS)
def test_sssd_that_was_never_set_up_is_no_outage(sandbox, fronts, order):
    install_sssd(sandbox)
    set_order(sandbox, order)
    sandbox.write("/etc/netgroup", "outer (,cy,) nowhere\n")
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, banned);",
                      "always forbid ?u ACT if is_group(optional) and member(?u, optional);",
                      "always forbid ?u ACT if netgroup(?u, outer);")
    assert (fronts.verdict(*ANN), fronts.verdict(*CY)) == ("permitted", "forbidden")
    assert fronts.of_guard(4242) == "permitted"
    assert sandbox.login("nobody-at-all").code == Code.USER_UNKNOWN
    assert sandbox.logins([Login("ann", "login")], as_user="ann")[0].admitted
    for policy in REPOSITORY.glob("policies/*.li"):
        done = sandbox.run(sandbox.built("lithium"), "test", "-p", policy)
        assert done.returncode == 0, done.stdout + done.stderr
