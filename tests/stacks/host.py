"""A sandbox with the module where libpam looks, a policy, and no pam-auth-update."""

import json
import sysconfig
from pathlib import Path

from tests.support import linux
from tests.support.sandbox import Sandbox

POLICY = Path("/etc/lithium/policy.d/site.li")
GATE = "account required pam_lithium.so"
PERMIT = "account required pam_permit.so"
MODULES = Path(f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/security")


class Host:
    """The policy admits root and ann, and refuses bo."""

    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox = sandbox
        module = sandbox.write("modules/pam_lithium.so",
                               sandbox.built("pam_lithium.so").read_bytes())
        linux.mount("overlay", MODULES, "overlay", options=f"lowerdir={module.parent}:{MODULES}")
        if Path("/usr/lib/pam.d").is_dir():  # add_services uncovers it
            linux.mount("tmpfs", "/usr/lib/pam.d", "tmpfs", options="mode=755")
        for name in "/etc/fstab", "/etc/ssh/sshd_config":
            Path(name).unlink(missing_ok=True)
        sandbox.add_user("ann")
        sandbox.add_user("bo")
        sandbox.write(POLICY, "permit root login(_); permit ann login(_);")

    def lithium(self, *words, status=0, **options):
        """In a PID namespace, so that the way in of whoever runs the tests is out of sight."""
        done = self.sandbox.run("unshare", "--pid", "--fork", "--mount-proc",
                                self.sandbox.built("lithium"), *words, **options)
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    def doctor(self, *words, status=None):
        return json.loads(self.lithium("doctor", "--json", *words, status=status).stdout)

    def statuses(self):
        return {one["name"]: one["status"] for one in self.doctor()["services"]}

    def admitted(self, service):
        return [user for user in ("ann", "bo") if self.sandbox.login(user, service).admitted]


def stacks():
    return {path.name: path.read_bytes() for path in Path("/etc/pam.d").iterdir()}
