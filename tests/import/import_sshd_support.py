"""A real sshd on loopback, with a configuration or with the policy that was imported from it."""
import contextlib
import os
import random
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tests.pam.services import CLIENT_SETTINGS, add_services, is_listening
from tests.support.command import lithium
from tests.support.sandbox import Sandbox, wait_until

USERS = ["root", "toor", "ann", "Ann", "bob", "cy", "svc-web", "svc-db", "corp/dee", "stray"]
IPV4 = ["127.0.0.1", "127.0.0.12", "127.0.1.7", "127.0.10.7", "127.1.2.3", "127.10.0.120"]
IPV6 = ["::1", "2001:db8::5", "2001:db8:1::5", "fe80::5%lo"]
HOSTS = ("127.0.0.1 localhost\n127.0.1.7 gate.example.com\n127.1.2.3 Desk.Example.ORG\n"
         "127.10.0.120 127.0.isp.example\n2001:db8::5 six.example.com\n")
PORTS = [22, 2222]

Files = dict[str, str]  # by their names in /etc/ssh


class Attempt(NamedTuple):
    user: str
    address: str = "127.0.0.1"
    port: int = 22


def random_attempts(rng: random.Random, count: int) -> list[Attempt]:
    return [Attempt(rng.choice(USERS), rng.choice(IPV4 + IPV6), rng.choice(PORTS))
            for _ in range(count)]


class Server:
    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox = sandbox
        add_services(sandbox)
        sandbox.add_user("toor", uid=0, primary="ops")
        sandbox.add_user("ann", ["staff", "ops"])
        sandbox.add_user("Ann", ["night"])
        sandbox.add_user("bob", ["staff", "domain users"])
        sandbox.add_user("cy", ["bob", "domain users"], primary="ops")
        sandbox.add_user("svc-web", primary="daemons")
        sandbox.add_user("svc-db", ["ops"], primary="daemons")
        sandbox.add_user("corp/dee", primary="night")
        sandbox.add_group("workers", sandbox.add_group("staff"))  # a second name
        with open("/etc/passwd", "a") as accounts:
            accounts.write("stray:x:4000:4000::/:/bin/sh\n")  # whose one group has no name
        with open("/etc/group", "a") as groups:
            groups.write("night:x:4001:cy\n")  # a second group of that name
        sandbox.write("/etc/hosts", HOSTS)
        for address in IPV6[1:]:
            sandbox.run("ip", "address", "add", address.removesuffix("%lo"), "dev", "lo", "nodad",
                        check=True)
        sandbox.add_user("sshd")
        os.mkdir("/run/sshd")
        key = sandbox.path / "key"
        sandbox.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key, check=True)
        sandbox.write("/etc/ssh/ssh_config", "\n".join([*CLIENT_SETTINGS, f"IdentityFile {key}\n"]))
        self.settings = [f"HostKey {key}", f"AuthorizedKeysFile {key}.pub", "StrictModes no",
                         *(f"Port {port}" for port in PORTS)]

    def write(self, files: Files) -> None:
        shutil.rmtree("/etc/ssh/conf.d", ignore_errors=True)
        for name, text in files.items():
            self.sandbox.write(f"/etc/ssh/{name}", text)

    def starts(self) -> bool:
        return self.sandbox.run(*self._command(), "-t").returncode == 0

    def _command(self) -> list[str]:
        return ["/usr/sbin/sshd", *(f"-o{setting}" for setting in self.settings)]

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        daemon = self.sandbox.start(*self._command(), "-D")
        try:
            wait_until(lambda: daemon.poll() is not None or all(map(is_listening, PORTS)), "sshd")
            assert daemon.poll() is None, self.sandbox.run(*self._command(), "-t").stderr
            yield
        finally:
            daemon.terminate()
            daemon.wait()
            self.sandbox.syslog.clear()

    def admits(self, attempt: Attempt) -> bool:
        target = attempt.address if ":" in attempt.address else "127.0.0.1"
        done = self.sandbox.run("ssh", "-o", "BatchMode yes", "-b", attempt.address, "-p",
                                attempt.port, "-l", attempt.user, target, "echo $SSH_CLIENT")
        if done.returncode == 0:
            assert done.stdout.split()[0] == attempt.address
        else:
            assert "Permission denied" in done.stderr or "Connection closed" in done.stderr, done
        return done.returncode == 0

    def admitted(self, files: Files, account: str, attempts: Sequence[Attempt]) -> list[bool]:
        self.write(files)
        self.sandbox.service("sshd", "auth required pam_permit.so", f"account required {account}",
                             "session required pam_permit.so")
        with self.running():
            return [self.admits(attempt) for attempt in attempts]

    def compare(self, files: Files, attempts: Sequence[Attempt],
                spoil: Callable[[str], str] = str) -> tuple[int, Counter[bool]]:
        """
        An exact import must agree with sshd, and no other may admit more. The policy is enforced
        by an sshd that has no rules of its own. Returns the import's status, and what sshd did.
        """
        before = self.admitted(files, "pam_permit.so", attempts)
        done = lithium("import", "sshd")
        shown = "".join(f"--- {name}\n{text}" for name, text in files.items())
        assert done.returncode in (0, 2) and done.stdout, shown + done.stderr
        policy = self.sandbox.write("imported.li", spoil(done.stdout))
        lithium("query", "-p", policy, "--batch", input="", status=0)

        module = self.sandbox.built("pam_lithium.so")
        dns = "UseDNS yes\n" * ("UseDNS yes" in files["sshd_config"])
        after = self.admitted({"sshd_config": f"UsePAM yes\nPermitRootLogin yes\n{dns}"},
                              f"{module} policy={policy} cache=none rescue=root", attempts)
        for attempt, was, now in zip(attempts, before, after, strict=True):
            assert now == was or (was and done.returncode), \
                f"disagreement on {attempt}, which sshd {'admits' if was else 'refuses'}\n" \
                f"{shown}--- policy\n{done.stdout}"
        return done.returncode, Counter(before)
