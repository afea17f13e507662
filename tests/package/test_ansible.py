"""The packaged role, run as docs/rollout.md says, through ssh and sudo on two sandboxes."""
import contextlib
import json
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.package import installed, server
from tests.package.installed import OUT_OF_SIGHT, admitted, lithium, run
from tests.support.paths import REPOSITORY
from tests.support.sandbox import Sandbox

PAGE = (REPOSITORY / "docs/rollout.md").read_text().partition("## 7.")[2]
PLAYBOOK, COMMANDS = re.findall(r"^```\w+\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
CHECK, PLAY = COMMANDS.splitlines()
POLICY = """closed pred Admin(Subject) from "lists/admins.txt";
            permit root login(_);
            permit ?u login(_) if Admin(?u) or member(?u, staff);"""
SETTINGS = """[defaults]
roles_path = package/usr/share/ansible/roles
interpreter_python = /usr/bin/python3
remote_user = ann
[ssh_connection]
pipelining = true
transfer_method = piped
"""


class Host:
    """Namespaces belong to a thread, so each host has one, which does all that is asked of it."""

    def __init__(self, stack, name):
        self.name = name
        self._thread = stack.enter_context(ThreadPoolExecutor(1))
        self._machine = Sandbox()
        self.do(Sandbox.__enter__)
        stack.callback(self.do, Sandbox.__exit__)
        for step in installed.make_installable, server.furnish, server.confine_apt:
            self.do(step)

    def do(self, function, *arguments):
        return self._thread.submit(function, self._machine, *arguments).result()

    def ssh_settings(self):
        """The connection is a pipe to an sshd in the host's namespaces."""
        thread = self.do(lambda _: threading.get_native_id())
        return (f"Host {self.name}\nIdentityFile {self._machine.path}/client\n"
                f"ProxyCommand nsenter -t {thread} -m -n -u {' '.join(OUT_OF_SIGHT)} "
                "--kill-child /usr/sbin/sshd -i\n"
                "StrictHostKeyChecking no\nUserKnownHostsFile /dev/null\n")


def state(_):
    """All that the role could change or leave behind."""
    assert not list(Path("/run").glob("lithium-role-*"))
    return {path: path.read_bytes() for top in ("/etc/lithium", "/etc/pam.d")
            for path in Path(top).rglob("*") if path.is_file() and path.suffix != ".lock"
            } | {"packages": Path("/var/lib/dpkg/status").read_bytes()}


class Fleet:
    def __init__(self, controller, hosts):
        self.controller, self.hosts = controller, hosts

    def on_each(self, function, *arguments):
        return [host.do(function, *arguments) for host in self.hosts]

    def play(self, command, playbook=PLAYBOOK, fails=False):
        """For each host that it reached, the tasks that changed something or failed."""
        self.controller.write("lithium.yml", playbook)
        done = self.controller.run("sh", "-c", command, timeout=900)
        self.output = done.stdout + done.stderr
        assert (done.returncode != 0) == fails and "WARNING" not in self.output, self.output
        assert ("fatal: " in done.stdout.partition("Stop the play")[2]) == fails
        reached = {}
        for task, text in re.findall(r"^TASK \[lithium : (?!Stop the play)(.*?)\].*\n((?:.+\n)*)",
                                     done.stdout, re.MULTILINE):
            for outcome, host in re.findall(r"^(ok|changed|fatal): \[(.*?)\]", text, re.MULTILINE):
                reached.setdefault(host, [])
                reached[host] += {"ok": [], "changed": [task], "fatal": [f"FAILED {task}"]}[outcome]
        return reached


@pytest.fixture
def fleet(debs):
    with contextlib.ExitStack() as stack:
        hosts = [Host(stack, name) for name in ("web-1", "web-2")]
        controller = stack.enter_context(Sandbox())
        run(controller, "dpkg-deb", "--extract", debs["lithium-common"], "package")
        (controller.path / "deb").mkdir()
        for deb in debs.values():
            shutil.copy(deb, controller.path / "deb")
        controller.write("/etc/ssh/ssh_config", "".join(host.ssh_settings() for host in hosts))
        controller.write("ansible.cfg", SETTINGS)
        controller.write("hosts", "web-1\nweb-2\n")
        controller.write("policy/site.li", POLICY)
        controller.write("policy/lists/admins.txt", "root\n")
        yield Fleet(controller, hosts)


def on_both(*tasks):
    return {"web-1": list(tasks), "web-2": list(tasks)}


def together(mode):
    """The playbook without `serial` or packages, which is quicker."""
    lines = [line for line in PLAYBOOK.splitlines() if not re.search("serial|debs", line)]
    return "\n".join(lines).replace("permissive", mode)


@pytest.mark.root
def test_from_bare_hosts_to_enforcing(fleet):
    before = fleet.on_each(state)
    assert fleet.play(CHECK) == on_both(
        "Install the packages", "Foresee what a lithium that is yet to be installed would do")
    assert fleet.on_each(state) == before

    assert fleet.play(PLAY) == on_both("Install the packages", "Install the policy", "Set the mode")
    assert fleet.on_each(admitted) == [["root", "ann", "bob"]] * 2
    for answer in fleet.on_each(lithium, "apply", "--history", "--json"):
        assert [one["by"] for one in json.loads(answer)["revisions"]] == ["ann", None]

    assert fleet.play(PLAY, together("enforcing")) == on_both("Set the mode")
    assert fleet.on_each(admitted) == [["root", "ann"]] * 2

    before = fleet.on_each(state)
    assert fleet.play(PLAY, together("enforcing")) == on_both()
    fleet.controller.write("policy/lists/admins.txt", "bob\n")
    assert fleet.play(CHECK, together("off")) == on_both("Foresee the mode", "Review the policy")
    assert fleet.on_each(state) == before
    assert fleet.play(PLAY, together("off")) == on_both("Set the mode", "Install the policy")
    assert "lithium" not in str(fleet.on_each(lambda _: installed.stacks()))
    assert fleet.on_each(run, "cat", "/etc/lithium/policy.d/lists/admins.txt") == ["bob\n"] * 2


@pytest.mark.root
def test_the_first_host_that_refuses_stops_the_play(fleet, debs):
    fleet.on_each(server.install, *debs.values())
    fleet.hosts[0].do(Sandbox.set_groups, "ann", [])
    before = fleet.on_each(state)
    assert fleet.play(PLAY, fails=True) == {"web-1": ["FAILED Install the policy"]}
    assert "ann login(sshd)" in fleet.output and "lock-out" in fleet.output
    assert fleet.play(PLAY, together("enforcing"), fails=True) == {
        "web-1": ["FAILED Review the policy"],
        "web-2": ["FAILED Require the consent of every host"]}
    assert fleet.on_each(state) == before


@pytest.mark.root
def test_a_check_foresees_a_refused_mode_but_not_for_a_policy_that_will_go(fleet, debs):
    fleet.on_each(server.install, *debs.values())
    fleet.hosts[0].do(Sandbox.service, "ftp", "account sufficient pam_localuser.so",
                      "@include common-account")
    fleet.hosts[1].do(Sandbox.write, "/etc/lithium/policy.d/first.li", "permit")
    before = fleet.on_each(state)
    assert fleet.play(CHECK, together("enforcing"), fails=True) == {
        "web-1": ["Review the policy", "FAILED Try the mode"],
        "web-2": ["Review the policy", "Foresee the mode"]}
    assert "/etc/pam.d/ftp:1" in fleet.output and fleet.on_each(state) == before


@pytest.mark.root
def test_one_hosts_finding_stops_the_next_batch(fleet, debs):
    """The third host is never reached, so it need not exist."""
    fleet.on_each(server.install, *debs.values())
    fleet.hosts[0].do(lithium, "apply", REPOSITORY / "policies/server-logins.li", "--force")
    fleet.controller.write("hosts", "web-1\nweb-2\nweb-3\n")
    no_policy = PLAYBOOK.replace("serial: 1", "serial: 2").partition("lithium_debs")[0]
    assert fleet.play(PLAY, no_policy, fails=True) == {"web-1": [], "web-2": ["FAILED Run doctor"]}
    assert "first.li still admits everyone" in fleet.output and "web-3" not in fleet.output
    accepting = f"{no_policy}lithium_ignored_findings: [first-policy]"
    assert fleet.play(f"{PLAY} -l web-2", accepting) == {"web-2": []}


@pytest.mark.root
def test_a_host_with_nothing_to_install_from_is_named(fleet):
    assert fleet.play(CHECK, together("off"), fails=True) == on_both("FAILED Stop without one")
