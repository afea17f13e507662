"""The module behind OpenSSH, sudo and su."""

from datetime import datetime, timedelta, timezone

import pytest

from tests.pam.gate import POLICY
from tests.pam.services import add_services, allow_sudo, start_sshd


def stack(gate, service, account=""):
    gate.sandbox.service(service, "auth required pam_unix.so nodelay",
                         f"account required {gate.module} {account}",
                         "account required pam_unix.so", "session required pam_permit.so")


@pytest.fixture
def sshd(gate, sandbox):
    add_services(sandbox)
    stack(gate, "sshd")
    sandbox.write("askpass", "#!/bin/sh\necho secret\n", 0o755)
    return lambda *settings: start_sshd(sandbox, *settings)


def ssh(sandbox, user, *flags, host="127.0.0.1", method="publickey"):
    return sandbox.run("ssh", f"-oPreferredAuthentications={method}", *flags, "-l", user, host,
                       "id -un",
                       env={"SSH_ASKPASS": f"{sandbox.path}/askpass",
                            "SSH_ASKPASS_REQUIRE": "force"})


@pytest.mark.parametrize("method", ["publickey", "password", "keyboard-interactive"])
def test_sshd_admits_and_refuses(gate, sandbox, sshd, method):
    gate.set_policy('permit _ login(sshd);\n'
                    'always forbid ?u login(_) if member(?u, guests) because "No guests.";')
    sshd()
    assert ssh(sandbox, "ann", method=method).stdout == "ann\n"
    assert gate.log()[0] == {"outcome": "admitted", "user": "ann", "service": "sshd", "tty": "ssh",
                             "from": "127.0.0.1", "verdict": "permitted", "rule": f"{POLICY}:1"}
    refused = ssh(sandbox, "bo", method=method)
    assert (refused.returncode, refused.stdout) == (255, "")
    assert gate.log()[0]["rule"] == f"{POLICY}:2"
    if method == "publickey":
        assert "No guests." in refused.stderr


@pytest.mark.parametrize("use_dns", ["no", "yes"])
def test_sshd_gives_the_clients_address(gate, sandbox, sshd, use_dns):
    sandbox.write("/etc/hosts", "127.0.0.2 near.example\n127.0.0.3 far.example\n")
    gate.set_policy('permit _ login(sshd) if from("127.0.0.2") or from("::1");')
    sshd(f"UseDNS {use_dns}")
    assert ssh(sandbox, "ann", "-b", "127.0.0.2").stdout == "ann\n"
    assert gate.log()[0].get("from_name") == ("near.example" if use_dns == "yes" else None)
    assert ssh(sandbox, "ann", "-b", "127.0.0.3").returncode == 255
    assert gate.log()[0]["from"] == "127.0.0.3"
    assert ssh(sandbox, "ann", host="::1").stdout == "ann\n"


def test_sshd_on_a_pipe_is_not_local(gate, sandbox, sshd):
    gate.set_policy("permit _ login(sshd) if local;")
    sshd()
    piped = "-oProxyCommand=/usr/sbin/sshd -i"
    assert ssh(sandbox, "ann", piped).returncode == 255
    assert gate.logged()["from_name"] == "UNKNOWN"


@pytest.fixture
def sudo(gate, sandbox):
    add_services(sandbox)
    stack(gate, "sudo")
    allow_sudo(sandbox)
    return lambda user, **options: sandbox.run("sudo", "-n", "id", "-un", user=user, **options)


def test_sudo_asks_about_the_invoker_even_without_a_password(gate, sudo):
    assert sudo("ann").stdout == "root\n"
    assert sudo("bo").returncode == 1
    assert [(line["user"], line["service"], line["verdict"]) for line in gate.log()] == [
        ("ann", "sudo", "permitted"), ("bo", "sudo", "unregulated")]


@pytest.fixture
def su(gate, sandbox):
    stack(gate, "su")
    return lambda user, target="ann", **options: sandbox.run(
        "su", target, "-c", "id -un", user=user, input="secret\n", **options)


def test_su_asks_about_the_target_and_names_the_invoker(gate, sandbox, su):
    sandbox.add_user("cy")
    gate.set_policy('permit ann login(su) if invoker(bo);\n'
                    'forbid ann login(su) if invoker(cy) because "Not you.";')
    assert su("bo").stdout == "ann\n"
    refused = su("cy")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "Not you." in refused.stderr
    assert [(line["invoker"], line["rule"]) for line in gate.log()] == [
        ("bo", f"{POLICY}:1"), ("cy", f"{POLICY}:2")]


@pytest.mark.parametrize("program", ["su", "sudo"])
def test_tz_does_not_move_a_window(gate, request, program):
    run = request.getfixturevalue(program)
    now = datetime.now(timezone.utc)
    for hours_ahead, admitted in ((0, True), (12, False)):
        start, end = (now + timedelta(hours=hours_ahead + edge) for edge in (-1, 2))
        gate.set_policy(f'permit _ login(_) if during("{start:%H}:00-{end:%H}:30");')
        done = run("bo", env={"TZ": "AHEAD-12"})
        assert (done.returncode == 0) == admitted
