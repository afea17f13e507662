"""The policies that administrators start from."""

import pytest

from tests.support.command import lithium, lithium_json
from tests.support.pam import Login
from tests.support.paths import REPOSITORY

POLICIES = sorted((REPOSITORY / "policies").glob("*.li"))
LOGIN_POLICIES = [path for path in POLICIES if "login(" in path.read_text()]
SUNDAY_NIGHT_IN_2035 = 2052270000


def names(paths):
    return [path.stem for path in paths]


@pytest.mark.parametrize("policy", POLICIES, ids=names(POLICIES))
def test_it_is_in_the_fragment_and_free_of_conflicts(policy):
    report = lithium_json("check", "-p", policy, status=0)
    assert (report["fragment"], report["consistent"]) == ("lithium", True)


@pytest.mark.parametrize("policy", POLICIES, ids=names(POLICIES))
def test_its_expectations_hold_and_exercise_every_rule(policy):
    report = lithium_json("test", "-p", policy, status=0)
    assert report["unexercised"] == []


def test_they_can_be_merged():
    lithium("query", "-p", REPOSITORY / "policies", "root", "login(cron)", status=0)


@pytest.mark.parametrize("policy", LOGIN_POLICIES, ids=names(LOGIN_POLICIES))
@pytest.mark.parametrize("groups", [[], ["staff", "suspended", "contractors"]],
                         ids=["no-groups", "worst-groups"])
def test_it_breaks_neither_jobs_nor_the_console(sandbox, policy, groups):
    sandbox.add_user("ann", groups)
    sandbox.set_groups("root", groups)
    sandbox.write("/etc/lithium/policy.d/site.li", policy.read_text())
    sandbox.service("other", f"account required {sandbox.built('pam_lithium.so')}")
    logins = [Login(user, service, at=SUNDAY_NIGHT_IN_2035) for user in ("ann", "root", "nobody")
              for service in ("cron", "crond", "systemd-user")]
    logins.append(Login("root", "login", tty="tty1", at=SUNDAY_NIGHT_IN_2035))
    logins += [Login("nobody", greeter, tty=":0", at=SUNDAY_NIGHT_IN_2035)
               for greeter in ("gdm-launch-environment", "lightdm-greeter", "sddm-greeter")]
    logins += [Login("root", "login", tty=tty) for tty in ("/dev/ttyS0", "hvc0", "console")]
    logins.append(Login("root", "sudo", ruser="root"))
    if groups:  # a forbid on a group that is missing stops the rest
        logins.append(Login("nobody", "su-l", ruser="root"))
    assert all(outcome.admitted for outcome in sandbox.logins(logins))
    assert not sandbox.login("nobody", "sshd", rhost="10.1.2.3").admitted
    if not groups:
        for service, tty in ("xrdp-sesman", None), ("cockpit", None), ("login", "pts/3"):
            assert not sandbox.login("root", service, tty=tty).admitted, "it sets no host"
