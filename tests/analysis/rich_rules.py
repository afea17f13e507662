"""Random policies that use every built-in, with requests that vary whatever those ask about.

Nothing here knows what a condition means: the evaluator is the judge.
"""
import random
import re
from dataclasses import dataclass

FOLLOWED = """
permit ?u login(_) if member(?u, a) or from("10.1.0.0/16");
forbid _ login(_) if from("*.guest.test");
permit ?u browse(?p) if owner(?p) = ?u;
always forbid ?u read(?p) if uid(?u) < 1000;
"""


def each(flag, *values):
    """The flag with each value, or left out for None."""
    return [f"\t{flag}\t{value}" if value is not None else "" for value in values]


ADDRESSES = each("from", None, "10.0.0.1", "10.1.0.1", "11.0.0.1")
NAMES = each("from", None, None, "gw.corp", "pc.guest.test")
MOMENTS = [f"2027-01-{day}T{hour}" for day in ("03", "04", "05", "09")
           for hour in ("00:00", "07:59", "08:00", "14:00", "18:00", "23:59")]

# What a request can vary. Each way is a flag and its value, or nothing.
DIMENSIONS = {
    "groups": each("groups", "", "", "a", "b", "a,b", "dev-x", "a,dev-x,users", "users"),
    "other groups": each("groups-of", "cy=", "cy=a", "cy=users", "cy=a,users", "cy=dev-x,b"),
    "optional": each("no-group", None, "opt") + each("groups", "opt"),
    "netgroups": each("netgroups", "", "lab"),
    "gateways": each("from-netgroups", "", "gateways"),
    "address": ADDRESSES, "name": NAMES,
    "tty": each("tty", None, "tty1", "pts/0"),
    "host": each("host", "web-1", "db-1"),
    "invoker": each("invoker", None, "ann", "bo", "cy"),
    "share": each("share", None, "team", "other"),
    "methods": each("authenticated-by", None, "publickey", "password", "publickey,password",
                    "keyboard-interactive/pam", "keyboard-interactive"),
    "grants": each("granted", "", "", "oncall", "dba", "oncall,dba")
    + each("granted-by", "oncall=ann", "oncall=cy", "oncall=bo,cy", "dba=cy"),
    "sessions": each("sessions", 0, 1, 2, 3),
    "uid": each("uid", 7, 999, 1000, 1001), "gid": each("gid", 100, 1000),
    "shell": each("shell", "/bin/sh", "/usr/sbin/nologin"),
    "time": each("at", *MOMENTS),
    "owner": each("owner", "ann", "bo", "cy", None),
    "file group": each("file-group", "a", "b", None),
    "created": each("created", None, "unknown", "2027-01-04T07:55", "2027-01-03T00:00"),
    "parent": each("owner", "/a=ann", "/a=bo", None),
    "tickets": each("fact", None, "Ticket(ann, 2027-01-04)", "Ticket(bo, 2027-01-05)",
                    "Ticket(zed, 2027-01-04T14:00)"),
    "level": each("fact", None, None, "level(ghost) = 0", "level(ghost) = 4"),
    "escorts": each("fact", None, "Escorts(cy, ann)", "Escorts(bo, zed)", "Escorts(ann, bo)"),
    **{name: each("fact", None, None, f"{name}(USER)", f"not {name}(USER)") for name in "ABC"},
}
# A request for an account that is not there states nothing about it.
OF_ACCOUNT = ("groups", "optional", "uid", "gid", "shell")


@dataclass(frozen=True)
class Atom:
    text: str
    dimensions: str = ""
    needs: tuple[str, ...] = ()  # statements that the policy must have


TICKET = ("pred Ticket(Subject, Time);",)
ENDS = ("closed pred Ends(Subject, Time); Ends(ann, 2027-01-04); Ends(bo, 2027-01-05);",)
LEVEL = ("func level(Subject): Number; level(ann) = 3; level(bo) = 1;",)
ROLES = ("sort Role; closed pred Holds(Subject, Role), Includes(Role, Role); Holds(bo, clerk); "
         "Holds(?u, ?a) if Holds(?u, ?b) and Includes(?b, ?a); Includes(boss, clerk); "
         "Holds(?u, boss) if member(?u, a);",)

ANYWHERE = [
    Atom("member(?u, a)", "groups"), Atom("member(?u, b)", "groups"),
    Atom("member(?u, _)", "groups"), Atom("Holds(?u, clerk)", "groups", ROLES),
    Atom("(is_group(opt) and member(?u, opt))", "groups,optional"),
    Atom("(is_group(opt) or member(?u, opt))", "groups,optional"),
    Atom("?u = ann"), Atom("?u != bo"), Atom("?u in [bo, zed]"), Atom('matches(?u, "b*")'),
    Atom("is_user(?u)", "uid"), Atom("uid(?u) < 1000", "uid"), Atom("uid(?u) != 1000", "uid"),
    Atom("999 < uid(?u) <= 1000", "uid"), Atom("gid(?u) = uid(?u)", "uid,gid"),
    Atom("gid(?u) >= 1000", "gid"), Atom('shell(?u) != "/bin/sh"', "shell"),
    Atom("netgroup(?u, lab)", "netgroups"), Atom('host("web-*")', "host"),
    Atom('share("team")', "share"),
    Atom("granted(?u, oncall)", "grants"), Atom("granted(?u, _)", "grants"),
    Atom("granted_by(?u, oncall, cy)", "grants"), Atom("granted_by(?u, oncall, _)", "grants"),
    Atom("granted_by(?u, oncall, ?u)", "grants"),
    Atom("sessions(?u) < 2", "sessions"), Atom("sessions(?u) > 0", "sessions"),
    Atom('during("Mon-Fri 08:00-18:00")', "time"), Atom('during("Sat,Sun")', "time"),
    Atom('during("Mon 00:00-09:00 America/New_York")', "time"),
    Atom("now < 2027-01-04T14:00", "time"), Atom("today <= 2027-01-04", "time"),
    Atom("today = 2027-01-05", "time"), Atom("now >= today + 8h", "time"),
    Atom("level(?u) >= 2", "level", LEVEL), Atom("level(?u) != 3", "level", LEVEL),
    Atom("level(?u) = 1", "level", LEVEL),
]
OF_LOGINS = [
    Atom('from("10.0.0.0/8")', "address,name"), Atom('from("10.1.0.0/16")', "address,name"),
    Atom('from("*.corp")', "address,name"), Atom('from("@gateways")', "address,name,gateways"),
    Atom("local", "address,name"), Atom('terminal("tty*")', "tty"),
    Atom("invoker(ann)", "invoker"), Atom("invoker(?u)", "invoker"), Atom("?s = sshd"),
    Atom('authenticated_by("publickey")', "methods"),
    Atom('authenticated_by("keyboard-interactive")', "methods"),
    Atom('authenticated_by("keyboard-interactive/pam")', "methods"),
    Atom('follows("followed.base", ?u, login(?s))', "groups,address,name"),
]
OF_FILES = [
    Atom('under(?p, "/a")'), Atom('matches(?p, "/**/*.key")'), Atom('parent(?p) = "/a"'),
    Atom("segment(?p, 2) = ?u"), Atom("segment(?p, 2) != b"),
    Atom("uid(?u) = segment(?p, 2)", "uid"), Atom("member(?u, segment(?p, 1))", "groups"),
    Atom("exists(?p)", "owner"), Atom("owner(?p) = ?u", "owner"), Atom("owner(?p) != ?u", "owner"),
    Atom("owner(parent(?p)) = ?u", "parent"), Atom("group(?p) = a", "groups,file group"),
    Atom("member(?u, group(?p))", "groups,file group"),
    Atom("now < created(?p) + 10m", "time,created"), Atom("created(?p) >= today", "time,created"),
    Atom('follows("followed.base", ?u, read(?p))', "owner,uid"),
]
OF_GRANTS = [Atom("?u != ?to"), Atom("?role = oncall"), Atom("?end <= now + 4h", "time"),
             Atom("member(?to, a)", "groups,other groups")]

# Each has a variable of its own, so it cannot stand under `not`.
BINDING = [
    Atom('member(?u, ?g) and matches(?g, "dev-*")', "groups"),
    Atom("member(?u, ?g) and ?g != users", "groups"),
    Atom("member(?u, ?g) and member(cy, ?g)", "groups,other groups"),
    Atom("Ends(?u, ?t) and now < ?t", "time", ENDS),
    Atom("Ends(?u, ?t) and today <= ?t", "time", ENDS),
    Atom("granted_by(?u, oncall, ?x) and granted_by(?u, oncall, ?y) and ?x != ?y", "grants"),
    Atom("granted_by(?u, oncall, ?x) and ?x != ?u and member(?x, a)", "grants,groups,other groups"),
]
OPEN = [Atom(f"{sign}{name}(?u)", name, (f"pred {name}(Subject);",))
        for name in "ABC" for sign in ("", "", "not ")] + [
    Atom("Ticket(?u, ?t) and now < ?t", "time,tickets", TICKET),
    Atom("Ticket(?u, ?t) and now < ?t + 1d", "time,tickets", TICKET),
    Atom("Escorts(?x, ?u) and member(?x, a)", "escorts,groups,other groups",
         ("pred Escorts(Subject, Subject);",)),
]
EQUALITIES = ["const bo, bob: Subject; bo = bob;", "const ann, zed: Subject; ann = zed;"]


@dataclass(frozen=True)
class Theme:
    heads: list[str]
    atoms: list[Atom]
    tests: list[str]  # of permissions
    actions: list[str]


PATHS = ["/", "/a", "/a/b", "/a/ann", "/a/7", "/a/b/k.key", "/b/bo", "/b/1000"]
THEMES = [
    Theme(["?u login(?s)"], OF_LOGINS,
          ["permitted(?u, login(sshd))", "permitted(?u, login(cron))",
           "not permitted(?u, login(sshd))"],
          ["login(sshd)", "login(cron)", "login(su)"]),
    Theme(["?u read(?p)", "?u access(?p)", "?u modify(?p)", "?u create(?p), append(?p)"], OF_FILES,
          ["permitted(?u, read(?p))", "permitted(?u, write(?p))"],
          [f'{verb}("{path}")' for path in PATHS
           for verb in ("read", "write", "create", "append")]),
    Theme(["?u grant(?to, ?role, ?end)"], OF_GRANTS, [],
          [f"grant({to}, {role}, 2027-01-04T{end})" for to in ("ann", "cy")
           for role in ("oncall", "dba") for end in ("04:00", "12:00", "23:00")]),
]


@dataclass(frozen=True)
class Statement:
    text: str
    atoms: tuple[Atom, ...] = ()


def text_of(statements):
    """The statements come first, one a line."""
    needs = {need for statement in statements for atom in statement.atoms for need in atom.needs}
    return "\n".join([statement.text for statement in statements] + sorted(needs)) + "\n"


class Author:
    """Keeps to a few conditions, so that its rules often meet."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.theme = THEMES[seed % 7 // 3]
        self.atoms = draw.sample(self.theme.atoms, 2) + draw.sample(ANYWHERE, 3)
        self.binding = draw.sample(BINDING, 2) if draw.random() < 0.3 else []
        self.open = draw.sample(OPEN, 4) if draw.random() < 0.3 else []
        if self.theme.tests and draw.random() < 0.2:
            self.open += [Atom(text) for text in self.theme.tests]

    def condition(self, used, depth=2):
        kind = self.random.choice(["", "", "", "and", "or", "not"]) if depth else ""
        if kind == "not":
            return f"not ({self.condition(used, depth - 1)})"
        if kind:
            return f"({self.condition(used, depth - 1)} {kind} {self.condition(used, depth - 1)})"
        used.append(self.random.choice(self.atoms))
        return used[-1].text

    def rule(self):
        draw, used = self.random, []
        effect = draw.choice(["permit"] * 3 + ["forbid"] * 2 + ["always forbid"])
        for pool in (self.binding, self.open * (effect != "always forbid")):
            is_taken = any("?t" in atom.text or "?x" in atom.text for atom in used)
            if pool and draw.random() < 0.6 and not is_taken:
                used.append(draw.choice(pool))
        parts = [atom.text for atom in used]
        if not parts or draw.random() < 0.5:
            parts.append(self.condition(used))
        head = draw.choice(self.theme.heads)
        if "login" in head and not re.search(r"\?s\b", " ".join(parts)):
            head = head.replace("?s", draw.choice(["_", "sshd", "cron"]))
        return Statement(f"{effect} {head} if {' and '.join(parts)};", tuple(used))

    def statement(self):
        literals = [atom for atom in self.open if atom.dimensions in ("A", "B", "C")]
        kind = self.random.random()
        if kind < 0.05:
            return Statement(self.random.choice(EQUALITIES))
        if kind < 0.25 and literals:
            head, body = self.random.choice(literals), self.random.choice(literals)
            if head == body:
                return Statement(head.text.replace("?u", "bo") + ";", (head,))
            return Statement(f"{head.text} if {body.text};", (head, body))
        return self.rule()

    def pair(self):
        old = [self.rule()] + [self.statement() for _ in range(self.random.randint(1, 4))]
        new = self.random.sample(old, len(old))
        changed = new.pop()
        used = list(changed.atoms)
        extra = self.condition(used, 1) if changed.text.startswith(("permit", "forbid")) else ""
        narrower, rest = (
            Statement(changed.text.replace(";", f" {word} {extra};"), tuple(used))
            if extra and ("?s" in changed.text or "?s" not in extra) else changed
            for word in ("and", "unless"))
        new += self.random.choice([[], [self.statement()], [changed, self.statement()], [narrower],
                                   [changed, narrower], [narrower, rest], [narrower, rest]])
        if not any(" if " in statement.text for statement in new):
            new.append(self.rule())
        # Credentials can be shown only of predicates that both policies declare.
        atoms = tuple(atom for statement in old + new for atom in statement.atoms)
        return [statements + [Statement("", atoms)] for statements in (old, new)]

    def requests(self, statements, count):
        """Each is a line for verdicts.c."""
        draw = self.random
        names = sorted({name for statement in statements for atom in statement.atoms
                        for name in atom.dimensions.split(",") if name})
        users = draw.choices(["ann", "bo", "zed", "ann", "bo", "zed", "bob", "ghost"], k=count)
        columns = [draw.choices(DIMENSIONS[name], k=count) for name in names]
        of_account = [name in OF_ACCOUNT for name in names]
        lines = []
        actions = draw.choices(self.theme.actions, k=count)
        for user, action, *settings in zip(users, actions, *columns):
            if user == "ghost":
                settings = each("groups", "") + [
                    setting for setting, skip in zip(settings, of_account) if not skip]
            lines.append(f"{user}\t{action}{''.join(settings)}\n".replace("USER", user))
        return list(dict.fromkeys(lines))
