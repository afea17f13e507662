"""`lithium import pam DIR` against the stacks that it reads."""

from tests.stacks.host import GATE, PERMIT, POLICY
from tests.support.pam import Login

SERVICES = ["sshd", "cron", "su", "su-l", "login", "unlisted"]


def decisions(sandbox):
    return [outcome.admitted for outcome in sandbox.logins(
        Login(user, service, rhost=host) for service in SERVICES for user in ("root", "ann", "bo")
        for host in (None, "10.1.2.3", "203.0.113.7"))]


def test_each_service_keeps_its_own_rules_and_the_shared_ones(host, sandbox):
    sandbox.write("/etc/security/access.conf", "+:ALL:10.0.0.0/8\n-:ALL:ALL\n")
    sandbox.service("common-account", "account required pam_succeed_if.so user != bo")
    for name in "cron", "login", "other":
        sandbox.service(name, "@include common-account")
    sandbox.service("sshd", "account required pam_access.so", "@include common-account")
    sandbox.service("su", "account requisite pam_succeed_if.so uid > 0", "@include common-account")
    sandbox.service("su-l", "account include su")
    sandbox.service("su.dpkg-old", "nonsense")
    before = decisions(sandbox)
    assert 0 < sum(before) < len(before)

    done = host.lithium("import", "pam", "/etc/pam.d")
    assert done.stderr == ""
    sandbox.write(POLICY, done.stdout)
    for name in SERVICES:
        sandbox.service(name, GATE)
    assert decisions(sandbox) == before


def test_a_machine_without_rules_admits_everyone(host, sandbox):
    sandbox.service("sshd", PERMIT)
    assert host.lithium("import", "pam", "/etc/pam.d").stdout.endswith("\npermit _ login(_);\n")
    host.lithium("import", "--service", "sshd", "pam", "/etc/pam.d", status=2)
    assert not host.lithium("import", "pam", sandbox.path / "modules", status=2).stdout


def test_a_shared_file_keeps_its_rules_where_a_program_names_it_as_its_service(host, sandbox):
    sandbox.service("system-auth", "account required pam_succeed_if.so user != bo")
    sandbox.service("login", "account include system-auth")
    sandbox.service("other", "account required pam_deny.so")
    assert host.admitted("system-auth") == ["ann"]
    sandbox.write(POLICY, host.lithium("import", "pam", "/etc/pam.d").stdout)
    sandbox.service("system-auth", GATE)
    assert host.admitted("system-auth") == ["ann"]
