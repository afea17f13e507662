"""Random policies over open predicates, functions and equality.

Statements drawn freely nearly always contradict each other or prove nothing. So a small model is
drawn first, and most statements are kept only if they hold in it, and not for want of a case.
"""

import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tests.oracle.trees import (Node, Statement, Variable, atom_of, joined, lines, negation,
                                substitute, text, variables, walk)

NAMES = {"Subject": ("ann", "bob", "cy", "dee"), "Item": ("map", "key")}
ALIASES = {"ms_a": "Subject", "chart": "Item"}
PREDICATES = {"Staff": ("Subject",), "Adult": ("Subject",), "Paid": ("Subject",),
              "Rare": ("Item",), "Holiday": (),
              "Knows": ("Subject", "Subject"), "Owns": ("Subject", "Item")}
FUNCTIONS = {"boss": (("Subject",), "Subject"), "maker": (("Item",), "Subject"),
             "gift": (("Subject", "Subject"), "Item")}
ACTIONS = {"sing": (), "nap": (), "use": ("Item",), "meet": ("Subject",)}
FEATURES = ("functions", "equalities", "comparisons", "rules", "permissions", "or", "credentials",
            "one sign")
VARIABLES = {"Subject": "xxxyz", "Item": "iij"}


def _signature(name: str, sorts: tuple[str, ...]) -> str:
    return f"{name}({', '.join(sorts)})" if sorts else name


DECLARATIONS = "".join(
    ["sort Item;\n"]
    + [f"const {', '.join(names)}: {sort};\n" for sort, names in NAMES.items()]
    + [f"const {name}: {sort};\n" for name, sort in ALIASES.items()]
    + [f"pred {_signature(name, sorts)};\n" for name, sorts in PREDICATES.items()]
    + [f"func {_signature(name, sorts)}: {to};\n" for name, (sorts, to) in FUNCTIONS.items()]
    + [f"action {_signature(name, sorts)};\n" for name, sorts in ACTIONS.items()])


@dataclass(frozen=True)
class Case:
    statements: list[Statement]
    credentials: list[Statement]
    requests: list[Node]  # permitted(subject, action)

    def policy(self) -> str:
        return DECLARATIONS + lines(self.statements)

    def flags(self) -> list[str]:
        return [word for fact in self.credentials for word in ("--fact", text(fact.head))]


class Model:
    """Its elements are the NAMES. Each value is drawn when it is first needed."""

    def __init__(self, draw: random.Random) -> None:
        self.draw = draw
        self.values: dict[Any, Any] = {
            alias: draw.choice(NAMES[sort]) for alias, sort in ALIASES.items()}

    def value(self, tree: Any, binding: dict[Variable, str]) -> Any:
        if isinstance(tree, Variable):
            return binding[tree]
        if isinstance(tree, str):
            return self.values.get(tree, tree)
        if tree.symbol in ("and", "or"):
            combine = all if tree.symbol == "and" else any
            return combine(self.value(operand, binding) for operand in tree.arguments)
        key = (tree.symbol, *(self.value(argument, binding) for argument in tree.arguments))
        match key:
            case ("not", truth):
                return not truth
            case ("=" | "!=" | "in", left, *right):
                return (left in right) != (tree.symbol == "!=")
        if tree.symbol in ACTIONS:
            return key
        if key not in self.values:
            self.values[key] = self.draw.choice(
                NAMES[FUNCTIONS[tree.symbol][1]] if tree.symbol in FUNCTIONS else (False, True))
        return self.values[key]

    def bears_out(self, statement: Statement) -> bool:
        applies = False
        unbound = variables(statement)
        for names in itertools.product(*(NAMES[variable.sort] for variable in unbound)):
            binding = dict(zip(unbound, names))
            if not statement.condition or self.value(statement.condition, binding):
                if not self.value(statement.head, binding):
                    return False
                applies = True
        return applies


class Generator:
    def __init__(self, seed: int) -> None:
        self.draw = random.Random(seed)
        self.model = Model(self.draw)
        self.features = {feature for feature in FEATURES if self.chance(0.45)}
        self.predicates = self.draw.sample(list(PREDICATES), self.draw.randint(3, 6))
        self.actions = self.draw.sample(list(ACTIONS), self.draw.choice((2, 3)))
        self.wildcards = itertools.count()

    def chance(self, probability: float, feature: str = "") -> bool:
        return (not feature or feature in self.features) and self.draw.random() < probability

    def term(self, sort: str, ground: bool = False, depth: int = 2) -> Any:
        if depth and self.chance(0.12, "functions"):
            name = self.draw.choice([name for name, (_, to) in FUNCTIONS.items() if to == sort])
            return Node(name, *(self.term(of, ground, depth - 1) for of in FUNCTIONS[name][0]))
        if ground or self.chance(0.15):
            aliases = [name for name in ALIASES if ALIASES[name] == sort]
            return self.draw.choice(aliases if self.chance(0.2, "equalities") else NAMES[sort])
        if self.chance(0.05):
            return Variable(f"_{next(self.wildcards)}", sort)
        return Variable(self.draw.choice(VARIABLES[sort]), sort)

    def fact(self, ground: bool = False) -> Node:
        name = self.draw.choice(self.predicates)
        return Node(name, *(self.term(sort, ground) for sort in PREDICATES[name]))

    def permission(self, ground: bool = False) -> Node:
        name = self.draw.choice(self.actions)
        action = Node(name, *(self.term(sort, ground) for sort in ACTIONS[name]))
        return Node("permitted", self.term("Subject", ground), action)

    def signed(self, atom: Node, negative: float = 0.5) -> Node:
        return negation(atom) if self.chance(negative) else atom

    def condition(self, of_policy: bool, depth: int = 2) -> Node:
        if depth and self.chance(0.2, "or"):
            parts = [self.condition(of_policy, depth - 1) for _ in range(2)]
            return self.signed(Node("or" if depth == 2 else "and", *parts), 0.1)
        if of_policy and self.chance(0.25, "permissions"):
            return self.signed(self.permission(), 0.35)
        atom = self.fact()
        if "one sign" in self.features:  # few literals are then bipolar
            return negation(atom) if atom.symbol == self.predicates[0] else atom
        return self.signed(atom, 0.35)

    def comparison(self, bound: list[Variable]) -> Node:
        left = self.draw.choice(bound)
        constants = [self.term(left.sort, ground=True, depth=depth) for depth in (0, 0, 1)]
        if self.chance(0.2):
            return self.signed(Node("in", left, *constants[:2]))
        others = [other for other in bound if other.sort == left.sort and other != left]
        return Node(self.draw.choice(("=", "!=", "!=")), left,
                    self.draw.choice(others + constants[2:]))

    def rule(self, is_policy: bool) -> Statement:
        head = self.signed(self.permission() if is_policy else self.fact())
        parts = [self.condition(is_policy) for _ in range(self.draw.choice((0, 1, 1, 1, 2, 2, 3)))]
        binders = [part for part in parts if part.symbol not in ("not", "or")] + [head] * is_policy
        bound = [variable for variable in variables(Node("and", *binders))
                 if not variable.name.startswith("_")]
        if bound and self.chance(0.35, "comparisons"):
            parts.append(self.comparison(bound))
        return Statement(head, joined("and", parts))

    def true_rule(self, is_policy: bool) -> Statement:
        while True:
            rule = self.rule(is_policy)
            is_general = variables(rule) or self.chance(0.15)
            if is_general and len(variables(rule)) <= 3 and self.model.bears_out(rule):
                return rule

    def true_fact(self) -> Statement:
        atom = self.fact(ground=True)
        return Statement(atom if self.model.value(atom, {}) else negation(atom))

    def equalities(self) -> list[Statement]:
        """Equality-safe: a name is the boss only of a later one, and of no more than one."""
        if "equalities" not in self.features:
            return []
        facts = [(alias, self.model.value(alias, {})) for alias in ALIASES]
        for name, later in itertools.pairwise(NAMES["Subject"]):
            if self.chance(0.4, "functions"):
                self.model.values["boss", later] = name
                facts.append((name, Node("boss", later)))
        return [Statement(Node("=", *self.draw.sample(sides, 2))) for sides in facts]

    def requests_near(self, policy: Statement) -> Iterator[Node]:
        """Instances of its head: mostly those whose condition holds in the model."""
        for _ in range(20):
            terms = {variable: self.term(variable.sort, True) for variable in variables(policy)}
            binding = {variable: self.model.value(terms[variable], {}) for variable in terms}
            if self.model.value(policy.condition or Node("and"), binding) or self.chance(0.05):
                yield substitute(atom_of(policy.head), terms)

    def case(self) -> Case:
        facts = self.equalities()
        facts += [self.true_fact() for _ in range(self.draw.randint(8, 45))]
        rules = [self.true_rule(True) for _ in range(self.draw.randint(5, 18))]
        if "rules" in self.features:
            rules += [self.true_rule(False) for _ in range(self.draw.randint(1, 4))]
        if self.chance(0.15):
            rules.append(self.rule(self.chance(0.5)))
        facts = list(dict.fromkeys(facts))
        self.draw.shuffle(facts)
        shown = 3 if "credentials" in self.features else 0
        statements = rules + facts[shown:]
        self.draw.shuffle(statements)
        requests = [request for rule in rules if atom_of(rule.head).symbol == "permitted"
                    for request in self.requests_near(rule)]
        requests += [self.permission(ground=True) for _ in range(4)]
        return Case(statements, facts[:shown], list(dict.fromkeys(requests)))


def compares(statements: list[Statement]) -> bool:
    return any(isinstance(part, Node) and part.symbol in ("=", "!=", "in")
               for statement in statements for part in walk(statement.condition))
