"""A small machine on which imported policies are compared with the real modules."""
import os
import random
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tests.support.command import lithium
from tests.support.pam import Login
from tests.support.sandbox import Sandbox

SEED = int(os.environ.get("LITHIUM_SEED", "1"))
DECISIONS = 5000
MONDAY = 1798416000  # 2026-12-28 00:00 UTC

USERS = ["root", "ann", "Ann", "bob", "cy", "dee", "svc-web", "svc-db", "rot", "e.v@corp"]
GROUPS = ["staff", "ops", "night", "bob", "domain users", "workers"]
SERVICES = ["sshd", "login", "cron", "su"]
TERMINALS = [None, "tty1", "/dev/tty1", "/dev/tty2", "ttyS0", "/dev/pts/0", "pts/12", ":0", "cron"]
ADDRESSES = ["10.0.0.1", "10.0.0.200", "10.1.2.3", "10.128.0.1", "192.168.1.7", "192.168.10.7",
             "127.0.0.1", "0.0.0.0", "::1", "2001:db8::5", "2001:db8:1::5", "fe80::1"]
NAMES = ["gate.example.com", "a.b.example.com", "example.com", "evil.example.org", "office"]


def populate(sandbox: Sandbox) -> None:
    sandbox.add_user("ann", ["staff", "ops"], uid=1000, shell="/bin/bash")
    sandbox.add_user("Ann", ["night"], uid=1001, shell="/usr/bin/zsh")
    sandbox.add_user("bob", ["staff"], uid=1002, shell="/usr/bin/bash")
    sandbox.add_user("cy", ["bob", "domain users"], uid=1003, primary="ops")
    sandbox.add_user("dee", uid=60000, primary="night", shell="/bash")
    sandbox.add_user("svc-web", uid=8, primary="daemons", shell="/usr/sbin/nologin")
    sandbox.add_user("svc-db", ["ops"], uid=999, primary="daemons", shell="/sbin/nologin")
    sandbox.add_user("rot", ["domain users"], uid=16, primary="staff", shell="")
    sandbox.add_user("e.v@corp", ["staff"], uid=2000, primary="night")
    sandbox.add_group("workers", sandbox.add_group("staff"))
    sandbox.write("/etc/netgroup", "admins (,ann,) (,dee,)\ngates (gate.example.com,-,)\n"
                                   "pairs (sandbox,bob,) (office,cy,)\n")
    for service in SERVICES:
        sandbox.service(service, "account required pam_deny.so")


def untagged(policy: str) -> str:
    return re.sub(r"_[0-9a-f]{6}\b", "", policy)


def rules(policy: str) -> list[str]:
    return [line for line in untagged(policy).splitlines() if line and not line.startswith("#")]


def random_login(rng: random.Random, hosts: Sequence[str] = ADDRESSES) -> Login:
    minute = rng.choice([rng.randrange(1440), rng.choice([0, 8, 12, 18, 22]) * 60
                         + rng.choice([-1, 0, 1])])
    return Login(rng.choice(USERS), rng.choice(SERVICES),
                 rhost=rng.choice(hosts) if rng.random() < 0.6 else None,
                 tty=rng.choice(TERMINALS), ruser=rng.choice([None, None, "ann", "svc-db", "root"]),
                 at=MONDAY + rng.randrange(7) * 86400 + minute * 60 + rng.randrange(60))


def some(rng: random.Random, items: Sequence[str], most: int = 3) -> list[str]:
    return [rng.choice(items) for _ in range(rng.randint(1, most))]


@dataclass
class Case:
    """A stack, the files that it names, and the command line that imports the same."""

    stack: list[str]
    words: list[str | Path]
    files: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        files = (f"--- {name}\n{text}" for name, text in self.files.items())
        return "\n".join([*self.stack, *files])


def admitted(sandbox: Sandbox, stack: Sequence[str], logins: Sequence[Login]) -> list[bool]:
    for service in SERVICES:
        sandbox.service(service, *stack)
    return [outcome.admitted for outcome in sandbox.logins(logins)]


def admitted_by_policy(sandbox: Sandbox, policy: str, logins: Sequence[Login]) -> list[bool]:
    path = sandbox.write("imported.li", policy)
    lithium("query", "-p", path, "--batch", input="", status=0)
    module = sandbox.built("pam_lithium.so")
    return admitted(sandbox, [f"account required {module} policy={path} cache=none quiet"], logins)


def compare(sandbox: Sandbox, case: Case, logins: Sequence[Login]) -> tuple[int, Counter[bool]]:
    """An exact import must agree, and no other may admit more. Returns what the original did."""
    for name, text in case.files.items():
        sandbox.write(name, text)
    sandbox.write("stack", "".join(line + "\n" for line in case.stack))
    done = lithium("import", *case.words, cwd=sandbox.path)
    assert done.returncode in (0, 2) and done.stdout, f"{case}\n{done.stderr}"
    before = admitted(sandbox, case.stack, logins)
    after = admitted_by_policy(sandbox, done.stdout, logins)
    sandbox.syslog.clear()
    for login, was, now in zip(logins, before, after, strict=True):
        assert now == was or (was and done.returncode), \
            f"{login}\nwas admitted: {was}\n{case}\n--- policy\n{done.stdout}"
    return done.returncode, Counter(before)


def check_exact(sandbox: Sandbox, make_case: Callable[[random.Random], Case],
                logins_each: int = 50) -> None:
    rng = random.Random(SEED)
    verdicts: Counter[bool] = Counter()
    while verdicts.total() < DECISIONS:
        case = make_case(rng)
        status, counts = compare(sandbox, case, [random_login(rng) for _ in range(logins_each)])
        assert status == 0, f"{case}\n{lithium('import', *case.words, cwd=sandbox.path).stderr}"
        verdicts += counts
    assert min(verdicts[True], verdicts[False]) >= DECISIONS // 5, verdicts


def check_never_grants(sandbox: Sandbox, make_case: Callable[[random.Random], Case]) -> None:
    rng = random.Random(SEED)
    inexact = 0
    for _ in range(40):
        logins = [random_login(rng) for _ in range(40)]
        inexact += compare(sandbox, make_case(rng), logins)[0] == 2
    assert inexact >= 10
