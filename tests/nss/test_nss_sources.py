"""Sources that are down, slow, hanging or at odds, by way of the source in trial.c."""

import os
import time
from pathlib import Path

import pytest

from tests.guard.mounts import Person
from tests.nss.fronts import TRIAL, set_order
from tests.support.pam import Code, Login
from tests.support.sandbox import User, wait_until

ANN, BO, DIR1 = ("ann", 1001), ("bo", 1002), ("dir1", 7001)
NOT_DIRGROUP = ("permit _ ACT;", "always forbid ?u ACT if member(?u, dirgroup);")
# Enough rules by group for the guard to find them through its index.
MORE_RULES = [f"always forbid ?u ACT if member(?u, g{number});" for number in range(8)]


@pytest.fixture
def many_groups(sandbox, sources):
    for number in range(len(MORE_RULES)):
        sandbox.add_group(f"g{number}")


@pytest.mark.parametrize("order, verdict", [
    ("files trial", "error"),
    ("trial files", "error"),
    ("files trial systemd", "error"),
    ("files [SUCCESS=merge] trial", "error"),
    ("files[ NOTFOUND = continue ]trial", "error"),
    ("files [!NOTFOUND=return] trial", "error"),
    ("files # or ../so, once: trial", "error"),  # glibc knows no comments within a line
    ("files [NOTFOUND=return] trial", "permitted"),
    ("files [!unavail=RETURN] trial", "permitted"),
    ("files not-installed db nis systemd", "permitted"),
])
def test_a_source_that_is_down_counts_wherever_glibc_would_ask_it(sandbox, fronts, order, verdict):
    set_order(sandbox, order)
    (TRIAL / "down").touch()
    fronts.set_policy("permit _ ACT;", "always forbid _ ACT unless not is_user(dir1);")
    assert fronts.verdict(*ANN) == verdict
    assert fronts.of_guard(7001) == verdict


@pytest.mark.parametrize("more", [[], MORE_RULES], ids=["few", "indexed"])
@pytest.mark.parametrize("flag, initgroups, verdict", [
    ("member-bo", {}, "forbidden"),
    ("member-bo", {"initgroups": "files"}, "error"),
    ("member-bo", {"initgroups": "files trial"}, "error"),  # which ends at the first success
    ("listed-bo", {}, "error"),
])
def test_all_three_doubt_a_membership_that_nss_withholds(sandbox, fronts, many_groups, flag,
                                                         initgroups, verdict, more):
    set_order(sandbox, "files trial", **initgroups)
    (TRIAL / flag).touch()
    fronts.set_policy(*NOT_DIRGROUP, *more)
    assert (fronts.verdict(*BO), fronts.verdict(*ANN)) == (verdict, "permitted")
    fronts.set_policy("permit _ ACT;", *MORE_RULES)
    assert fronts.verdict(*BO) == "permitted"
    fronts.set_policy("permit ?u ACT if member(?u, dirgroup);")
    assert fronts.verdict(*BO) == ("permitted" if verdict == "forbidden" else "unregulated")


def test_the_index_does_not_hide_an_outage(sandbox, fronts, many_groups):
    set_order(sandbox, "files trial")
    (TRIAL / "down").touch()
    fronts.set_policy("permit _ ACT;", *MORE_RULES)
    assert fronts.verdict(*ANN) == "error"


def test_stated_groups_need_no_name_service(sandbox, fronts):
    set_order(sandbox, "files trial")
    (TRIAL / "down").touch()
    fronts.set_policy(*NOT_DIRGROUP)
    assert fronts.of_command("zoe") == "error"
    assert fronts.of_command("zoe", "--groups", "staff") == "permitted"
    assert fronts.of_command("zoe", "--groups", "dirgroup") == "forbidden"


@pytest.mark.parametrize("variable", ["SYSTEMD_BYPASS_USERDB", "SYSTEMD_ONLY_USERDB"])
def test_the_callers_environment_cannot_silence_systemd(sandbox, fronts, variable):
    set_order(sandbox, "files systemd")
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if member(?u, banned);")
    assert fronts.of_module("bo") == "permitted"
    [outcome] = sandbox.logins([Login("bo", "login")], env={variable: "io.systemd.Home"})
    assert outcome.code == Code.SYSTEM_ERR


def test_a_permit_by_group_asks_each_source_once(sandbox, fronts):
    set_order(sandbox, "files trial")
    fronts.gate.set_policy("permit ?u login(_) if member(?u, staff);")
    (TRIAL / "asked").touch()
    assert (fronts.of_module("ann"), fronts.of_module("bo")) == ("permitted", "unregulated")
    assert (TRIAL / "asked").read_text() == ".."


@pytest.mark.parametrize("domain, verdict", [("", "forbidden"), ("Corp", "forbidden"),
                                             ("other", "permitted")])
def test_netgroups_are_of_the_nis_domain(sandbox, fronts, domain, verdict):
    sandbox.write("/etc/netgroup", "lab (-,cy,) inner\ninner lab (-,ann,corp)\n")
    Path("/proc/sys/kernel/domainname").write_text(domain + "\n")
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if netgroup(?u, lab);")
    assert (fronts.verdict(*ANN), fronts.verdict(*BO)) == (verdict, "permitted")
    fronts.set_policy("permit _ ACT;", "always forbid ?u ACT if netgroup(?u, nowhere);")
    assert fronts.verdict(*ANN) == "error"


def read_file(path):
    return Path(path).read_text()


@pytest.fixture
def reader(fronts):
    started = []

    def start(name, uid):
        started.append(Person(User(name, uid, uid, Path("/")), {"read": read_file}))
        return started[-1]

    yield start
    for each in started:
        each.kill()


def test_a_lookup_that_hangs_fails_only_those_who_need_it(sandbox, fronts, reader):
    set_order(sandbox, "files trial")
    fronts.set_policy(*NOT_DIRGROUP)
    stuck, other = [reader(*DIR1) for _ in range(40)], reader("dir2", 7002)
    for each in [*stuck, other]:
        assert each("getuid") > 7000
    (TRIAL / "hang-dir1").touch()
    for each in stuck:
        each.begin("read", fronts.file)
    assert other("read", fronts.file) == "text"
    assert {each.finish() for each in stuck} == {"EACCES"}
    assert other("read", fronts.file) == "text"
    assert {record["verdict"] for record in fronts.guard.records(42)
            if record["uid"] == 7001} == {"error"}

    (TRIAL / "hang-dir1").unlink()
    wait_until(lambda: stuck[0]("read", fronts.file) == "text", "the lookup to recover")


def test_a_change_of_group_counts_within_two_seconds_of_steady_use(sandbox, fronts, reader):
    set_order(sandbox, "files trial")
    (TRIAL / "slow").touch()
    fronts.set_policy(*NOT_DIRGROUP)
    user = reader(*DIR1)
    for outcome, change in (("EACCES", Path.touch), ("text", os.unlink)):
        user("read", fronts.file)
        change(TRIAL / "member-dir1")
        deadline = time.monotonic() + 2
        while time.monotonic() < deadline:
            user("read", fronts.file)
        assert user("read", fronts.file) == outcome
