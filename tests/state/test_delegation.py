"""Through the real sudo, the installed policy says who may grant and revoke."""

import os

import pytest

from tests.pam.services import add_services
from tests.state.site import STATE
from tests.support.paths import REPOSITORY

POLICY = """
permit _ login(sudo), login(su);
permit ?user login(sshd) if granted(?user, oncall);
permit ?lead grant(?user, oncall, ?end) if member(?lead, leads) and ?end <= now + 8h;
always forbid ?user grant(?user, _, _) because "Ask another lead.";
"""
SUDO = ("sudo", "-n")


@pytest.fixture(autouse=True)
def sudoers(site, sandbox):
    """Far laxer than the guide's: anyone may run anything as anyone, and set any variable."""
    add_services(sandbox)
    sandbox.write("/etc/sudoers", "ALL ALL=(ALL) NOPASSWD:SETENV: ALL\n", 0o440)
    sandbox.write("/etc/sudo.conf", "")
    site.set_policy(POLICY)
    for service in ("sudo", "su"):
        sandbox.service(service, "auth required pam_unix.so nodelay",
                        f"account required {site.module}", "session required pam_permit.so")


def test_the_policy_limits_who_grants_what_for_how_long(site, sandbox):
    site.grant("ann", length="8h", user="lee", before=SUDO)
    site.grant("bo", length="9h", user="lee", before=SUDO, status=1)
    site.grant("bo", user="ann", before=SUDO, status=1)
    assert "Ask another lead." in site.grant("lee", user="lee", before=SUDO, status=1).stdout
    site.grant("lee", length="9w", before=SUDO)
    assert [(grant["user"], grant["by"]) for grant in site.grants()] == [
        ("ann", "lee"), ("lee", "root")]
    assert len(sandbox.syslog.lines("refused to grant: user=")) == 3


@pytest.mark.parametrize("policy", ["permit _ _; forbid ?u login(x) if granted(?u, oncall);",
                                    POLICY + "broken"], ids=["no-rule", "broken"])
def test_a_policy_that_does_not_permit_it_leaves_only_root(site, sandbox, policy):
    sandbox.service("sudo", "account required pam_permit.so", "session required pam_permit.so")
    site.set_policy(policy)
    assert site.grant("ann", user="lee", before=SUDO, status=None).returncode
    assert not STATE.exists()


@pytest.mark.parametrize("disguise", [
    (*SUDO, "SUDO_USER=mo", "SUDO_UID=20007"),
    (*SUDO, "SUDO_USER=root", "SUDO_UID=0"),
    (*SUDO, "env", "-i"),
    (*SUDO, *SUDO),
    (*SUDO, "-u", "mo", *SUDO),
    (*SUDO, "setsid", "--fork", "--wait", "env", "-i"),
], ids=["as-mo", "as-root", "unset", "nested", "nested-as-mo", "new-session"])
def test_neither_variables_nor_nesting_change_the_granter(site, disguise):
    site.grant("lee", user="lee", before=disguise, status=1)
    site.grant("ann", user="lee", before=disguise)
    assert [(grant["user"], grant["by"]) for grant in site.grants()] == [("ann", "lee")]


def logged_in_as(sandbox, user):
    uid = sandbox.run("id", "-u", user).stdout.strip()
    return ("sh", "-c", f'echo {uid} > /proc/self/loginuid && exec "$@"', "-")


def test_the_login_uid_tells_who_left_their_ancestors_behind(site, sandbox):
    site.grant("lee", before=logged_in_as(sandbox, "lee"), status=1)
    site.grant("ann", before=logged_in_as(sandbox, "lee"))
    assert [grant["by"] for grant in site.grants()] == ["lee"]


def test_a_login_uid_that_the_caller_chose_is_not_believed(site, sandbox):
    done = site.grant("lee", user="lee", before=(*logged_in_as(sandbox, "mo"), *SUDO), status=2)
    assert "cannot tell who" in done.stderr


@pytest.mark.parametrize("env", [{"SUDO_USER": "lee"}, {"SUDO_USER": "gone"}, {"SUDO_UID": "x"},
                                 {"SUDO_UID": "31337"}])
def test_the_variables_alone_can_only_take_rights_away(site, env):
    assert site.grant("lee", env=env, status=None).returncode
    assert not STATE.exists()


def test_someone_who_gave_roots_password_is_root(site, sandbox):
    sandbox.run("chpasswd", "-c", "SHA256", input="root:key\n", check=True)
    su = ("su", "root", "-c", 'exec "$@"', "--", "sh")
    site.grant("ann", user="ann", before=su, input="key\n")
    assert [grant["by"] for grant in site.grants()] == ["root"]
    site.grant("ann", user="ann", before=(*SUDO, *su), input="key\n", status=1)


@pytest.mark.parametrize("command", ["grant lee oncall --for 1h --reason x", "revoke bo oncall",
                                     "grants", "sessions --enforce"])
def test_no_option_replaces_what_is_installed(site, sandbox, command):
    site.grant("bo")
    secret = sandbox.write("secret", "root's secret;", 0o600)
    lax = sandbox.write("lax.li", "permit _ grant(_, _, _); permit ?u _ if granted(?u, oncall);")
    (empty := sandbox.path / "empty").mkdir()
    for option in (("-p", lax), ("-p", "/etc/lithium/policy.d", "-p", lax), ("-p", secret),
                   ("--zone", "Asia/Tokyo"), ("--state", empty), ("--state", empty / "new"),
                   ("--state", f"{STATE}/../x"), ("--groups", "leads"), ("--at", "2090-01-01"),
                   ("--fact", "a = b")):
        done = site.lithium(*command.split(), *option, user="lee", before=SUDO, status=2)
        assert "root's secret" not in done.stdout + done.stderr
    assert os.listdir(empty) == [] and os.listdir(STATE.parent) == ["lithium"]
    assert [grant["user"] for grant in site.grants("--all")] == ["bo"]


def test_a_store_that_root_began_may_be_named(site, sandbox):
    other = ("--state", sandbox.path / "other")
    site.grant("bo", "oncall", *other)
    site.grant("ann", "oncall", *other, user="lee", before=SUDO)
    site.grant("lee", "oncall", *other, user="lee", before=SUDO, status=1)
    assert [grant["by"] for grant in site.grants(*other)] == ["root", "lee"]


def test_one_may_revoke_what_one_could_have_granted(site):
    for user, length in (("ann", "1h"), ("bo", "9w"), ("lee", "1h")):
        site.grant(user, length=length)
    for caller, user, status in (("bo", "ann", 1), ("lee", "lee", 1), ("lee", "bo", 1),
                                 ("lee", "ann", 0)):
        site.lithium("revoke", user, "oncall", user=caller, before=SUDO, status=status)
    assert [grant["revoked"] and grant["revoked"]["by"] for grant in site.grants("--all")] == [
        "lee", None, None]


def test_the_on_call_policy_with_the_guides_sudoers(site, sandbox):
    [line] = [line for line in (REPOSITORY / "docs/grants.md").read_text().splitlines()
              if line.startswith("%leads")]
    line = line.replace("/usr/bin/lithium", str(site.command)).replace("(root)", "(root) NOPASSWD:")
    sandbox.write("/etc/sudoers", line + "\n", 0o440)
    sandbox.set_groups("ann", ["engineers"])
    site.set_policy((REPOSITORY / "policies/on-call.li").read_text())

    def gets_in():
        return site.admits("ann", service="sshd", rhost="10.1.2.3")

    for _ in range(2):
        site.grant("ann", user="lee", before=SUDO)
        assert not gets_in()
    assert "newly permitted: login(sshd)" in site.grant("ann", user="mo", before=SUDO).stdout
    assert gets_in()
    site.lithium("revoke", "ann", "oncall", user="lee", before=SUDO)
    assert not gets_in()
    assert "sudo:" in site.lithium("mode", user="lee", before=SUDO, status=1).stderr
