"""No index changes a verdict: policies of every shape that is indexed, against the naive reference.

Each policy has many rules of one or two shapes, so that the drawers fill, and each request meets
few of them, so that one rule which was wrongly skipped shows in the verdict.
"""

import dataclasses
import itertools
import os
import random
from collections import Counter

import pytest

from tests.oracle import machines, reference
from tests.oracle.machines import (GROUPS, PATHS, SERVICES, USERS, judge, random_machine,
                                   random_request, with_failures, with_outage)
from tests.oracle.reference import NO, Facts, Failed, Reference, Unestablished
from tests.oracle.trees import Node, Statement, Variable, joined, lines, minimise, negation
from tests.support.command import lithium

SEEDS = range(12 * int(os.environ.get("LITHIUM_ORACLE_SCALE", 1)))
DECLARATIONS = """sort Role;
closed pred Stated(Subject, Role), Holds(Subject, Role), Gives(Group, Role), In(Role, Role),
    Includes(Role, Role), Office(Text), Shared(Path), Pattern(Text), Key(Group), Inside(Subject),
    Home(Subject, Path), Serves(Subject, Role, Service);
"""
ROLES = tuple(f"r{n}" for n in range(6))
LONG = "/" + "long-name/" * 7
MORE_PATHS = (*PATHS, LONG + "a", LONG + "a/x.key", LONG + "b", "/a/a/a/a", "/Home/ann", "/x.key/y",
              "/my files/é.txt")
NETWORKS = ("10.0.0.0/8", "10.0.0.0/15", "10.1.0.0/16", "10.1.255.254/31", "10.2.0.0", "0.0.0.0/0",
            "10.0.0.0/32", "192.0.2.0/29", "192.0.2.8/29", "2001:db8::/32", "2001:db8::/64",
            "2001:db8::/65", "2001:db8::1", "2001:db8::2/127", "::/0", "172.16.0.0/12")
NAMES = ("*.example.com", "web-?.example.*", "db.example.com", "example.com.", "WEB-*", "*.ORG",
         "*example*", "[a-e]*.com", "*-2.*", "mail.*", "*.net", "d[b]*m")
GLOBS = ("/**/*.key", "/**/*.txt", "**.t??", "/projects/*/released/**", "/**/released/**",
         "/**/x", "/projects/**/a.tar", "/[a-h]*/ann", "/x", "/", LONG + "a/**", "/**/a/a", "** *",
         "/my files/?.txt", "/projects/apollo*/*", "/**/b/**/c.key", "/*/[a]nn/.*",
         "/home/*")
MALFORMED = ("10.0.0.1/8", "/a[")
USER, PATH, SERVICE = Variable("u", "Subject"), Variable("p", "Path"), Variable("s", "Service")
ORIGIN, DIRECTORY, GLOB = Variable("o", "Origin"), Variable("d", "Directory"), Variable("t", "Glob")
GROUP = Variable("g", "Group")
LOW, MIDDLE, HIGH = (Variable(name, "Role") for name in ("low", "middle", "high"))


class PatternFacts(Facts):
    """The patterns here are more varied than the reference's own, and some are malformed."""

    def from_(self, origin):
        if origin in MALFORMED and not self.local():
            raise Unestablished
        return super().from_(origin.lower().removesuffix("."))

    def host(self, glob):
        return super().host(glob.lower().removesuffix("."))

    def matches(self, text, glob):
        if glob in MALFORMED:
            raise Unestablished
        return text == glob or super().matches(text, glob)


class Shapes:
    """Each shape gives one condition, and says whether it is for logins, for files or for both."""

    def __init__(self, draw):
        self.draw = draw
        self.wildcards = itertools.count()

    def pick(self, *choices):
        return self.draw.choice(choices)

    def some(self, choices, most=6):
        return self.draw.sample(choices, self.draw.randint(4, min(most, len(choices))))

    def network(self):
        return "login", Node("from", self.pick(*NETWORKS))

    def remote_name(self):
        return "login", Node("from", self.pick(*NAMES, "@lab"))

    def host(self):
        return None, Node("host", self.pick(*NAMES))

    def terminal(self):
        return "login", Node("terminal", self.pick("tty1", "tty[2-4]", "pts/*", "*/0", "t*", "x"))

    def invoker_or_share(self):
        return self.pick(("login", Node("invoker", self.pick(*USERS))),
                         ("read", Node("share", self.pick(*machines.SHARES, "other"))))

    def directory(self):
        return "read", Node("under", self.pick(PATH, PATH, Node("parent", PATH)),
                            self.pick(*MORE_PATHS))

    def glob(self):
        return self.pick(*[("read", Node("matches", PATH, self.pick(*GLOBS)))] * 3,
                         (None, Node("matches", USER, self.pick("a*", "*e", "?o*", "cy", "*p*"))))

    def value(self):
        segment = Node("segment", PATH, self.pick(1, 2))
        return self.pick(("read", Node("=", segment, self.pick("home", "ann", "apollo", "a"))),
                         ("read", Node("in", segment, "bob", self.pick("x", "ops", "gemini"))),
                         ("login", Node("in", SERVICE, *self.draw.sample(SERVICES, 2))),
                         (None, Node("=", self.pick(*USERS), USER)))

    def group(self):
        return None, Node("member", USER, self.pick(*GROUPS))

    def stated_role(self):
        anything = Variable(f"_{next(self.wildcards)}", "Service")
        return self.pick(*[(None, Node("Stated", USER, self.pick(*ROLES)))] * 2,
                         ("login", Node("Serves", USER, self.pick(*ROLES),
                                        self.pick(SERVICE, anything, "sshd"))))

    def derived_role(self):
        return None, Node("Holds", USER, self.pick(*ROLES))

    def chain(self):
        role = self.pick(*ROLES)
        link = self.pick(Node("In", LOW, role), Node("In", role, LOW))
        return None, self.pick(Node("and", Node("Stated", USER, LOW), link),
                               Node("and", Node("In", LOW, HIGH), Node("Stated", USER, HIGH), link),
                               Node("and", link, Node("Gives", "wheel", LOW), self.group()[1]))

    def listed(self):
        def join(*parts):
            return Node("and", *self.draw.sample(parts, 2))

        return self.pick(
            ("login", join(Node("Office", ORIGIN), Node("from", ORIGIN))),
            ("login", self.pick(Node("Inside", USER), negation(Node("Inside", USER)))),
            ("login", join(Node("in", ORIGIN, *self.some(NETWORKS + NAMES)), Node("from", ORIGIN))),
            ("read", join(Node("Shared", DIRECTORY), Node("under", PATH, DIRECTORY))),
            ("read", join(Node("Home", USER, DIRECTORY), Node("under", PATH, DIRECTORY))),
            ("read", join(Node("Pattern", GLOB), Node("matches", PATH, GLOB))),
            (None, join(Node("Key", GROUP), Node("member", USER, GROUP))))

    def long_or(self):
        action = self.pick("login", "read")
        shapes = {"login": (self.network, self.remote_name), "read": (self.directory, self.glob)}
        shapes = self.draw.sample((*shapes[action], self.derived_role, self.host), 2)
        whole = Node("or", *(self.pick(*shapes)()[1] for _ in range(9)))
        return action, self.pick(whole, whole, negation(whole))

    def definitions(self):
        def rows(name, *columns):
            return [Statement(Node(name, *(self.pick(*column) for column in columns)))
                    for _ in range(self.draw.randint(4, 7))]

        def sometimes(head, *conditions):
            return [Statement(head, joined("and", self.draw.sample(conditions, len(conditions))))
                    for _ in range(self.pick(0, 1))]

        def holds(role):
            return Node("Holds", USER, role)

        faulty = self.draw.random() < 0.3
        return [
            *rows("Stated", USERS, ROLES), *rows("Gives", GROUPS, ROLES), *rows("In", ROLES, ROLES),
            *rows("Holds", USERS, ROLES), *rows("Includes", ROLES, ROLES), *rows("Key", GROUPS),
            *rows("Serves", USERS, ROLES, SERVICES), *rows("Home", USERS[:1], MORE_PATHS),
            *rows("Office", NETWORKS + self.pick((), NAMES)), *rows("Shared", MORE_PATHS[1:]),
            *rows("Pattern", GLOBS),
            *[Statement(Node("Office", MALFORMED[0])),
              Statement(Node("Pattern", MALFORMED[1]))] * faulty,
            Statement(Node("Inside", USER), Node("and", Node("is_user", USER),
                                                 Node("Office", ORIGIN), Node("from", ORIGIN))),
            *(rule for role in ROLES for rule in sometimes(holds(role), self.group()[1])),
            *sometimes(holds(self.pick(*ROLES)), negation(self.group()[1])),
            *sometimes(holds(LOW), Node("member", USER, GROUP), Node("Gives", GROUP, LOW)),
            *sometimes(holds(LOW), holds(HIGH), Node("Includes", HIGH, LOW)),
            *sometimes(holds(LOW), Node("member", USER, "wheel"), Node("!=", LOW, "r0")),
            *sometimes(Node("In", *self.draw.sample(ROLES, 2)), Node("member", "ann", "audit")),
            Statement(Node("In", LOW, HIGH), Node("and", *self.draw.sample(
                (Node("In", LOW, MIDDLE), Node("In", MIDDLE, HIGH)), 2))),
        ]

    def rule(self, shapes, effect):
        action, condition = shapes[0]()
        action = action or self.pick("login", "read")
        parts = [condition]
        other_action, other = shapes[1]()
        if other_action in (None, action) and self.draw.random() < 0.7:
            parts.append(other)
        head = Node("permitted", USER, Node(action, SERVICE if action == "login" else PATH))
        return Statement(head if effect == "permit" else negation(head), joined("and", parts),
                         effect == "always")

    def policy(self, shape):
        shapes = (getattr(self, shape), self.pick(self.group, self.value, self.stated_role,
                                                  self.host, getattr(self, shape)))
        effect = self.pick("permit", "permit", "forbid", "always")
        everything = Node("permitted", Variable("_u", "Subject"), Variable("_a", "Action"))
        return [*self.definitions(), *[Statement(everything)] * (effect != "permit"),
                *(self.rule(shapes, effect) for _ in range(self.pick(4, 6, 12, 24)))]

    def request(self):
        request = random_request(self.draw)
        if request.action == "login":
            return request
        paths = [path for path in MORE_PATHS if " " not in path]
        return dataclasses.replace(request, action="read", object=self.pick(*paths))


SHAPES = ("network", "remote_name", "host", "terminal", "invoker_or_share", "directory", "glob",
          "value", "group", "stated_role", "derived_role", "chain", "listed", "long_or")


@pytest.fixture(autouse=True)
def domains(monkeypatch):
    for sort, values in {"Role": ROLES, "Service": SERVICES, "Directory": MORE_PATHS,
                         "Origin": NETWORKS + NAMES + MALFORMED[:1],
                         "Glob": GLOBS + MALFORMED[1:]}.items():
        monkeypatch.setitem(reference.DOMAINS, sort, values)


class TabledReference(Reference):
    """Raises the closed atoms from false until none changes, where the reference would try every
    path through them. That is right here, since no definition negates a closed atom."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.settled, self.rising = {}, {}

    def closed(self, goal, denying):
        key = goal, denying
        if key not in self.settled and self.rising:
            return self.rising.setdefault(key, NO)
        if key not in self.settled:
            self.rising, before = {key: NO}, {}
            while before != self.rising:
                before = dict(self.rising)
                for atom, stance in before:
                    self.rising[atom, stance] = max([NO, *(
                        self.yields(rule, atom, stance) for rule in self.statements
                        if rule.head.symbol == atom.symbol)])
            self.settled |= self.rising
            self.rising = {}
        return self.settled[key]


def expected(statements, machine, request, **reading):
    facts = PatternFacts(machine, request, **reading)
    return TabledReference({"": statements}, "", facts).verdict()


def require(statements, machine, requests, folder, accepted):
    """Each verdict is among those `accepted`. A failure is shown with the fewest statements."""
    def verdicts(kept, asked):
        (folder / "p.li").write_text(DECLARATIONS + lines(kept))
        return judge(folder / "p.li", machine, asked)

    found = verdicts(statements, requests)
    for request, verdict in zip(requests, found):
        if verdict not in accepted(statements, request):
            fewest = minimise(statements, lambda kept: verdicts(kept, [request]) == [verdict]
                              and verdict not in accepted(kept, request))
            pytest.fail(f"{verdict}, not {accepted(fewest, request)}\n{lines(fewest)}{request}\n"
                        f"{machine}", pytrace=False)
    return found


@pytest.mark.parametrize("shape", SHAPES)
def test_verdicts_are_the_references(shape, tmp_path):
    seen = Counter()
    for seed in SEEDS:
        shapes = Shapes(random.Random(f"{shape} {seed}"))
        machine = random_machine(shapes.draw)
        if seed % 3 == 2:
            machine = with_outage(machine, shapes.draw)
        seen.update(require(shapes.policy(shape), machine, [shapes.request() for _ in range(25)],
                            tmp_path, lambda rules, request: {expected(rules, machine, request)}))
    assert min(seen["permitted"], seen.total() - seen["permitted"]) > seen.total() / 20, seen


@pytest.mark.parametrize("shape", ["group", "derived_role", "chain", "listed"])
def test_a_failed_lookup_gives_an_error_wherever_it_matters(shape, tmp_path):
    seen = Counter()
    for seed in SEEDS:
        shapes = Shapes(random.Random(f"{shape} {seed} failing"))
        healthy = random_machine(shapes.draw)
        broken = with_failures(healthy, shapes.draw)
        seen.update(require(
            shapes.policy(shape), broken, [shapes.request() for _ in range(15)], tmp_path,
            lambda rules, request: {expected(rules, broken, request),
                                    expected(rules, broken, request, broken_group=Failed),
                                    expected(rules, healthy, request)}))
    assert seen["error"], seen


def query(folder, source, *requests):
    (folder / "p.li").write_text(source)
    done = lithium("query", "--batch", "-p", folder / "p.li",
                   input="".join(f"{request}\n" for request in requests))
    return done.stdout.split()


@pytest.mark.parametrize("halves", ["In(?a, ?b) and In(?b, ?c)", "In(?b, ?c) and In(?a, ?b)"])
@pytest.mark.parametrize("more", ["", "In(?a, ?b) if Alias(?a, ?b);"])
def test_a_chain_of_a_thousand_roles_is_followed_from_either_end(halves, more, tmp_path):
    source = f"""sort Role; closed pred In(Role, Role), Alias(Role, Role), Holds(Subject, Role);
        action both, down, up; In(?a, ?c) if {halves}; {more}
        Holds(ann, r0); Holds(bob, r1000); Alias(x, y);
        permit ?u both if Holds(?u, ?r) and In(?r, r1000);
        permit ?u down if Holds(?u, ?r) and In(?r, ?last) and matches(?last, "r1000");
        permit ?u up if Holds(?u, ?r) and In(?first, ?r) and matches(?first, "r0");
        """ + "".join(f"In(r{n}, r{n + 1});" for n in range(1000))
    requests = [f"{user} {action}" for user in ("ann", "bob") for action in ("both", "down", "up")]
    assert query(tmp_path, source, *requests) == [
        "permitted", "permitted", "unregulated", "unregulated", "unregulated", "permitted"]


@pytest.mark.parametrize("rule", ["In(?a, ?c) if In(?a, ?b) and In(?c, ?b);",
                                  "In(?a, ?c) if In(?a, ?b) and In(?b, ?c) and ?b != bob;",
                                  "In(?a, ?c) if In(?a, ?a) and In(?a, ?c);"])
def test_a_rule_that_only_looks_transitive_is_not_taken_for_one(rule, tmp_path):
    source = f"""closed pred In(Subject, Subject); action go; {rule}
        In(ann, bob); In(bob, cy); permit ?u go if In(?u, cy);"""
    assert query(tmp_path, source, "ann go", "bob go") == ["unregulated", "permitted"]


def test_a_preview_that_costs_too_much_is_given_up(tmp_path):
    source = ("sort Role; closed pred Any(Role), Holds(Subject, Role); action go;"
              "Holds(?u, ?r) if Any(?r) and Any(?x) and Any(?y) and ?x != ?r and ?y != ?x"
              " and ?u = ann;" + "".join(f"Any(r{n});" for n in range(3000))
              + "".join(f"permit ?u go if Holds(?u, r{n});" for n in range(2999, 3009)))
    assert query(tmp_path, source, "ann go", "bob go") == ["permitted", "unregulated"]


def test_rules_over_open_facts_are_found_in_both_senses(tmp_path):
    source = ("sort Role; pred Holds(Subject, Role); action go, stay;" + "".join(
        f"permit ?u go if Holds(?u, r{n}); permit ?u stay if not Holds(?u, s{n});"
        for n in range(20))
        + "Holds(ann, r7); not Holds(bob, s3); Holds(cy, s3); not Holds(cy, r7);")
    requests = [f"{user} {action}" for user in ("ann", "bob", "cy") for action in ("go", "stay")]
    assert query(tmp_path, source, *requests) == [
        "permitted", "unregulated", "unregulated", "permitted", "unregulated", "unregulated"]


@pytest.mark.parametrize("condition", ["?n = {n}", "?n in [{n}, 99]", "Limit(?n, l{n})"])
def test_a_number_with_no_value_reaches_every_forbid(condition, tmp_path):
    source = ("func strikes(Subject): Number; closed pred Limit(Number, Text); action go(Number);"
              "permit _ go(_); Limit(1, l1);"
              + "".join(f"forbid _ go(?n) if {condition.format(n=n)};" for n in range(20)))
    assert query(tmp_path, source, "ann go(strikes(bob))", "ann go(50)", "ann go(1)") == [
        "error", "permitted", "conflict"]


def test_rules_by_grant_are_found_by_the_grants_that_there_are(tmp_path):
    (tmp_path / "p.li").write_text("permit _ login(su);" + "".join(
        f"permit ?u login(sshd) if granted(?u, r{n});"
        f"always forbid ?u login(su) if granted(?u, s{n});"
        for n in range(20)))
    for grant, verdicts in {"r7": ["permitted", "permitted"], "s7": ["unregulated", "forbidden"],
                            "other": ["unregulated", "permitted"]}.items():
        done = lithium("query", "--batch", "-p", tmp_path / "p.li", "--granted", grant,
                       input="ann login(sshd)\nann login(su)\n")
        assert done.stdout.split() == verdicts, done.stderr
