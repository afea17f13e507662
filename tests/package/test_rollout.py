"""
Follows docs/rollout.md word for word, from the packages to recovery, with a real sshd. Its last
step is in test_ansible.py.
"""

import re
import shutil

import pytest

from tests.package import server
from tests.package.installed import OUT_OF_SIGHT, run
from tests.support.paths import REPOSITORY

ACCESS_CONF = "+:root:LOCAL\n+:(staff):ALL\n+:bo:10.0.0.0/8\n-:ALL:ALL\n"


@pytest.fixture
def shell(machine, debs):
    """On a server whose sshd has pam_access."""
    server.furnish(machine)
    machine.add_user("bo")
    machine.add_user("backup")
    machine.write("/etc/security/access.conf", ACCESS_CONF)
    run(machine, "sed", "-i", r"s/^# *\(account.*pam_access\)/\1/", "/etc/pam.d/sshd")
    shutil.copytree(debs["lithium"].parent, machine.path / "build/deb")
    server.confine_apt(machine)
    return lambda script, status=0: run(machine, *OUT_OF_SIGHT, "sh", "-ec", script, status=status)


def admitted(machine):
    return [(user, host) for user in ("ann", "bo") for host in ("10.1.2.3", "203.0.113.7")
            if machine.login(user, "sshd", rhost=host, tty="ssh").admitted]


def keeps_working(machine):
    return machine.login("backup", "cron", tty="cron").admitted and \
        run(machine, "su", "backup", "-c", "id -un") == "backup\n"


def test_the_rollout(machine, shell):
    page = (REPOSITORY / "docs/rollout.md").read_text().partition("## 7.")[0]
    (install, import_and_apply, permissive, read_log, explain, enforce, retire, roll_back,
     by_number, off) = re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL)

    before = admitted(machine)
    assert len(before) == 3
    shell(install)
    assert not shell("dpkg --audit"), "the packages are configured too"
    assert " lose" not in shell(import_and_apply + permissive)
    assert admitted(machine) == before and keeps_working(machine)

    machine.write("/var/log/auth.log", "".join(f"2027-01-04T09:30:00Z sandbox {line}\n"
                                               for line in machine.syslog.lines()))
    assert re.search(r"\bbo\b.*sshd|sshd.*\bbo\b", shell(read_log, status=1), re.DOTALL)
    [refusal] = machine.syslog.lines("would refuse")
    assert "user=bo service=sshd from=203.0.113.7" in refusal
    assert shell(explain, status=1).startswith(f"forbidden by {refusal.partition('rule=')[2]}\n")

    assert "Sound" in shell(enforce)
    shell(retire)
    machine.write("/etc/security/access.conf", "-:ALL:ALL\n")
    assert admitted(machine) == before and keeps_working(machine)
    assert not server.ways_in(machine, "bo", is_expired=True).count("sshd")
    server.set_password("bo", is_expired=False)

    lock_out = "echo 'permit root login(_);' > strict.li; lithium apply strict.li"
    assert re.search("^cron .* backup ", shell(lock_out), re.MULTILINE)
    assert admitted(machine) == []
    shell(roll_back)
    assert admitted(machine) == before

    machine.write("/etc/lithium/policy.d/site.li", "permit")
    assert admitted(machine) == []
    shell(roll_back)
    assert admitted(machine) == before, "and not the policy that locked them out"

    shell(lock_out)
    shell("echo 'permit ann login(_); permit root login(_);' > site.li; lithium apply site.li")
    assert [user for user, _ in admitted(machine)] == ["ann", "ann"]
    assert re.search("^2 .* root +restored ", shell(by_number), re.MULTILINE)
    assert admitted(machine) == before

    machine.write("/etc/lithium/policy.d/site.li", "permit")
    shell(off)
    assert len(admitted(machine)) == 4 and keeps_working(machine)


def test_a_newcomers_four_commands_end_with_doctor_clean(machine, shell):
    """This one imports only the file, whose last line would stop cron, and is told so."""
    shell("dpkg --no-triggers --install build/deb/*.deb")
    server.add_profiles(machine, ["sss"])
    for command in ("lithium import access > site.li; lithium apply site.li",
                    "lithium mode permissive", "lithium mode enforcing"):
        assert re.search("^cron +backup bo ", shell(command), re.MULTILINE)
    assert "Sound" in shell("lithium doctor")
    assert server.ways_in(machine, "ann", is_expired=True) == server.PROGRAMS
    assert server.ways_in(machine, "bob", is_expired=True) == []
