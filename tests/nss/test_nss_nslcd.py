"""The source ldap, with a live nslcd over a local slapd."""

import os

from tests.nss.directory import BASE, start_slapd, stop
from tests.nss.fronts import set_order
from tests.support.sandbox import wait_until


def test_nslcd_is_down_only_when_it_is_stopped(sandbox, sources, fronts):
    start_slapd(sandbox, sources / "ldap/schema")
    os.mkdir("/run/nslcd")
    sandbox.write("/etc/nslcd.conf", f"uri ldap://127.0.0.1\nbase {BASE}\n", 0o600)
    nslcd = sandbox.start("nslcd", "--nofork")
    wait_until(lambda: sandbox.run("getent", "-s", "ldap", "passwd", "eve").stdout, "nslcd")
    set_order(sandbox, "files ldap")
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, Suspended);",
                      "always forbid ?u ACT if netgroup(?u, visitors);")
    assert (fronts.verdict("ann", 1001), fronts.verdict("eve", 50002)) == ("permitted", "forbidden")

    # nslcd hangs up on a name such as "#4242", which looks like an outage.
    assert fronts.of_guard(4242) == "permitted"
    stop(nslcd)
    assert fronts.verdict("ann", 1001) == fronts.of_guard(4242) == "error"
