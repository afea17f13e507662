"""A naive evaluator for policies whose conditions are all decided, from the language reference.

It tries every rule with every value of every variable. Truth has three values, so that `and` is
the least of its operands and `or` the greatest.
"""

import ipaddress
import itertools
import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from typing import Any
from zoneinfo import ZoneInfo

from tests.oracle.machines import (FILE_ACTIONS, GROUPS, ROLES, USERS, Account, Machine, Request,
                                   gid_of)
from tests.oracle.trees import Node, Statement, Variable, atom_of, variables, walk

NO, MAYBE, YES = 0, 1, 2
DOMAINS = {"Subject": USERS, "Group": GROUPS, "Role": ROLES, "Text": ROLES}
SHORTHANDS = {"browse": ("read", "list"), "modify": ("write", "create", "delete", "setattr"),
              "access": FILE_ACTIONS}
BY_NAME = ("append", "grant")
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Lacking(Exception):
    """The path has no such segment or parent, so the atom is false."""


class Unestablished(Exception):
    """False where it could only grant, and otherwise perhaps true."""


class Failed(Exception):
    """A lookup reported an error, so the atom is perhaps true."""


def glob_matches(glob: str, text: str) -> bool:
    meanings = {"/**/": "(/.*)?/", "/**": "/.+", "**": ".*", "*": "[^/]*", "?": "[^/]", ".": r"\."}
    pattern = re.sub(r"/\*\*/|/\*\*$|\*\*|[*?.]", lambda token: meanings[token[0]], glob)
    return re.fullmatch(pattern, text) is not None and (text != "/" or glob[0] != "/")


def in_window(window: str, time: datetime) -> bool:
    days, start, end, zone = re.fullmatch(
        r"([A-Za-z,-]*) ?(?:(\d+):00-(\d+):00)? ?(UTC|\w+/\w+)?", window).groups()
    time = time.astimezone(ZoneInfo(zone)) if zone else time
    first_days = set()
    for span in (days or "Mon-Sun").split(","):
        first, last = DAYS.index(span[:3]), DAYS.index(span[-3:])
        first_days |= {(first + day) % 7 for day in range((last - first) % 7 + 1)}
    hours = (int(end or 24) - int(start or 0)) % 24 or 24
    return any((day * 24 + int(start or 0) + hour) % (7 * 24) == time.weekday() * 24 + time.hour
               for day in first_days for hour in range(hours))


class Facts:
    """The built-ins, each a method of its own name.

    A group whose lookup reports an error is both unresolved and failed: `broken_group` says which.
    """

    def __init__(self, machine: Machine, request: Request, broken_group: type = Unestablished):
        self.machine, self.request, self.broken_group = machine, request, broken_group

    def _look_up(self, *lookup: str) -> None:
        if lookup in self.machine.failing:
            raise Failed

    def _account(self, user: str) -> Account:
        if not self.is_user(user):
            raise Unestablished
        return self.machine.accounts[user]

    def _file(self, path: str) -> tuple[str, str]:
        if not self.exists(path):
            raise Unestablished
        return self.machine.files[path]

    def _origin(self) -> Request:
        if self.request.action not in ("login", "grant"):
            raise Unestablished
        return self.request

    def name_groups_of(self, user: str) -> None:
        for group in self.machine.accounts[user].groups if self.is_user(user) else ():
            self._look_up("group", group)

    def is_user(self, user):
        self._look_up("user", user)
        return user in self.machine.accounts

    def is_group(self, group):
        self._look_up("group", group)
        return group in self.machine.groups

    def exists(self, path):
        self._look_up("file", path)
        return path in self.machine.files

    def member(self, user, group):
        if ("group", group) in self.machine.failing:
            raise self.broken_group
        if not self.is_group(group):
            raise Unestablished
        self._look_up("groups of", user)
        return self.is_user(user) and group in self.machine.accounts[user].groups

    def netgroup(self, member, netgroup):
        self._look_up("netgroups of", member)
        return (netgroup, member) in self.machine.netgroups

    def local(self):
        return not self._origin().address and not self._origin().name

    def from_(self, origin):
        if self.local():
            return False
        is_network = origin[0].isdigit() or ":" in origin
        known = self.request.address if is_network else self.request.name
        if not known:
            raise Unestablished
        if is_network:
            address = ipaddress.ip_address(known.removeprefix("::ffff:"))
            return address in ipaddress.ip_network(origin)
        if origin[0] == "@":
            return self.netgroup(known, origin[1:])
        return glob_matches(origin, known.lower())

    def terminal(self, glob):
        terminal = self._origin().terminal
        return terminal is not None and glob_matches(glob, terminal.removeprefix("/dev/"))

    def host(self, glob):
        return glob_matches(glob, self.request.host.lower())

    def invoker(self, user):
        return self._origin().invoker == user

    def authenticated_by(self, method):
        if not self._origin().methods:
            raise Unestablished
        return any(method in (used, used.partition("/")[0])
                   for used in self.request.methods.split(","))

    def _granters(self, user: str, role: str) -> list[str]:
        self._look_up("user", user)
        self._look_up("grants of", user)
        return [grant.granter for grant in self.machine.grants
                if (grant.user, grant.role) == (user, role)
                and grant.start <= self.now() < grant.end]

    def granted(self, user, role):
        return bool(self._granters(user, role))

    def granted_by(self, user, role, granter):
        return granter in self._granters(user, role)

    def sessions(self, user):
        self._look_up("user", user)
        self._look_up("sessions of", user)
        return self.machine.sessions.count(user)

    def during(self, window):
        return in_window(window, self.request.time)

    def share(self, name):
        return self.request.share == name

    def under(self, path, directory):
        return PurePosixPath(path).is_relative_to(directory)

    def matches(self, text, glob):
        return glob_matches(glob, text)

    def uid(self, user):
        return self._account(user).uid

    def gid(self, user):
        return gid_of(self._account(user).groups[0])

    def shell(self, user):
        return self._account(user).shell

    def owner(self, path):
        if (self.request.action, self.request.object) == ("create", path):
            return self.request.subject
        owner = self._file(path)[0]
        self._look_up("user", owner)
        return owner

    def group(self, path):
        group = self._file(path)[1]
        self._look_up("group", group)
        return group

    def created(self, path):
        if (self.request.action, self.request.object) == ("create", path):
            return self.now()
        if not self.exists(path) or path not in self.machine.created:
            raise Unestablished
        return self.machine.created[path]

    def parent(self, path):
        if path == "/":
            raise Lacking
        return str(PurePosixPath(path).parent)

    def segment(self, path, number):
        if number >= len(parts := PurePosixPath(path).parts):
            raise Lacking
        return parts[number]

    def now(self):
        return self.request.time.timestamp()

    def today(self):
        return self.request.time.replace(hour=0, minute=0, second=0).timestamp()

    def days_before(self, time, days):
        return time - timedelta(days).total_seconds()


class Reference:
    def __init__(self, policies: Mapping[str, Sequence[Statement]], name: str, facts: Facts):
        self.policies, self.facts = policies, facts
        self.statements = policies[name]
        self.under_way: set[tuple[Node, bool]] = set()

    def verdict(self) -> str:
        permit, forbid = self.sides(denying=False)
        if forbid == YES:
            return "conflict" if permit == YES else "forbidden"
        if MAYBE in (permit, forbid):
            return "error"
        return "permitted" if permit == YES else "unregulated"

    def permits(self, denying: bool) -> int:
        """For `follows`, through which what cannot be established must not help either."""
        permit, forbid = self.sides(denying)
        return min(permit, YES - forbid)

    def sides(self, denying: bool) -> tuple[int, int]:
        """How far the request is permitted and forbidden. `denying`: a permit would deny."""
        request = self.facts.request
        goal = Node("permitted", request.subject, Node(request.action, *request.arguments()))
        permit = forbid = always = NO
        for statement in self.statements:
            if statement.always:
                always = max(always, self.yields(statement, goal, not denying))
            elif statement.head.symbol == "not":
                forbid = max(forbid, self.yields(statement, goal, not denying))
            elif request.action not in BY_NAME or self.gives_by_name(statement, request.action):
                permit = max(permit, self.yields(statement, goal, denying))
        return min(permit, YES - always), max(forbid, always)

    def gives_by_name(self, permit: Statement, action: str) -> bool:
        """A variable stands for append or grant only to pass on what another policy permits."""
        def passes_on(condition: Node | None) -> bool:
            match condition:
                case Node("and" | "or" as connective, parts):
                    return (any if connective == "and" else all)(map(passes_on, parts))
            return condition is not None and condition.symbol == "follows"

        match permit.head:
            case Node("permitted", (_, Variable())):
                return passes_on(permit.condition)
            case Node("permitted", (_, Node(symbol))):
                return symbol == action
        return False

    def yields(self, statement: Statement, goal: Node, denying: bool) -> int:
        binding: dict[Variable, Any] = {}
        if not match(atom_of(statement.head), goal, binding):
            return NO
        if not statement.condition:
            return YES
        named = [variable for variable in variables(statement) if variable.name[0] != "_"]
        return max(self.truth(statement.condition, full, denying)
                   for full in extensions(binding, named))

    def truth(self, condition: Node, binding: dict[Variable, Any], denying: bool) -> int:
        match condition:
            case Node("not", (operand,)):
                return YES - self.truth(operand, binding, not denying)
            case Node("and", (first, *rest)):
                truth = self.truth(first, binding, denying)
                return truth and min(truth, *(self.truth(part, binding, denying) for part in rest))
            case Node("chain", (low, lower, middle, higher, high)):
                both = Node("and", Node(lower, low, middle), Node(higher, middle, high))
                return self.truth(both, binding, denying)
            case Node("!=", (Node("strikes"), _)):
                return self.truth(Node("not", Node("=", *condition.arguments)), binding, denying)
            case Node("or", operands):
                return max(self.truth(operand, binding, denying) for operand in operands)
        return max(self.atom(condition, full, denying)
                   for full in extensions(binding, variables(condition)))

    def atom(self, atom: Node, binding: dict[Variable, Any], denying: bool) -> int:
        try:
            values = [self.value(argument, binding) for argument in atom.arguments]
            if atom.symbol[0].isupper():
                return self.closed(Node(atom.symbol, *values), denying)
            if atom.symbol == "follows":
                return Reference(self.policies, values[0], self.facts).permits(denying)
            return YES if self.built_in(atom, values) else NO
        except Lacking:
            return NO
        except Unestablished:
            return MAYBE if denying else NO
        except Failed:
            return MAYBE

    def built_in(self, atom: Node, values: list[Any]) -> bool:
        match atom:
            case Node("=" | "in"):
                return values[0] in values[1:]
            case Node("!="):
                return values[0] != values[1]
            case Node(symbol) if symbol in ORDERS:
                return ORDERS[symbol](*values)
            case Node("member", (_, Node("segment"))) if not self.names_group(values[1]):
                return self.facts.is_group(values[1]) and self.facts.member(*values)
            case Node("member", (_, Variable())) if self.facts.broken_group is Failed:
                self.facts.name_groups_of(values[0])
        return getattr(self.facts, {"from": "from_"}.get(atom.symbol, atom.symbol))(*values)

    def names_group(self, group: str) -> bool:
        return any(isinstance(part, Node) and part.symbol in ("member", "is_group", "Key")
                   and part.arguments[-1] == group
                   for statement in self.statements for part in walk(statement))

    def closed(self, goal: Node, denying: bool) -> int:
        """A proof never needs the very thing that it proves."""
        if (goal, denying) in self.under_way:
            return NO
        self.under_way.add((goal, denying))
        truth = max([NO, *(self.yields(statement, goal, denying) for statement in self.statements
                           if statement.head.symbol == goal.symbol)])
        self.under_way.remove((goal, denying))
        return truth

    def value(self, term: Any, binding: dict[Variable, Any]) -> Any:
        match term:
            case Variable():
                return binding[term]
            case datetime():
                return term.timestamp()
            case Node("strikes", (user,)):
                stated = Node("strikes", self.value(user, binding))
                for statement in self.statements:
                    if statement.head.symbol == "=" and statement.head.arguments[0] == stated:
                        return statement.head.arguments[1]
                raise Unestablished
            case Node(symbol, arguments) if hasattr(self.facts, symbol):
                return getattr(self.facts, symbol)(*(self.value(of, binding) for of in arguments))
        return term


def match(pattern: Any, value: Any, binding: dict[Variable, Any]) -> bool:
    if isinstance(pattern, Variable):
        return binding.setdefault(pattern, value) == value
    if isinstance(pattern, Node):
        meant = SHORTHANDS.get(pattern.symbol, (pattern.symbol,))
        if pattern.symbol in ("modify", "access"):  # only a forbid gets here with append
            meant += ("append",)
        return value.symbol in meant and all(
            match(*pair, binding) for pair in zip(pattern.arguments, value.arguments))
    return pattern == value


def extensions(binding: dict[Variable, Any], wanted: list[Variable]) -> Iterator[dict]:
    unbound = [variable for variable in wanted if variable not in binding]
    for values in itertools.product(*(DOMAINS[variable.sort] for variable in unbound)):
        yield binding | dict(zip(unbound, values))
