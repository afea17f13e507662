"""Live shells and real logins, behind OpenSSH and sudo."""

import fcntl
import os
import pty
import pwd
import select
import subprocess
import termios
import textwrap
from pathlib import Path

import pytest

from tests.pam.services import add_services, allow_sudo, start_sshd
from tests.support.paths import REPOSITORY
from tests.support.sandbox import wait_until

OFFICE, OUTSIDE = "127.0.0.2", "127.0.0.3"


@pytest.fixture(autouse=True)
def programs(site, sandbox):
    add_services(sandbox)
    allow_sudo(sandbox)
    site.track("sshd", "sudo")
    sandbox.write("askpass", "#!/bin/sh\necho secret\n", 0o755)


class Shell:
    """A command on a terminal of its own."""

    def __init__(self, sandbox, *command, user=None):
        self.master, slave = pty.openpty()
        self.seen = b""
        self.process = sandbox.start(*command, user=user, stdin=slave, stdout=slave, stderr=slave,
                                     preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.slave = slave

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        os.close(self.master)
        os.close(self.slave)

    def shows(self, text):
        def look():
            if select.select([self.master], [], [], 0)[0]:
                self.seen += os.read(self.master, 4096)
            return text.encode() in self.seen
        wait_until(look, text)
        self.seen = self.seen.partition(text.encode())[2]

    def answers(self):
        os.write(self.master, b"echo $((6 * 7))-alive\n")
        self.shows("42-alive")


@pytest.mark.parametrize("program", ["sshd", "sudo", "sudo-with-pty"])
def test_a_live_shell_stays_when_its_grant_is_extended_and_ends_when_it_runs_out(
        site, sandbox, program):
    command, user = ("sudo", "-n", "sh"), "ann"
    if program == "sshd":
        start_sshd(sandbox)
        command, user = ("ssh", "-tt", "ann@127.0.0.1"), None
    elif program == "sudo-with-pty":
        with open("/etc/sudoers", "a") as sudoers:
            sudoers.write("Defaults use_pty\n")

    def let_the_grant_run_out():
        site.lithium("revoke", "ann", "oncall")
        site.grant("ann", length="1s")
        wait_until(lambda: site.sessions()[0]["to_end"])

    site.grant("ann")
    with Shell(sandbox, *command, user=user) as shell:
        wait_until(site.sessions)
        shell.answers()
        assert [(session["user"], session["verdict"]) for session in site.sessions()] == [
            ("ann", "permitted")]

        let_the_grant_run_out()
        run = sandbox.start(site.command, "sessions", "--enforce", "--grace", "5m",
                            stdout=subprocess.DEVNULL)
        shell.shows("session of ann. It ends in 5m.")
        site.grant("ann")
        shell.shows("allowed again")
        assert run.wait() == 0
        shell.answers()

        let_the_grant_run_out()
        assert [event for event, _ in site.enforce("--grace", "1s")] == ["warned", "ended"]
        shell.shows("It ends in 1s.")
        shell.process.wait(60)
        assert site.sessions() == []
    if program == "sshd":
        site.grant("ann")
        assert ssh(sandbox).stdout == "ann\n"


def test_a_terminal_in_a_container_is_not_taken_for_the_one_with_its_number(site, sandbox):
    site.set_policy("permit _ login(_);")
    with Shell(sandbox, "sleep", "100") as stranger:
        os.fchown(stranger.slave, pwd.getpwnam("bo").pw_uid, -1)
        inside = sandbox.write("inside.py", textwrap.dedent(f"""
            import os, time
            while os.ttyname(os.openpty()[1]) != "{os.ttyname(stranger.slave)}":
                pass
            if not os.fork():
                os.setsid()
                os.open("{os.ttyname(stranger.slave)}", os.O_RDWR)
                print("ready", flush=True)
            time.sleep(100)"""))
        container = ("mount -t devpts -o newinstance devpts /dev/pts && "
                     f"mount --bind /dev/pts/ptmx /dev/ptmx && exec /usr/bin/python3 {inside}")
        session = sandbox.start("sudo", "-n", "unshare", "--mount", "sh", "-c", container,
                                user="ann", stdout=subprocess.PIPE, text=True)
        assert session.stdout.readline() == "ready\n"
        site.set_policy("permit root login(_);")
        assert [event for event, _ in site.enforce()] == ["warned", "ended"]
        os.write(stranger.slave, b"the first words")
        assert os.read(stranger.master, 4096) == b"the first words"


def ssh(sandbox, method="publickey", source=OUTSIDE, *flags):
    return sandbox.run("ssh", f"-oPreferredAuthentications={method}", "-b", source, *flags,
                       "ann@127.0.0.1", *([] if flags else ["id -un"]),
                       env={"SSH_ASKPASS": f"{sandbox.path}/askpass",
                            "SSH_ASKPASS_REQUIRE": "force"})


def test_twenty_ssh_logins_at_once_under_a_limit_of_three(site, sandbox):
    site.set_policy("permit ?u login(sshd) if sessions(?u) < 3;")
    start_sshd(sandbox, "MaxStartups 50")
    clients = [sandbox.start("ssh", "-q", "ann@127.0.0.1", "echo in; cat", stdin=subprocess.PIPE,
                             stdout=subprocess.PIPE, text=True) for _ in range(20)]
    assert sorted(client.stdout.readline() for client in clients) == [""] * 17 + ["in\n"] * 3


@pytest.fixture
def keys_from_outside(site):
    site.set_policy((REPOSITORY / "policies/keys-from-outside.li").read_text()
                    .replace("10.0.0.0/8", OFFICE))


def test_from_outside_only_a_key_gets_in(site, sandbox, keys_from_outside):
    start_sshd(sandbox)
    assert ssh(sandbox).stdout == "ann\n"
    assert [line["outcome"] for line in site.log()] == ["deferred", "admitted"]
    for method in ("password", "keyboard-interactive"):
        assert ssh(sandbox, method, OFFICE).stdout == "ann\n"
        refused = ssh(sandbox, method)
        assert refused.returncode and "ann" not in refused.stdout.split()
        assert "log in with a key" in refused.stdout + refused.stderr
    tunnel = ("-W", "127.0.0.1:22")
    assert "SSH-2.0" in ssh(sandbox, "publickey", OUTSIDE, *tunnel).stdout
    assert "SSH-2.0" not in ssh(sandbox, "password", OUTSIDE, *tunnel).stdout


@pytest.mark.parametrize("is_first", [True, False])
def test_a_method_that_the_user_set_is_not_believed(site, sandbox, keys_from_outside, is_first):
    sandbox.write(Path(pwd.getpwnam("ann").pw_dir) / ".pam_environment",
                  'SSH_AUTH_INFO_0 DEFAULT="publickey ssh-ed25519 AAAA"\n')
    lines = [f"session required {site.module}", "session required pam_env.so user_readenv=1",
             "session optional pam_exec.so log=/run/seen /usr/bin/env"]
    sandbox.service("sshd", *(lines if is_first else lines[1:] + lines[:1]),
                    "auth required pam_unix.so", "account required pam_unix.so")
    start_sshd(sandbox)
    assert ssh(sandbox, "password").returncode
    assert "SSH_AUTH_INFO_0=publickey" in Path("/run/seen").read_text()
    line = site.logged()
    assert (line["verdict"], line.get("authenticated_by")) == (
        "forbidden", "password" if is_first else None)


def test_ask_sees_the_key_that_came_before_the_second_factor(site, sandbox):
    site.set_policy(f'action skip_code; permit _ skip_code if from("{OFFICE}")'
                    ' and authenticated_by(publickey);')
    sandbox.service("sshd", f"auth [success=1 default=ignore] {site.module} ask=skip_code",
                    "auth required pam_exec.so /bin/false",
                    "auth required pam_permit.so", "account required pam_permit.so",
                    "session required pam_permit.so")
    start_sshd(sandbox, "AuthenticationMethods publickey,keyboard-interactive")
    methods = "publickey,keyboard-interactive"
    assert ssh(sandbox, methods, OFFICE).stdout == "ann\n"
    assert ssh(sandbox, methods, OUTSIDE).returncode == 255


def test_with_dns_the_session_keeps_the_address_that_the_account_stack_saw(site, sandbox):
    sandbox.write("/etc/hosts", f"{OFFICE} near.example\n")
    site.set_policy(f'permit _ login(sshd) if from("{OFFICE}");')
    start_sshd(sandbox, "UseDNS yes")
    assert ssh(sandbox, source=OFFICE).stdout == "ann\n"
    assert [(line["from"], line["from_name"]) for line in site.log()] == [
        (OFFICE, "near.example")] * 2
