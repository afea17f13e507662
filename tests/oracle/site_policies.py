"""Random policies as administrators write them: built-ins, closed predicates and `always`."""

import itertools
import random
from pathlib import Path
from typing import Any

from tests.oracle import machines
from tests.oracle.machines import ROLES
from tests.oracle.reference import SHORTHANDS
from tests.oracle.trees import Node, Statement, Variable, joined, lines, negation

MAIN, TEAM = "main.li", "team.li"
DECLARATIONS = """sort Role;
closed pred Delegates(Subject, Subject), Includes(Role, Role), Key(Group), Blocked(Subject),
    Holds(Subject, Role), Trusted(Subject), Public(Path);
func strikes(Subject): Number;
"""
ORIGINS = ("10.0.0.0/8", "10.1.0.0/16", "192.0.2.7", "2001:db8::/32", "::/0", "*.example.com",
           "web-?.example.*", "@lab")
WINDOWS = ("Mon-Fri 08:00-18:00", "Sat,Sun", "Fri-Mon", "22:00-06:00", "Sat 20:00-03:00",
           "Wed,Fri-Sat 8:00-24:00", "Mon-Fri 08:00-18:00 America/New_York", "Sat,Sun Asia/Tokyo",
           "22:00-06:00 UTC")
GLOBS = ("/projects/*/released/**", "/**/*.key", "/home/*", "/**/x", "/projects/**", "**.t??",
         "/[a-h]*/**", "/**")

USER, PATH, SERVICE = Variable("u", "Subject"), Variable("p", "Path"), Variable("s", "Service")
OTHER, GROUP = Variable("other", "Subject"), Variable("g", "Group")
LOWER, HIGHER = Variable("lower", "Role"), Variable("higher", "Role")
ACTION, END, THIRD = Variable("a", "Action"), Variable("end", "Time"), Variable("third", "Subject")
GRANTEE = Variable("grantee", "Subject")


class Generator:
    """With `names_its_groups`, no group is optional or computed, so an outage must be noticed."""

    def __init__(self, draw: random.Random, names_its_groups: bool = False) -> None:
        self.draw = draw
        self.names_its_groups = names_its_groups
        self.wildcards = itertools.count()

    def pick(self, *choices: Any) -> Any:
        return self.draw.choice(choices)

    def wildcard(self, sort: str) -> Variable:
        return Variable(f"_{next(self.wildcards)}", sort)

    def membership(self, user: Any) -> Node:
        return Node("member", user, self.pick(*machines.GROUPS))

    def about_user(self, user: Any, closed: tuple[str, ...]) -> Node:
        atoms = [
            *(self.membership(user) for _ in range(8)),
            Node("is_user", user),
            Node("netgroup", user, self.pick(*machines.NETGROUPS)),
            Node(self.pick("<", "<=", ">", ">="), Node("uid", user), self.pick(1, 992, 1001)),
            Node(self.pick("=", "!="), Node("shell", user), self.pick(*machines.SHELLS)),
            Node(self.pick("=", "<"), Node("gid", user), self.pick(101, 104)),
            Node("chain", 1, self.pick("<", "<="), Node("uid", user), self.pick("<", "<="), 1001),
            Node(self.pick("<", ">=", "!="), Node("sessions", user), self.pick(1, 2)),
            self.pick(Node(self.pick("=", "!=", "<"), Node("strikes", user), 2),
                      Node("in", Node("strikes", user), 0, 3)),
            Node("granted", user, self.pick(*ROLES, self.wildcard("Text"))),
            Node("granted", user, self.pick(*ROLES)),
            Node("granted_by", user, self.pick(*ROLES),
                 self.pick(*machines.USERS, self.wildcard("Subject"))),
            Node("Delegates", self.wildcard("Subject"), user),
            *(Node(name, user, *[self.pick(*ROLES)] * (name == "Holds")) for name in closed * 2),
        ]
        if user == USER:
            atoms += [Node("in", user, *self.draw.sample(machines.USERS, 2)),
                      Node(self.pick("=", "!="), user, self.pick(*machines.USERS)),
                      Node("matches", user, self.pick("?e*", "[a-b]*"))]
        if not self.names_its_groups:
            atoms.append(Node("is_group", self.pick(*machines.GROUPS)))
        return self.pick(*atoms)

    def about_moment(self) -> Node:
        date = machines.random_time(self.draw).replace(second=0)
        clock = Node(self.pick("now", "now", "today"))
        now = self.pick(clock, Node("days_before", clock, 2))
        return self.pick(Node("during", self.pick(*WINDOWS)),
                         Node("during", self.pick(*WINDOWS)),
                         Node(self.pick("<", "<=", ">", ">="), now, date),
                         Node("host", self.pick("web-*", "*.com")))

    def about_origin(self) -> Node:
        return self.pick(*(Node("from", self.pick(*ORIGINS)) for _ in range(4)), Node("local"),
                         Node("terminal", self.pick("tty*", "pts/*", "*")),
                         Node("invoker", self.pick(*machines.USERS)),
                         Node("authenticated_by",
                              self.pick("publickey", "password", "keyboard-interactive")))

    def about_path(self, path: Any) -> Node:
        near = self.pick(path, path, Node("parent", path))
        return self.pick(
            *(Node("under", near, self.pick(*machines.PATHS)) for _ in range(3)),
            Node("under", self.pick(*machines.PATHS), path),
            Node("matches", near, self.pick(*GLOBS)),
            Node("matches", path, self.pick(*GLOBS)),
            Node("exists", Node("parent", path)),
            Node("=", Node("segment", path, self.pick(1, 2)), self.pick("home", "apollo")),
            Node(self.pick("<", ">="), Node("created", near),
                 self.pick(Node("now"), Node("today"), Node("days_before", Node("now"), 1))),
            Node("share", self.pick(*machines.SHARES)))

    def about_both(self, user: Any, path: Any) -> Node:
        near = self.pick(path, Node("parent", path))
        atoms = [Node(self.pick("=", "!="), Node("owner", near), user),
                 Node("=", user, Node("segment", path, 2)),
                 self.membership(Node("owner", near)),
                 Node("Public", near)]
        if not self.names_its_groups:
            atoms += [Node("member", user, Node("segment", path, 2)),
                      Node("member", user, Node("group", Node("parent", path)))]
        return self.pick(*atoms)

    def condition(self, draw_atom: Any, depth: int = 2) -> Node:
        if depth and self.draw.random() < 0.25:
            parts = [self.condition(draw_atom, depth - 1) for _ in range(self.pick(2, 2, 3))]
            condition = Node("or" if depth == 2 else "and", *parts)
        else:
            condition = draw_atom()
        return negation(condition) if self.draw.random() < 0.25 else condition

    def definitions(self) -> list[Statement]:
        """Each closed predicate may negate only those before it."""
        def rules(head: Node, draw_atom: Any) -> list[Statement]:
            return [Statement(head, self.condition(draw_atom)) for _ in range(self.pick(1, 1, 2))]

        def rows(name: str, *columns: tuple[str, ...]) -> list[Statement]:
            return [Statement(Node(name, *(self.pick(*column) for column in columns)))
                    for _ in range(self.draw.randint(0, 4))]

        def below(*closed: str) -> Any:
            return lambda: (self.about_user(USER, closed) if self.draw.random() < 0.8
                            else self.about_moment())

        def of_user(statements: list[Statement]) -> list[Statement]:
            return [Statement(rule.head, Node("and", self.membership(USER), rule.condition))
                    for rule in statements]

        return [
            *rows("Delegates", machines.USERS, machines.USERS), *rows("Includes", ROLES, ROLES),
            *rows("Key", machines.GROUPS), *rows("Blocked", machines.USERS[:2]),
            *rows("Holds", machines.USERS, ROLES),
            *(Statement(Node("=", Node("strikes", user), number)) for number, user
              in enumerate(self.draw.sample(machines.USERS, self.pick(0, 0, 4)))),
            *of_user(rules(Node("Blocked", USER), below())),
            *rules(Node("Holds", USER, self.pick(*ROLES)), below("Blocked")),
            Statement(Node("Holds", USER, LOWER),
                      Node("and", Node("Holds", USER, HIGHER), Node("Includes", HIGHER, LOWER))),
            *rules(Node("Trusted", USER), below("Blocked", "Holds")),
            Statement(Node("Trusted", USER),
                      Node("and", Node("Delegates", OTHER, USER), Node("Trusted", OTHER))),
            *rules(Node("Public", PATH), lambda: self.about_path(PATH)),
        ]

    def join(self, user: Any, is_login: bool) -> list[Node]:
        """Conditions that share a variable which the request does not bind."""
        binder = Node("Delegates", OTHER, user)
        if is_login and self.pick(True, False):
            binder = Node("invoker", OTHER)
        role = self.pick(*ROLES)
        return self.pick([Node("granted_by", user, role, OTHER), self.membership(OTHER)],
                         [Node("granted_by", user, role, OTHER),
                          Node("granted_by", user, role, THIRD), Node("!=", OTHER, THIRD)],
                         [Node("granted", user, HIGHER), Node("Includes", HIGHER, role)],
                         [binder, self.condition(lambda: self.membership(OTHER), 0)],
                         [binder, self.condition(lambda: Node("Trusted", OTHER), 0)],
                         [Node("member", user, GROUP), Node("Key", GROUP)])

    def action(self) -> Node | Variable:
        if self.draw.random() < 0.15:
            return self.pick(ACTION, Node("append", PATH),
                             Node("grant", GRANTEE, self.pick(*ROLES, self.wildcard("Text")), END))
        if self.pick(True, False):
            return Node("login", self.pick(SERVICE, self.wildcard("Service"), *machines.SERVICES))
        return Node(self.pick(*machines.FILE_ACTIONS, *[*SHORTHANDS] * 3),
                    self.pick(PATH, PATH, PATH, PATH, self.pick(*machines.PATHS)))

    def policy(self, may_follow: bool, conditions: int) -> Statement:
        user = self.pick(*[USER] * 4, self.pick(*machines.USERS))
        action = self.action()
        symbol, arguments = ("", ()) if action == ACTION else (action.symbol, action.arguments)
        is_login = symbol == "login"
        kinds = [lambda: self.about_user(user, ("Blocked", "Holds", "Trusted"))] * 3
        kinds += [self.about_moment]
        if symbol == "grant":
            kinds += [lambda: Node("!=", GRANTEE, user), lambda: self.membership(GRANTEE),
                      lambda: Node("<=", Node("days_before", END, 1), Node("now"))]
        if symbol in ("login", "grant", ""):
            kinds += [self.about_origin] * 2
        if arguments == (SERVICE,):
            kinds += [lambda: Node("in", SERVICE, *self.draw.sample(machines.SERVICES, 2))]
        if arguments == (PATH,):
            kinds += [lambda: self.about_path(PATH), lambda: self.about_both(user, PATH)] * 2
        if may_follow and symbol not in SHORTHANDS and "_" not in repr(action):
            kinds += [lambda: Node("follows", TEAM, user, action)]

        parts = [self.condition(lambda: self.pick(*kinds)()) for _ in range(conditions)]
        if self.draw.random() < 0.15:
            parts += self.join(user, is_login)
        self.draw.shuffle(parts)
        effect = self.pick(*["permit"] * 5, "forbid", "always")
        head = Node("permitted", user, action)
        return Statement(head if effect == "permit" else negation(head), joined("and", parts),
                         effect == "always")

    def policies(self, rules: int) -> dict[str, list[Statement]]:
        """A larger policy has narrower rules, or every request would be a conflict."""
        def statements(count: int, may_follow: bool) -> list[Statement]:
            fewest = 1 if count < 20 else 2
            return self.definitions() + [self.policy(may_follow, fewest + self.pick(0, 0, 1))
                                         for _ in range(count)]

        return {MAIN: statements(rules, True), TEAM: statements(8, False)}


def save(policies: dict[str, list[Statement]], folder: Path) -> Path:
    for name, statements in policies.items():
        (folder / name).write_text(DECLARATIONS + lines(statements))
    return folder / MAIN
