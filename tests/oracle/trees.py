"""Statements as trees, and their text. A constant is a str, an int or a datetime."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


@dataclass(frozen=True)
class Variable:
    name: str  # one that begins with "_" occurs once, and is written "_"
    sort: str


@dataclass(frozen=True, init=False)
class Node:
    """A function, action, predicate, built-in or connective, with its arguments."""

    symbol: str
    arguments: tuple[Any, ...]

    def __init__(self, symbol: str, *arguments: Any) -> None:
        object.__setattr__(self, "symbol", symbol)
        object.__setattr__(self, "arguments", arguments)


@dataclass(frozen=True)
class Statement:
    """A policy has the head permitted(...), under `not` for a forbid."""

    head: Node
    condition: Node | None = None
    always: bool = False


def negation(node: Node) -> Node:
    return node.arguments[0] if node.symbol == "not" else Node("not", node)


def atom_of(literal: Node) -> Node:
    return literal.arguments[0] if literal.symbol == "not" else literal


def joined(connective: str, parts: Sequence[Node]) -> Node | None:
    return Node(connective, *parts) if len(parts) > 1 else next(iter(parts), None)


def walk(tree: Any) -> Iterator[Any]:
    yield tree
    if isinstance(tree, Statement):
        yield from walk(tree.head)
        yield from walk(tree.condition)
    elif isinstance(tree, Node):
        for argument in tree.arguments:
            yield from walk(argument)


def variables(tree: Any) -> list[Variable]:
    return list(dict.fromkeys(part for part in walk(tree) if isinstance(part, Variable)))


def substitute(tree: Any, terms: dict[Variable, Any]) -> Any:
    if isinstance(tree, Node):
        return Node(tree.symbol, *(substitute(argument, terms) for argument in tree.arguments))
    return terms.get(tree, tree)


def text(tree: Any) -> str:
    match tree:
        case Statement():
            return _head_text(tree) + _guard_text(tree.condition) + ";"
        case Variable(name):
            return "_" if name.startswith("_") else "?" + name
        case str():
            return tree if re.fullmatch(r"[a-z]\w*", tree) else f'"{tree}"'
        case datetime():
            return tree.strftime("%Y-%m-%dT%H:%M")
        case Node("not", (operand,)):
            return "not " + text(operand)
        case Node("and" | "or", operands):
            return "(" + f" {tree.symbol} ".join(map(text, operands)) + ")"
        case Node("in", (term, *constants)):
            return f"{text(term)} in [{', '.join(map(text, constants))}]"
        case Node("chain", (low, lower, middle, higher, high)):
            return f"{text(low)} {lower} {text(middle)} {higher} {text(high)}"
        case Node("days_before", (term, days)):
            return f"{text(term)} - {days}d"
        case Node(symbol, (left, right)) if symbol in COMPARISONS:
            return f"{text(left)} {symbol} {text(right)}"
        case Node(symbol, arguments):
            return f"{symbol}({', '.join(map(text, arguments))})" if arguments else symbol
    return str(tree)


def _head_text(statement: Statement) -> str:
    atom = atom_of(statement.head)
    if atom.symbol != "permitted":
        return text(statement.head)
    effect = "permit" if atom is statement.head else "forbid"
    return " ".join(["always"] * statement.always + [effect, *map(text, atom.arguments)])


def _guard_text(condition: Node | None) -> str:
    match condition:
        case None:
            return ""
        case Node("and", (first, Node("not", (exception,)))):
            return f" if {text(first)} unless {text(exception)}"
    return " if " + text(condition)


def lines(statements: Sequence[Statement]) -> str:
    return "".join(text(statement) + "\n" for statement in statements)


def minimise(statements: Sequence[Statement],
             still_fails: Callable[[list[Statement]], Any]) -> list[Statement]:
    """Drops each statement that the failure does not need."""
    kept = list(statements)
    for index in reversed(range(len(kept))):
        if still_fails(fewer := kept[:index] + kept[index + 1:]):
            kept = fewer
    return kept
