"""lithium mode on stacks that were written by hand. tests/package has it with pam-auth-update."""

import os
import re
import shutil
from pathlib import Path

import pytest

from tests.stacks.host import GATE, MODULES, PERMIT, POLICY, stacks

BOTH, ANN = ["ann", "bo"], ["ann"]
BACKUP = Path("/etc/lithium/pam.d.previous")


@pytest.fixture
def host(host, sandbox):
    sandbox.service("common-account", "account required pam_unix.so")
    for name in "sshd", "login", "su", "sudo", "sudo-i", "cron":
        sandbox.service(name, "#%PAM-1.0", "@include common-account")
    sandbox.service("su-l", "account include su")
    sandbox.service("ftp", PERMIT)
    sandbox.write("/usr/lib/pam.d/greeter", f"{PERMIT}\n")
    return host


def mode(host, *words):
    return host.lithium("mode", *words).stdout.splitlines()[0]


def having(host, status):
    return sorted(name for name, own in host.statuses().items() if own == status)


def test_there_and_back(host, sandbox):
    before = stacks()
    assert mode(host) == "off"
    for wanted, admitted in ("permissive", BOTH), ("enforcing", ANN), ("permissive", BOTH):
        previous = stacks()
        host.lithium("mode", wanted)
        assert mode(host) == wanted and having(host, "absent") == ["other"]
        assert (BACKUP / "common-account").read_bytes() == previous["common-account"]
        for service in "sshd", "su-l", "ftp", "greeter":
            sandbox.syslog.clear()
            assert host.admitted(service) == admitted
            assert len(sandbox.syslog.lines("pam_lithium(")) == 2
        settled = stacks()
        host.lithium("mode", wanted)
        assert stacks() == settled
    host.lithium("mode", "off")
    assert stacks() == before


def test_one_service_and_its_twin_then_all(host, sandbox):
    host.lithium("mode", "enforcing", "--service", "sudo", "--service", "su-l")
    assert having(host, "enforced") == ["su", "su-l", "sudo", "sudo-i"]
    assert (mode(host), mode(host, "--service", "su")) == ("mixed", "enforcing")
    assert stacks()["sudo"].startswith(b"#%PAM-1.0\n")
    host.lithium("mode", "enforcing")
    assert [name for name, text in sorted(stacks().items()) if b"lithium" in text] == \
        ["common-account", "ftp", "greeter"]


@pytest.mark.parametrize("relaxed, status", [("off", "absent"), ("permissive", "permissive")])
@pytest.mark.parametrize("service, affected", [("cron", ["cron"]), ("su", ["su", "su-l"])])
def test_one_service_is_relaxed_though_its_line_is_shared(host, relaxed, status, service, affected):
    host.lithium("mode", "enforcing")
    before, everyone = stacks(), having(host, "enforced")
    assert "a line each" in host.lithium("mode", relaxed, "--service", service).stdout
    assert having(host, "enforced") == [name for name in everyone if name not in affected]
    assert host.statuses()[service] == status and host.admitted(service) == BOTH
    host.lithium("mode", "enforcing")
    assert stacks() == before


def test_a_service_is_enforced_ahead_of_the_rest(host):
    host.lithium("mode", "permissive")
    host.lithium("mode", "enforcing", "--service", "sshd")
    assert (host.admitted("sshd"), host.admitted("cron")) == (ANN, BOTH)


def test_a_service_without_account_lines_keeps_those_of_other(host, sandbox):
    sandbox.service("chsh", "auth required pam_shells.so")
    sandbox.service("other", "account required pam_succeed_if.so user != ann")
    host.lithium("mode", "permissive", "--service", "chsh")
    assert host.admitted("chsh") == ["bo"]


@pytest.mark.parametrize("lines", [
    [f"{GATE} policy=/etc/own.li rescue=ann [cache=/var/cache/a b] # ours", PERMIT],
    [f"{GATE} policy=/etc/own.li"],
    ["account [success=1 default=ignore] pam_lithium.so policy=/etc/own.li",
     "account requisite pam_deny.so", PERMIT],
    [PERMIT, "session required pam_lithium.so policy=/etc/own.li state=/run/state track",
     f"{GATE} policy=/etc/own.li"],
])
def test_off_forgets_no_setting(host, sandbox, lines):
    sandbox.write("/etc/own.li", "permit bo login(_);")
    sandbox.service("sshd", *lines)
    before = stacks()
    host.lithium("mode", "off")
    assert host.admitted("sshd") == BOTH and mode(host) == "off"
    assert sandbox.login("ann", "sshd", calls=("session",)).admitted == (len(lines) == 3 and
                                                                         "track" in lines[1])
    host.lithium("mode", "enforcing", "--service", "sshd")
    assert stacks() == before and host.admitted("sshd") == ["bo"]


def test_permissive_does_not_break_a_stack_that_leans_on_the_module(host, sandbox):
    sandbox.service("sshd", GATE)
    host.lithium("mode", "permissive")
    assert host.admitted("sshd") == BOTH
    sandbox.service("sshd", "account sufficient pam_lithium.so", "account required pam_deny.so")
    assert "would refuse everyone" in host.lithium("mode", "permissive", status=1).stderr
    assert host.admitted("sshd") == ANN


def test_asking_lines_are_left_alone(host, sandbox):
    ask = "auth [success=1 default=ignore] pam_lithium.so ask=skip"
    sandbox.service("sshd", "auth requisite pam_unix.so", ask, "auth required pam_deny.so",
                    "auth required pam_permit.so", "@include common-account")
    before = stacks()["sshd"]
    for wanted in "permissive", "enforcing", "off":
        host.lithium("mode", wanted)
        assert stacks()["sshd"] == before


def test_a_bypass_is_never_left(host, sandbox):
    sandbox.service("sshd", "account sufficient pam_localuser.so", "@include common-account")
    before = stacks()
    refusal = host.lithium("mode", "enforcing", status=1).stderr
    assert "/etc/pam.d/sshd:1" in refusal and stacks() == before
    host.lithium(*re.search("cure: lithium (.*)", refusal)[1].split())
    host.lithium("mode", "enforcing")
    assert host.admitted("sshd") == ANN
    host.doctor(status=0)


def test_a_dry_run_foretells_a_refusal_and_changes_nothing(host, sandbox):
    def foretell(wanted, status):
        before = stacks(), sorted(Path("/etc/lithium").rglob("*"))
        dry = host.lithium("mode", wanted, "--dry-run", status=status)
        assert (stacks(), sorted(Path("/etc/lithium").rglob("*"))) == before
        real = host.lithium("mode", wanted, status=status)
        assert status == 0 or dry.stderr == real.stderr
        return dry.stderr

    for wanted in "enforcing", "permissive", "off":
        foretell(wanted, 0)
    sandbox.service("sshd", "account sufficient pam_localuser.so", "@include common-account")
    assert "/etc/pam.d/sshd:1" in foretell("enforcing", 1)
    sandbox.write(POLICY, "permit ann login(_);")
    assert "lock-out" in foretell("enforcing", 1)
    sandbox.write(POLICY, "permit")
    assert "could not load the policy" in foretell("enforcing", 1), "the Ansible role reads this"


def test_a_misplaced_line_is_moved_with_its_settings(host, sandbox):
    sandbox.service("sshd", "account sufficient pam_localuser.so", f"{GATE} quiet", PERMIT)
    host.lithium("mode", "enforcing", "--service", "sshd")
    assert stacks()["sshd"].decode().splitlines() == [
        f"{GATE} quiet", "account sufficient pam_localuser.so", PERMIT]


def test_a_jump_into_a_shared_file_is_not_moved(host, sandbox):
    sandbox.service("sshd", "account [success=1 default=ignore] pam_succeed_if.so user = ann",
                    "@include common-account", PERMIT)
    before = stacks()
    assert "jumps into" in host.lithium("mode", "permissive", status=1).stderr
    assert stacks() == before


def test_the_lock_out_check_comes_first(host, sandbox):
    before = stacks()
    sandbox.write(POLICY, "permit ann login(_);")
    assert "lock-out" in host.lithium("mode", "enforcing", status=1).stderr
    over_ssh = {"SSH_CONNECTION": "10.1.2.3 50000 10.0.0.1 22"}
    host.lithium("mode", "enforcing", "--service", "sshd", env=over_ssh, status=1)
    assert stacks() == before
    assert re.search("^cron +bo nobody root$",
                     host.lithium("mode", "enforcing", "--service", "cron").stdout, re.MULTILINE)
    host.lithium("mode", "enforcing", "--force")
    assert not sandbox.login("root").admitted
    host.lithium("mode", "permissive")
    assert sandbox.login("root").admitted


@pytest.mark.parametrize("spoil", [
    lambda: POLICY.write_text("permit"), lambda: POLICY.chmod(0o666),
    lambda: shutil.rmtree("/etc/lithium")], ids=["broken", "untrusted", "gone"])
def test_off_works_without_a_policy_and_enforcing_does_not(host, spoil):
    before = stacks()
    host.lithium("mode", "enforcing")
    spoil()
    assert host.admitted("sshd") == []
    host.lithium("mode", "off")
    assert host.admitted("sshd") == BOTH
    host.lithium("mode", "enforcing", "--force", status=1)
    assert stacks() == before


@pytest.mark.parametrize("lines", [[f"{GATE} permisive", PERMIT],
                                   ["auth nonsense", f"{GATE} quiet", PERMIT]])
def test_off_works_on_a_mistyped_file(host, sandbox, lines):
    sandbox.service("sshd", *lines)
    host.lithium("mode", "off")
    assert host.admitted("sshd") == BOTH
    host.lithium("mode", "enforcing", "--service", "sshd", status=1)


def test_no_line_names_a_module_that_is_not_there(host, sandbox):
    sandbox.run("umount", MODULES, check=True)
    before = stacks()
    assert "not installed" in host.lithium("mode", "permissive", status=1).stderr
    assert stacks() == before


def test_mistakes_change_nothing(host, sandbox):
    before = stacks()
    host.lithium("mode", "on", status=2)
    assert "no PAM service ssh" in host.lithium("mode", "off", "--service=ssh", status=2).stderr
    done = sandbox.run(sandbox.built("lithium"), "mode", "permissive", user="ann")
    assert (done.returncode, stacks()) == (2, before)
    assert sandbox.run(sandbox.built("lithium"), "mode", user="ann").stdout.startswith("off\n")


def test_a_link_and_a_mode_are_kept(host, sandbox):
    target = sandbox.write("/etc/elsewhere/mail", f"{PERMIT}\n", 0o640)
    os.symlink(target, "/etc/pam.d/smtp")
    host.lithium("mode", "enforcing", "--service", "smtp")
    assert Path("/etc/pam.d/smtp").is_symlink() and target.stat().st_mode & 0o777 == 0o640
    assert host.admitted("smtp") == ANN


@pytest.mark.parametrize("fault", ["error=ENOSPC", "signal=KILL"])
def test_a_failure_at_any_write_leaves_whole_files(host, sandbox, fault):
    before = stacks()
    host.lithium("mode", "enforcing")
    after = stacks()
    for call in "fsync", "rename":
        for number in range(1, 100):
            host.lithium("mode", "off")
            done = sandbox.run("strace", "-o", "/dev/null",
                               "-e", f"inject={call}:{fault}:when={number}",
                               sandbox.built("lithium"), "mode", "enforcing", "--force")
            left = {name: text for name, text in stacks().items() if not name.startswith(".")}
            if done.returncode == 0:
                break
            assert all(text in (before.get(name), after[name]) for name, text in left.items())
            assert fault == "signal=KILL" or left == before
        assert number > 3 and left == after
