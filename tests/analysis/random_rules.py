"""Random rules over two vocabularies, each with a universe that has every boundary in it."""
import functools
import ipaddress
import itertools
import random
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from finite_universe import Condition, Rule, Universe, junction, negation

EFFECTS = ["permit"] * 3 + ["forbid"] * 2 + ["always forbid"]


@dataclass
class Vocabulary:
    universe: Universe
    possible: int  # the requests that can occur
    heads: list[Condition]
    atoms: list[Condition]
    open_literals: list[Condition]


def subsets(*names: str) -> list[set[str]]:
    return [set(chosen) for size in range(len(names) + 1)
            for chosen in itertools.combinations(names, size)]


def origin_atoms(u: Universe) -> list[Condition]:
    def network(text: str) -> Condition:
        inside = ipaddress.ip_network(text)
        return Condition(f'from("{text}")',
                         u.where(lambda origin: origin[0] and origin[0] in inside),
                         u.where(lambda origin: origin[1] and not origin[0]))

    def name(glob: str, pattern: str) -> Condition:
        return Condition(f'from("{glob}")',
                         u.where(lambda origin: origin[1] and re.fullmatch(pattern, origin[1])),
                         u.where(lambda origin: origin[0] and not origin[1]))

    networks = [network(text) for text in
                ["10.0.0.0/8", "10.0.0.0/9", "10.128.0.0/9", "10.0.0.1", "0.0.0.0/0", "::/0"]]
    listed = replace(junction("or", networks[2], networks[3]), text="Net(?n) and from(?n)",
                     needs=('closed pred Net(Text); Net("10.128.0.0/9"); Net("10.0.0.1");',))
    inside = replace(listed, text="Inside", needs=(
        *listed.needs, f"closed pred Inside; Inside if {listed.text};"))
    return [*networks, inside, name("*.corp", r".*\.corp"), name("GW.*", r"gw\..*"),
            Condition("local", u.where(lambda origin: origin == (None, None)))]


def time_atoms(u: Universe) -> list[Condition]:
    # 2027-01-04 is a Monday: between the two dates lie only its first ten hours.
    first, second = datetime(2027, 1, 4), datetime(2027, 1, 4, 10)
    ends = 'closed pred Ends(Subject, Time); Ends(ann, 2027-01-04); Ends(bo, 2027-01-04T10:00);'
    return [
        Condition('during("Mon-Fri 08:00-18:00")',
                  u.where(lambda now: now.weekday() < 5 and 8 <= now.hour < 18)),
        Condition('during("18:00-08:00")', u.where(lambda now: not 8 <= now.hour < 18)),
        Condition('during("Sat,Sun")', u.where(lambda now: now.weekday() >= 5)),
        Condition('during("Fri 18:00-08:00")', u.where(
            lambda now: now.weekday() == 4 and now.hour >= 18
            or now.weekday() == 5 and now.hour < 8)),
        Condition("now < 2027-01-04", u.where(lambda now: now < first)),
        Condition("now - 10h >= 2027-01-04", u.where(lambda now: now >= second)),
        Condition("Current(?u)",
                  u.where(lambda user, now: now < {"ann": first, "bo": second}.get(user, now)),
                  needs=(ends, "closed pred Current(Subject); "
                         "Current(?u) if Ends(?u, ?t) and now < ?t;")),
    ]


def account_atoms(u: Universe) -> list[Condition]:
    roles = ("sort Role; closed pred Holds(Subject, Role), Includes(Role, Role); "
             "Holds(?u, ?a) if Holds(?u, ?b) and Includes(?b, ?a); Holds(bo, guest); "
             "Holds(?u, boss) if member(?u, a); Holds(?u, clerk) if member(?u, b) and "
             "not member(?u, a); Includes(boss, clerk); Includes(clerk, guest); "
             "Includes(guest, clerk);",)
    no_account = u.where(lambda uid: uid is None)
    return [
        Condition("member(?u, a)", u.where(lambda groups: "a" in groups)),
        Condition("member(?u, b)", u.where(lambda groups: "b" in groups)),
        Condition("?u = ann", u.where(lambda user: user == "ann")),
        Condition("?u in [bo, svc-1]", u.where(lambda user: user in ("bo", "svc-1"))),
        Condition('matches(?u, "svc-*")', u.where(lambda user: user.startswith("svc-"))),
        Condition("Listed(?u)", u.where(lambda user: user in ("ann", "svc-1")),
                  needs=("closed pred Listed(Subject); Listed(ann); Listed(svc-1);",)),
        Condition("Holds(?u, guest)", u.where(lambda user, groups: user == "bo" or groups),
                  needs=roles),
        Condition("uid(?u) < 1000", u.where(lambda uid: uid == 999), no_account),
        Condition("uid(?u) <= 1000", u.where(lambda uid: uid in (999, 1000)), no_account),
        Condition("uid(?u) = 1000", u.where(lambda uid: uid == 1000), no_account),
        Condition("is_user(?u)", u.all ^ no_account),
    ]


@functools.cache
def logins() -> Vocabulary:
    addresses = map(ipaddress.ip_address, ["10.0.0.0", "10.0.0.1", "10.128.0.0", "11.0.0.0", "::1"])
    names = [None, "gw.corp", "gw.x", "x.corp", "x"]
    monday = datetime(2027, 1, 4)
    hours = [(0, 0), (0, 8), (4, 18), (5, 0), (5, 8), (5, 18)]
    u = Universe(
        user=["ann", "bo", "svc-1", "svc-2", "zed"], groups=subsets("a", "b"),
        uid=[None, 999, 1000, 1001], service=["sshd", "cron", "other"],
        origin=list(itertools.product([None, *addresses], names)),
        now=[monday, monday + timedelta(hours=8)] + [
            monday + timedelta(weeks=week, days=day, hours=hour)
            for week in (-1, 1) for day, hour in hours],
        shown=subsets("Trained", "not Banned"))
    heads = [Condition("?u login(_)", u.all),
             Condition("?u login(sshd)", u.where(lambda service: service == "sshd")),
             Condition("?u login(sshd), login(cron)", u.where(lambda service: service != "other"))]
    open_literals = [
        Condition("Trained(?u)", u.where(lambda user, shown: user == "bo" or "Trained" in shown),
                  needs=("Trained(bo);",)),
        Condition("not Banned(?u)", u.where(lambda shown: "not Banned" in shown))]
    return Vocabulary(u, u.where(lambda uid, groups: uid or not groups), heads,
                      origin_atoms(u) + time_atoms(u) + account_atoms(u), open_literals)


def path_atoms(u: Universe) -> list[Condition]:
    def shaped(text: str, pattern: str) -> Condition:
        return Condition(text, u.where(lambda path: re.fullmatch(pattern, "/" + "/".join(path))))

    return [
        shaped('under(?p, "/a")', "/a(/.*)?"), shaped('under(?p, "/a/b")', "/a/b(/.*)?"),
        shaped('under("/a/b", ?p)', "/|/a|/a/b"), shaped('?p = "/a/b"', "/a/b"),
        shaped('?p in ["/", "/b"]', "/|/b"), shaped('parent(?p) = "/a"', "/a/[^/]+"),
        shaped('under(parent(?p), "/a")', "/a/.+"), shaped('matches(?p, "/a/*")', "/a/[^/]+"),
        shaped('matches(?p, "/a/**")', "/a/.+"), shaped('matches(?p, "/**/*.key")', r".*\.key"),
        shaped('matches(?p, "/*/b/**")', "/[^/]+/b/.+"),
        shaped('matches(?p, "/[a-b]/**")', "/[ab]/.+"),
        shaped("segment(?p, 2) = b", "/[^/]+/b(/.*)?"),
        shaped('matches(segment(?p, 1), "*.key")', r"/[^/]*\.key(/.*)?"),
        Condition("segment(?p, 2) = ?u", u.where(lambda user, path: path[1:2] == (user,))),
        Condition("member(?u, segment(?p, 1))",
                  u.where(lambda groups, path: path and path[0] in groups)),
    ]


@functools.cache
def files() -> Vocabulary:
    names = ["a", "b", "z", "k.key"]
    u = Universe(
        user=[*names, "zed"], groups=subsets(*names),
        path=[path for depth in range(4) for path in itertools.product(names, repeat=depth)],
        action=["read", "list", "write", "create", "delete", "append"],
        owner=[None, *names, "zed"])
    heads = [Condition(f"?u {text}", u.where(lambda action: action in actions.split()))
             for text, actions in [("read(?p)", "read"), ("read(?p), write(?p)", "read write"),
                                   ("modify(?p), append(?p)", "write create delete append"),
                                   ("access(?p), append(?p)",
                                    "read list write create delete append")]]
    unowned = u.where(lambda action, owner: action != "create" and not owner)
    atoms = [
        Condition("member(?u, a)", u.where(lambda groups: "a" in groups)),
        Condition("member(?u, b)", u.where(lambda groups: "b" in groups)),
        Condition("?u = b", u.where(lambda user: user == "b")),
        Condition("exists(?p)", u.where(lambda owner: owner)),
        Condition("owner(?p) = ?u", u.where(
            lambda action, user, owner: action == "create" or owner == user), unowned),
        Condition("owner(?p) = b", u.where(
            lambda action, user, owner: (user if action == "create" else owner) == "b"), unowned),
    ]
    return Vocabulary(u, u.all, heads, atoms + path_atoms(u), [])


class Writer:
    """Keeps to a few atoms, so that its rules often meet."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.words = files() if seed % 2 else logins()
        atoms = self.words.atoms
        start = self.random.randrange(len(atoms))
        self.atoms = (atoms * 2)[start:start + 5] + self.random.sample(atoms, 3)

    def condition(self, depth: int = 2) -> Condition:
        kind = self.random.choice(["", "", "and", "and", "or", "not"]) if depth else ""
        if kind in ("and", "or"):
            return junction(kind, self.condition(depth - 1), self.condition(depth - 1))
        if kind == "not" or self.random.random() < 0.2:
            return negation(self.condition(max(depth - 1, 0)))
        return self.random.choice(self.atoms)

    def rule(self) -> Rule:
        effect, condition = self.random.choice(EFFECTS), self.condition()
        if self.words.open_literals and effect != "always forbid" and self.random.random() < 0.1:
            condition = junction("and", condition, self.random.choice(self.words.open_literals))
        return Rule(effect, self.random.choice(self.words.heads), condition)

    def policy(self) -> list[Rule]:
        return [self.rule() for _ in range(self.random.randint(2, 6))]

    def edited(self, rules: list[Rule]) -> list[Rule]:
        """With a change or two, which may or may not matter."""
        rules = self.random.sample(rules, len(rules))
        for _ in range(self.random.choice([1, 1, 2])):
            rule, extra = rules.pop(), self.condition(1)
            narrower, rest, wider = (
                replace(rule, condition=junction(operator, rule.condition, part))
                for operator, part in [("and", extra), ("and", negation(extra)), ("or", extra)])
            rules[:0] = self.random.choice([
                [self.rule()], [rule, self.rule()], [narrower], [wider], [rule, narrower],
                [narrower, rest], [] if rules else [rule]])
        return rules
