"""Asks the E prover about the policies of logic_policies, in TPTP that is written here."""

import itertools
import re
import subprocess
from collections.abc import Iterator, Sequence
from typing import Any

from tests.oracle.logic_policies import (ACTIONS, ALIASES, FUNCTIONS, NAMES, PREDICATES, compares)
from tests.oracle.trees import Node, Statement, Variable, variables

# Limits on work rather than on time, so that a busy machine gives the same answers.
EPROVER = ["eprover", "--auto", "--silent", "--processed-clauses-limit=1500",
           "--total-clause-set-limit=8000", "--cpu-limit=30"]

# A request may bring any name, so there are always more than the policy mentions.
STRANGERS = {sort: [f"{sort.lower()}{number}" for number in range(2)] for sort in NAMES}


def szs_status(problem: str) -> str:
    done = subprocess.run(EPROVER, input=problem, capture_output=True, text=True, timeout=600)
    status = re.search(r"SZS status (\w+)", done.stdout)
    assert status, f"{done.stdout}{done.stderr}\n{problem}"
    return status[1]


def formula(tree: Any) -> str:
    match tree:
        case Statement(head, condition):
            body = f"({formula(condition)} => {formula(head)})" if condition else formula(head)
            bound = ", ".join(f"{formula(v)}: {v.sort.lower()}" for v in variables(tree))
            return f"![{bound}]: {body}" if bound else body
        case Variable(name):
            return "V" + name
        case Node("not", (operand,)):
            return f"~({formula(operand)})"
        case Node("in", (term, *constants)):
            return formula(Node("or", *(Node("=", term, constant) for constant in constants)))
        case Node("and" | "or" | "=" | "!=", operands):
            operator = {"and": "&", "or": "|"}.get(tree.symbol, tree.symbol)
            return "(" + f" {operator} ".join(map(formula, operands)) + ")"
        case Node(symbol, arguments):
            return symbol.lower() + (f"({', '.join(map(formula, arguments))})" if arguments else "")
    return tree


def _types() -> Iterator[str]:
    symbols = {"permitted": (("Subject", "Action"), "$o"), **FUNCTIONS}
    symbols |= {name: (sorts, "$o") for name, sorts in PREDICATES.items()}
    symbols |= {name: (sorts, "Action") for name, sorts in ACTIONS.items()}
    symbols |= {name: ((), sort) for sort in NAMES for name in _names(sort)}
    yield from (f"{sort}: $tType" for sort in ("subject", "item", "action"))
    for name, (sorts, result) in symbols.items():
        domain = f"({' * '.join(sorts)}) > " if sorts else ""
        yield f"{name}: {domain}{result}".lower()


def _names(sort: str) -> list[str]:
    return [*NAMES[sort], *STRANGERS[sort], *(name for name in ALIASES if ALIASES[name] == sort)]


def _distinctness(statements: Sequence[Statement]) -> Iterator[Statement]:
    """Terms are distinct unless the equality facts make them the same."""
    same: dict[Any, Any] = {}

    def root(term: Any) -> Any:
        return root(same[term]) if term in same else term

    for statement in statements:
        if statement.head.symbol == "=":
            name, other = sorted(map(root, statement.head.arguments),
                                 key=lambda term: isinstance(term, Node))
            same[name] = other

    def generic(function: str, prefix: str) -> Node:
        return Node(function, *(Variable(f"{prefix}{function}{place}", sort)
                                for place, sort in enumerate(FUNCTIONS[function][0])))

    for sort in NAMES:
        terms = [name for name in _names(sort) if name not in same]
        terms += [generic(name, "a") for name in FUNCTIONS if FUNCTIONS[name][1] == sort]
        yield from (Statement(Node("!=", *pair)) for pair in itertools.combinations(terms, 2))
    for function in FUNCTIONS:
        left, right = generic(function, "a"), generic(function, "b")
        for pair in zip(left.arguments, right.arguments):
            yield Statement(Node("=", *pair), Node("=", left, right))


class Theory:
    def __init__(self, statements: Sequence[Statement]) -> None:
        axioms = [*statements, *(_distinctness(statements) if compares(list(statements)) else ())]
        self.text = "".join([f"tff(t, type, {line}).\n" for line in _types()]
                            + [f"tff(a, axiom, {formula(axiom)}).\n" for axiom in axioms])

    def allows(self, *assumptions: Node) -> bool | None:
        """Whether some model satisfies the assumptions too; None where E cannot tell."""
        assumed = "".join(f"tff(h, axiom, {formula(node)}).\n" for node in assumptions)
        return {"Satisfiable": True, "Unsatisfiable": False}.get(szs_status(self.text + assumed))
