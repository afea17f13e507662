"""The installed package beside Debian's other profiles, and behind its real programs."""
import json
import subprocess
from pathlib import Path

import pytest

from tests.package import server
from tests.package.installed import lithium, run, stacks
from tests.package.server import PROGRAMS, install, ways_in
from tests.support.pam import Code

OTHERS = ["sss", "ldap", "winbind", "krb5"]
POLICY = "permit _ login(_); always forbid ?u login(_) if member(?u, suspended);"
COMMON = Path("/etc/pam.d/common-account")
FIRST_PROFILE = """Name: Lithium login policy
Default: no
Priority: 0
Account-Type: Additional
Account:
\trequired\tpam_lithium.so rescue=root
"""


@pytest.fixture
def machine(machine, debs):
    """Bob is suspended."""
    server.furnish(machine)
    machine.set_groups("bob", ["suspended"])
    install(machine, debs["lithium-common"], debs["lithium"])
    lithium(machine, "apply", machine.write("site.li", POLICY))
    return machine


@pytest.fixture(scope="module")
def first_release(debs, tmp_path_factory):
    """libpam-lithium with the profile of 0.1.0, and nothing to mend it."""
    tree = tmp_path_factory.mktemp("first") / "tree"
    subprocess.run(["dpkg-deb", "--raw-extract", debs["libpam-lithium"], tree], check=True)
    (tree / "usr/share/pam-configs/lithium").write_text(FIRST_PROFILE)
    (tree / "usr/share/pam-configs/lithium-permissive").unlink()
    (tree / "DEBIAN/postinst").write_text("#!/bin/sh\npam-auth-update --package\n")
    subprocess.run(["sed", "-i", "s/^Version: .*/Version: 0.1.0/", tree / "DEBIAN/control"],
                   check=True)
    subprocess.run(["dpkg-deb", "--build", "-Znone", tree], check=True)
    return tree.with_suffix(".deb")


def status(machine, service="sshd"):
    report = json.loads(machine.run("lithium", "doctor", "--json").stdout)
    return {one["name"]: one["status"] for one in report["services"]}[service]


def managed_block():
    return COMMON.read_text().partition('"Primary" block)\n')[2]


def is_still_managed(machine):
    before = stacks()
    return "Local modif" not in run(machine, "pam-auth-update", "--package") and stacks() == before


@pytest.mark.parametrize("profiles", [[], *([name] for name in OTHERS), OTHERS],
                         ids=lambda names: "-".join(["unix", *names]))
def test_no_password_and_no_profile_gets_round_the_policy(machine, debs, profiles):
    install(machine, debs["libpam-lithium"])
    lithium(machine, "mode", "enforcing")
    server.add_profiles(machine, profiles)
    lithium(machine, "doctor")
    for is_expired in False, True:
        machine.syslog.clear()
        assert ways_in(machine, "bob", is_expired) == []
        assert len(machine.syslog.lines("refused: user=bob")) >= len(PROGRAMS)
        assert machine.login("bob", "sshd").code == Code.PERM_DENIED
    assert ways_in(machine, "ann", is_expired=False) == PROGRAMS
    ways = ways_in(machine, "ann", is_expired=True)
    server.set_password("ann", is_expired=True)
    assert machine.login("ann", "sshd").code == Code.NEW_AUTHTOK_REQD
    if ways != PROGRAMS:
        assert profiles, "only a module without its server may stop a change of password"
        lithium(machine, "mode", "off")
        assert ways_in(machine, "ann", is_expired=True) == ways


def test_permissive_neither_weakens_nor_breaks_the_stack(machine, debs):
    server.add_profiles(machine, ["sss"])
    install(machine, debs["libpam-lithium"])
    lithium(machine, "mode", "permissive")
    assert ways_in(machine, "bob", is_expired=True) == PROGRAMS
    run(machine, "usermod", "--expiredate", "1", "ann")
    for mode in "permissive", "enforcing":
        lithium(machine, "mode", mode)
        assert not machine.login("ann", "sshd").admitted, "her account has expired"
        assert not machine.login("nosuchuser", "sshd").admitted


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


LOCAL_CHANGES = {
    "none": lambda: None,
    "an argument": lambda: edit(COMMON, "rescue=root", "rescue=root,ann"),
    "a line in the block": lambda: edit(COMMON, "# end of",
                                        "account required pam_time.so\n# end of"),
    "a jump in the block": lambda: edit(
        COMMON, '"Additional" block)\n',
        '"Additional" block)\naccount [success=1 default=ignore] pam_succeed_if.so uid = 7\n'),
    "another file": lambda: edit("/etc/pam.d/common-auth", "# end of",
                                 "auth optional pam_echo.so\n# end of"),
}


@pytest.mark.parametrize("change", LOCAL_CHANGES)
def test_an_upgrade_mends_the_first_release(machine, debs, first_release, change):
    install(machine, first_release)
    run(machine, "pam-auth-update", "--enable", "lithium")
    if change == "none":
        assert ways_in(machine, "bob", is_expired=False) == []
        assert ways_in(machine, "bob", is_expired=True) == PROGRAMS
    server.add_profiles(machine, ["sss"])
    LOCAL_CHANGES[change]()
    server.set_password("bob", is_expired=False)
    assert machine.login("bob", "sshd").admitted and status(machine) == "bypassable"
    before = COMMON.read_text()

    install(machine, debs["libpam-lithium"])
    lithium(machine, "doctor")
    assert status(machine) == "enforced" and machine.login("ann", "sshd").admitted
    assert not machine.login("bob", "sshd").admitted
    assert ways_in(machine, "bob", is_expired=True) == []
    assert set(COMMON.read_text().splitlines()) == set(before.splitlines())
    assert COMMON.read_text().count("pam_lithium") == 1 + ("jump" in change)
    mended = COMMON.read_text()
    install(machine, debs["libpam-lithium"])
    assert COMMON.read_text() == mended


def test_mode_works_through_pam_auth_update(machine, debs):
    install(machine, debs["libpam-lithium"])
    before = stacks()
    for mode, profile in ("permissive", "lithium-permissive"), ("enforcing", "lithium"):
        lithium(machine, "mode", mode)
        assert lithium(machine, "mode").startswith(f"{mode}\n") and is_still_managed(machine)
        assert f"Module: {profile}\n" in Path("/var/lib/pam/account").read_text()
        assert "pam_lithium" in managed_block() and str(stacks()).count("pam_lithium") == 1
    lithium(machine, "mode", "off")
    assert stacks() == before and is_still_managed(machine)


def test_mode_keeps_an_argument_that_was_added_to_the_profiles_line(machine, debs):
    install(machine, debs["libpam-lithium"])
    lithium(machine, "mode", "enforcing")
    edit(COMMON, "rescue=root", "rescue=root,ann")
    for mode in "permissive", "enforcing", "off", "permissive", "enforcing":
        lithium(machine, "mode", mode)
        assert lithium(machine, "mode").startswith(f"{mode}\n") and is_still_managed(machine)
        [line] = [line for line in COMMON.read_text().splitlines() if "pam_lithium" in line]
        assert "rescue=root,ann" in line.split() and "rescue=root" not in line.split()


def test_mode_edits_what_pam_auth_update_will_not(machine, debs):
    install(machine, debs["libpam-lithium"])
    LOCAL_CHANGES["a line in the block"]()
    before = stacks()
    lithium(machine, "mode", "enforcing")
    assert ways_in(machine, "bob", is_expired=True) == []
    lithium(machine, "mode", "off")
    assert stacks() == before
    lithium(machine, "mode", "enforcing")
    run(machine, "pam-auth-update", "--package", "--force")
    assert status(machine) == "enforced", "the line outlasts a return to the stock file"


def test_mode_undoes_a_bypass_that_pam_auth_update_brings(machine, debs):
    install(machine, debs["libpam-lithium"])
    machine.write("/usr/share/pam-configs/late", "Name: Late\nDefault: yes\nPriority: 1\n"
                  "Account-Type: Additional\nAccount:\n\t[default=reset]\tpam_permit.so\n"
                  "\trequired\tpam_permit.so\n")
    before = stacks()
    assert "undone" in lithium(machine, "mode", "enforcing", status=1)
    assert stacks() == before
    run(machine, "pam-auth-update", "--package")
    assert "reset" in COMMON.read_text() and "lithium" not in COMMON.read_text()


def test_off_works_while_pam_auth_update_does_not(machine, debs):
    install(machine, debs["libpam-lithium"])
    before = stacks()
    lithium(machine, "mode", "enforcing")
    machine.write("/usr/sbin/pam-auth-update", "#!/bin/sh\nexit 1\n", 0o755)
    lithium(machine, "mode", "off")
    assert stacks() == before
    lithium(machine, "mode", "permissive", status=2)
    assert stacks() == before
