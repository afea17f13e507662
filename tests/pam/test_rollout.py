"""Follows docs/rollout.md, command by command, against a real sshd."""

import re
import sysconfig
from pathlib import Path

from tests.pam.services import add_services, allow_sudo, start_sshd
from tests.support.paths import REPOSITORY

ACCESS_CONF = "+:root:ALL\n+:(staff):ALL\n+:bo:10.0.0.0/8\n-:ALL:ALL\n"


def set_up_a_server_with_pam_access(sandbox):
    modules = f"usr/lib/{sysconfig.get_config_var('MULTIARCH')}/security"
    for name, folder in (("lithium", "usr/bin"), ("pam_lithium.so", modules)):
        sandbox.write(f"{folder}/{name}", sandbox.built(name).read_bytes(), 0o755)
    add_services(sandbox)
    allow_sudo(sandbox)
    sandbox.add_user("ann", ["staff"])
    sandbox.add_user("bo")
    sandbox.write("/etc/security/access.conf", ACCESS_CONF)
    sandbox.write("/etc/hosts", "127.0.0.1 localhost sandbox web-1 web-2\n")
    permissive = [f"{stack} required pam_permit.so" for stack in ("auth", "account", "session")]
    sandbox.service("sudo", *permissive)
    sandbox.service("sshd", "account required pam_access.so", *permissive)
    start_sshd(sandbox)


def test_the_rollout(sandbox):
    set_up_a_server_with_pam_access(sandbox)
    page = (REPOSITORY / "docs/rollout.md").read_text()
    (import_and_apply, permissive, read_log, explain, enforce, roll_back, stop_enforcing,
     distribute) = re.findall(r"^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL)

    def shell(script, status=0):
        done = sandbox.run("sh", "-ec", script)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    def admitted():
        return [(user, host) for user in ("ann", "bo") for host in ("10.1.2.3", "203.0.113.7")
                if sandbox.login(user, "sshd", rhost=host, tty="ssh").admitted]

    before = admitted()
    assert len(before) == 3
    shell(import_and_apply + permissive)
    assert admitted() == before

    Path("/var/log/auth.log").write_text("\n".join(sandbox.syslog.lines()) + "\n")
    [refusal] = shell(read_log).splitlines()
    assert "user=bo service=sshd from=203.0.113.7" in refusal
    assert shell(explain, status=1).startswith(f"forbidden by {refusal.partition('rule=')[2]}\n")

    shell(enforce)
    sandbox.write("/etc/security/access.conf", "-:ALL:ALL\n")
    assert admitted() == before

    shell("echo 'permit root login(_);' > strict.li; lithium apply strict.li")
    assert admitted() == []
    shell(roll_back)
    assert admitted() == before

    shell("echo 'permit ann login(_); permit root login(_);' > site.li\n" + distribute)
    assert [user for user, _ in admitted()] == ["ann", "ann"]
    shell(stop_enforcing)
    assert len(admitted()) == 4
