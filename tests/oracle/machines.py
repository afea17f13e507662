"""Random machines and requests, and the engine's verdicts on them through judge.c."""

import dataclasses
import random
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

from tests.support.paths import BUILD

ZONE = ZoneInfo("Europe/Berlin")
FILE_ACTIONS = ("read", "list", "execute", "write", "create", "delete", "setattr")
ACTIONS = ("login", *FILE_ACTIONS, "append", "grant")
USERS = ("ann", "bob", "cy", "dee", "ops")  # a user and a group share a name
GROUPS = ("ops", "staff", "apollo", "gemini", "interns", "wheel", "audit", "sales")
NETGROUPS = ("lab", "dmz")
SHELLS = ("/bin/sh", "/usr/sbin/nologin")
SERVICES = ("sshd", "su", "cron")
PATHS = ("/", "/home", "/home/ann", "/home/ann/.key", "/home/bob/notes.txt", "/projects",
         "/projects/apollo", "/projects/apollo/plan.txt", "/projects/apollo/released/a.tar",
         "/projects/apollo2/x", "/projects/gemini/released", "/projects/ops/a/b/c.key", "/x")
ADDRESSES = ("10.0.0.1", "10.1.255.255", "10.2.0.0", "192.0.2.7", "::ffff:10.1.0.9", "2001:db8::1")
HOSTS = ("web-1.example.com", "db.example.com", "example.com", "WEB-2.example.org")
TERMINALS = ("tty1", "/dev/tty2", "pts/0")
SHARES = ("data", "home")
ROLES = ("viewer", "editor", "chief", "guest")
METHODS = ("publickey", "password", "publickey,keyboard-interactive/pam")
FIRST_DAY = datetime(2027, 3, 24, tzinfo=timezone.utc)  # the clocks go forward on the 28th


def gid_of(group: str) -> int:
    return 100 + GROUPS.index(group)


@dataclass(frozen=True)
class Account:
    uid: int
    shell: str
    groups: tuple[str, ...]  # the primary one first


@dataclass(frozen=True)
class Grant:
    user: str
    role: str
    granter: str
    start: int
    end: int


@dataclass(frozen=True)
class Machine:
    accounts: dict[str, Account]
    groups: frozenset[str]
    netgroups: frozenset[tuple[str, str]]  # with a user or a host
    files: dict[str, tuple[str, str]]  # the owner and the group
    failing: frozenset[tuple[str, str]] = frozenset()  # ("user" | "group" | "file" ..., name)
    created: dict[str, int] = dataclasses.field(default_factory=dict)  # of some of the files
    grants: tuple[Grant, ...] = ()
    sessions: tuple[str, ...] = ()  # the user of each

    def lines(self) -> Iterator[str]:
        def entry(kind: int, about: str, name: str, detail="-", uid=0, group=GROUPS[0],
                  granter="-", start=0, end=0) -> str:
            fails = (about, name) in self.failing
            return (f"entry {kind} {name} {detail} {uid} {gid_of(group)} {fails:d} "
                    f"{granter} {start} {end}")

        yield "machine"
        for name, account in self.accounts.items():
            yield entry(0, "user", name, account.shell, account.uid, account.groups[0])
            yield from (entry(2, "groups of", name, group=group) for group in account.groups)
        yield from (entry(1, "group", name, group=name) for name in sorted(self.groups))
        for netgroup, member in sorted(self.netgroups):
            yield entry(3 if member in USERS else 4, "netgroups of", member, netgroup)
        for path, (owner, group) in self.files.items():
            yield entry(5, "file", path, uid=self.accounts[owner].uid, group=group,
                        start=self.created.get(path, 0))
        for grant in self.grants:
            yield entry(6, "grants of", grant.user, grant.role, granter=grant.granter,
                        start=grant.start, end=grant.end)
        yield from (entry(7, "sessions of", user) for user in self.sessions)


@dataclass(frozen=True)
class Request:
    subject: str
    action: str
    object: str | tuple[str, str, int]  # for grant: to whom, the role and the end
    time: datetime
    address: str | None = None
    name: str | None = None
    terminal: str | None = None
    invoker: str | None = None
    host: str | None = None
    share: str | None = None
    methods: str | None = None

    def arguments(self) -> tuple:
        return self.object if self.action == "grant" else (self.object,)

    def line(self) -> str:
        words = vars(self) | {"action": ACTIONS.index(self.action),
                              "object": " ".join(map(str, self.arguments())),
                              "time": int(self.time.timestamp())}
        return " ".join(["ask", *("-" if word is None else str(word) for word in words.values())])


def random_machine(draw: random.Random) -> Machine:
    groups = draw.sample(GROUPS, len(GROUPS) - draw.choice((0, 0, 1)))
    accounts = {name: Account(draw.choice((0, 990, 1000)) + number, draw.choice(SHELLS),
                              tuple(draw.sample(groups, draw.randint(1, 4))))
                for number, name in enumerate(draw.sample(USERS, len(USERS) - 1))}
    netgroups = {(draw.choice(NETGROUPS), draw.choice(USERS + HOSTS[:3])) for _ in range(6)}
    files = {path: (draw.choice(list(accounts)), draw.choice(groups))
             for path in PATHS if draw.random() < 0.85}
    created = {path: random_second(draw) for path in files if draw.random() < 0.85}
    grants = tuple(Grant(draw.choice(USERS), draw.choice(ROLES), draw.choice(USERS),
                         *sorted((random_second(draw), random_second(draw)))) for _ in range(30))
    return Machine(accounts, frozenset(groups), frozenset(netgroups), files, created=created,
                   grants=grants, sessions=tuple(draw.choices(USERS, k=6)))


def with_failures(machine: Machine, draw: random.Random) -> Machine:
    """Some lookups report an error."""
    lookups = [("user", name) for name in machine.accounts]
    lookups += [("groups of", name) for name in machine.accounts]
    lookups += [("group", name) for name in sorted(machine.groups)]
    lookups += [("netgroups of", member) for _, member in sorted(machine.netgroups)]
    lookups += [("file", path) for path in machine.files]
    lookups += [("grants of", user) for user in sorted({grant.user for grant in machine.grants})]
    lookups += [("sessions of", user) for user in sorted(set(machine.sessions))]
    return dataclasses.replace(machine, failing=frozenset(draw.sample(lookups, 5)))


def with_outage(machine: Machine, draw: random.Random) -> Machine:
    """A directory server is gone, and its groups and memberships vanish with no error."""
    primary = {account.groups[0] for account in machine.accounts.values()}
    lost = set(draw.sample(sorted(machine.groups - primary), 2))
    accounts = {name: dataclasses.replace(
        account, groups=tuple(group for group in account.groups if group not in lost))
        for name, account in machine.accounts.items()}
    return dataclasses.replace(machine, accounts=accounts, groups=machine.groups - lost)


def random_time(draw: random.Random) -> datetime:
    hour = FIRST_DAY + timedelta(hours=draw.randrange(7 * 24))
    return (hour - timedelta(seconds=draw.randrange(2))).astimezone(ZONE)


def random_second(draw: random.Random) -> int:
    return int(random_time(draw).timestamp())


def random_request(draw: random.Random) -> Request:
    def maybe(choices: Sequence[str]) -> str | None:
        return draw.choice(choices) if draw.random() < 0.7 else None

    subject, time, host = draw.choice(USERS), random_time(draw), draw.choice(HOSTS)
    if draw.random() < 0.5:
        return Request(subject, draw.choice((*FILE_ACTIONS, "append")), draw.choice(PATHS), time,
                       host=host, share=maybe(SHARES))
    action = ("login", draw.choice(SERVICES))
    if draw.random() < 0.15:
        action = ("grant", (draw.choice(USERS), draw.choice(ROLES), random_second(draw)))
    return Request(subject, *action, time, maybe(ADDRESSES), maybe(HOSTS), maybe(TERMINALS),
                   maybe(USERS), host, methods=maybe(METHODS))


def judge(policy: Path, machine: Machine, requests: Sequence[Request]) -> list[str]:
    """All to one decider, so that later requests meet what it remembers of earlier ones."""
    script = [*machine.lines(), *(request.line() for request in requests), ""]
    done = subprocess.run([BUILD / "tests/oracle/judge", policy, f"/usr/share/zoneinfo/{ZONE.key}"],
                          input="\n".join(script), capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, f"{done.stderr}\n{policy.read_text()}"
    verdicts = done.stdout.split()
    assert len(verdicts) == len(requests)
    return verdicts
