"""Every request of a finite universe at once: a set of requests is the bits of one integer."""
import itertools
import math
from dataclasses import dataclass
from typing import Any, Callable


class Universe:
    def __init__(self, **dimensions: list[Any]) -> None:
        self.size = math.prod(map(len, dimensions.values()))
        self.all = (1 << self.size) - 1
        self.slices: dict[str, list[tuple[Any, int]]] = {}
        stride = 1
        for name, values in dimensions.items():
            period = stride * len(values)
            first = int(("0" * (period - stride) + "1" * stride) * (self.size // period), 2)
            self.slices[name] = [(value, first << i * stride) for i, value in enumerate(values)]
            stride = period

    def where(self, test: Callable[..., Any]) -> int:
        """The requests that pass `test`, whose parameters are named after dimensions."""
        names = test.__code__.co_varnames[:test.__code__.co_argcount]
        found = 0
        for outer in itertools.product(*(self.slices[name] for name in names[:-1])):
            part = 0
            for value, requests in self.slices[names[-1]]:
                if test(*(value for value, _ in outer), value):
                    part |= requests
            for _, requests in outer:
                part &= requests
            found |= part
        return found


@dataclass(frozen=True)
class Condition:
    """An atom, or `not`, `and`, `or` or a closed predicate over others."""
    text: str
    true: int = 0
    unsure: int = 0
    operator: str = ""
    parts: tuple["Condition", ...] = ()
    needs: tuple[str, ...] = ()  # statements that the policy must have

    def holds(self, everything: int, denying: bool) -> tuple[int, int]:
        """Where it surely holds, and where it may."""
        if not self.operator:
            return self.true, self.true | (self.unsure if denying else 0)
        if self.operator == "not":
            sure, maybe = self.parts[0].holds(everything, not denying)
            return everything ^ maybe, everything ^ sure
        (sure, maybe), *others = (part.holds(everything, denying) for part in self.parts)
        for other_sure, other_maybe in others:
            sure = sure & other_sure if self.operator == "and" else sure | other_sure
            maybe = maybe & other_maybe if self.operator == "and" else maybe | other_maybe
        return sure, maybe

    def statements(self) -> set[str]:
        return set(self.needs).union(*(part.statements() for part in self.parts))


def negation(part: Condition) -> Condition:
    return Condition(f"not ({part.text})", operator="not", parts=(part,))


def junction(operator: str, *parts: Condition) -> Condition:
    text = f" {operator} ".join(f"({part.text})" for part in parts)
    return Condition(text, operator=operator, parts=parts)


@dataclass(frozen=True)
class Rule:
    effect: str
    head: Condition
    condition: Condition

    def holds(self, everything: int) -> tuple[int, int]:
        sure, maybe = self.condition.holds(everything, self.effect != "permit")
        return sure & self.head.true, maybe & self.head.true


def policy_text(rules: list[Rule]) -> str:
    """The rules come first, one a line."""
    needs = set().union(*(rule.condition.statements() for rule in rules))
    lines = [f"{rule.effect} {rule.head.text} if {rule.condition.text};" for rule in rules]
    return "\n".join(lines + sorted(needs)) + "\n"


def any_rule(rules: list[Rule], effect: str, everything: int) -> tuple[int, int]:
    sure = maybe = 0
    for rule in rules:
        if rule.effect == effect:
            rule_sure, rule_maybe = rule.holds(everything)
            sure, maybe = sure | rule_sure, maybe | rule_maybe
    return sure, maybe


def verdicts(rules: list[Rule], everything: int) -> dict[str, int]:
    permit, may_permit = any_rule(rules, "permit", everything)
    forbid, may_forbid = any_rule(rules, "forbid", everything)
    always, may_always = any_rule(rules, "always forbid", everything)
    result, left = {}, everything
    for verdict, requests in [("conflict", permit & forbid & ~may_always),
                              ("forbidden", always | forbid),
                              ("error", may_always | may_forbid | may_permit & ~permit),
                              ("permitted", permit), ("unregulated", everything)]:
        result[verdict] = requests & left
        left &= ~requests
    return result
