"""The command, the module and the guard, asked the same question on one machine."""

import json
import os
import signal
from pathlib import Path

from tests.guard.mounts import Guard
from tests.pam.gate import POLICY, Gate
from tests.pam.services import add_services
from tests.support.paths import BUILD

TRIAL = Path("/run/trial")


def add_sources(sandbox):
    """Installs the sources sss, systemd, ldap and trial. Returns the /etc of slapd's package."""
    library = "libnss_trial.so.2"
    sandbox.write(f"usr/lib/{library}", (BUILD / "tests/nss" / library).read_bytes())
    TRIAL.mkdir()
    return add_services(sandbox, "sssd")


def set_order(sandbox, order, **others):
    lines = {"passwd": order, "group": order, "netgroup": order, **others}
    sandbox.write("/etc/nsswitch.conf", "".join(f"{key}: {line}\n" for key, line in lines.items()))


class Fronts:
    def __init__(self, sandbox):
        self.sandbox = sandbox
        self.gate = Gate(sandbox)
        self.gate.configure()
        self.guard = Guard(sandbox)
        self.file = self.guard.put("file")

    def set_policy(self, *rules):
        """ACT stands for logging in and for reading."""
        text = "\n".join(rules).replace("ACT", "login(_), read(_)")
        self.gate.set_policy(text)
        self.sandbox.write(self.guard.policy, text)
        if not self.guard.process:
            self.guard.start_audited("audit_level=all")

    def of_command(self, user, *flags, **options):
        done = self.sandbox.run(self.sandbox.built("lithium"), "query", "-p", POLICY, "--json",
                                user, "login(login)", *flags, **options)
        return json.loads(done.stdout)["verdict"] if done.stdout else "error"

    def of_module(self, user):
        self.gate.log()
        self.sandbox.login(user)
        return self.gate.logged().get("verdict")

    def of_guard(self, uid):
        self.guard.process.send_signal(signal.SIGHUP)
        before = len(self.guard.records())
        outcome = self.guard.attempt(uid, os.open, self.file, os.O_RDONLY)
        verdict = self.guard.records(before + 1)[before]["verdict"]
        assert outcome == ("ok" if verdict == "permitted" else "EACCES")
        return verdict

    def verdict(self, user, uid):
        """The one that all three give."""
        verdict = self.of_module(user)
        assert (self.of_command(user), self.of_guard(uid)) == (verdict, verdict)
        return verdict
