"""The engine against the naive reference, on random policies in an administrator's style."""

import dataclasses
import os
import random
import re
from collections import Counter

import pytest

from tests.oracle.machines import (ACTIONS, judge, random_machine, random_request, with_failures,
                                   with_outage)
from tests.oracle.reference import Facts, Failed, Reference
from tests.oracle.site_policies import MAIN, TEAM, Generator, save
from tests.oracle.trees import Node, lines, minimise, walk
from tests.support.paths import REPOSITORY

SCALE = int(os.environ.get("LITHIUM_ORACLE_SCALE", 1))  # for a longer run
SIZES = [pytest.param(8, range(100 * SCALE), id="small"),
         pytest.param(80, range(20 * SCALE), id="indexed")]


class Trial:
    def __init__(self, seed, rules, folder, **style):
        self.seed, self.folder = seed, folder
        self.draw = random.Random(f"{seed} {rules}")
        self.policies = Generator(self.draw, **style).policies(rules)
        self.machine = random_machine(self.draw)
        self.requests = [random_request(self.draw) for _ in range(30)]

    def engine(self, machine, requests=None):
        return judge(save(self.policies, self.folder), machine, requests or self.requests)

    def reference(self, machine, **reading):
        return [Reference(self.policies, MAIN, Facts(machine, request, **reading)).verdict()
                for request in self.requests]

    def require(self, holds, machine, observe):
        """`observe` gives rows of verdicts. A failure is shown with the fewest statements."""
        rows = observe()
        for index, request in enumerate(self.requests):
            if holds(*rows[index]):
                continue
            for name in (MAIN, TEAM):
                def still_fails(statements):
                    self.policies[name] = statements
                    return statements and observe()[index] == rows[index]
                self.policies[name] = minimise(self.policies[name], still_fails)
            pytest.fail(f"seed {self.seed}: {rows[index]}\n{lines(self.policies[MAIN])}"
                        f"{TEAM}:\n{lines(self.policies[TEAM])}{request}\n{machine}", pytrace=False)
        return rows


def test_the_generator_uses_every_builtin_and_action(tmp_path):
    table = (REPOSITORY / "engine/builtins/table.h").read_text()
    builtins = set(re.findall(r'X\(\w+, +"(.+?)"', table))
    used = Counter(part.symbol for seed in range(100)
                   for statement in Trial(seed, 8, tmp_path).policies[MAIN]
                   for part in walk(statement) if isinstance(part, Node))
    used["+"] = used["days_before"]
    assert len(builtins) == table.count(" X(") - table.count("X(identifier")
    assert [name for name in sorted(builtins | set(ACTIONS)) if used[name] < 3] == []


@pytest.mark.parametrize("rules, seeds", SIZES)
def test_verdicts_are_the_references(rules, seeds, tmp_path):
    seen = Counter()
    for seed in seeds:
        trial = Trial(seed, rules, tmp_path)
        machine = trial.machine
        seen.update(verdict for verdict, _ in trial.require(
            lambda engine, reference: engine == reference, machine,
            lambda: list(zip(trial.engine(machine), trial.reference(machine)))))
    assert len(seen) == 5 and min(seen.values()) > seen.total() / 100, seen


@pytest.mark.parametrize("rules, seeds", SIZES)
def test_a_failed_lookup_gives_an_error_only_where_it_matters(rules, seeds, tmp_path):
    def holds(engine, healthy, *references):
        return engine in (*references, healthy)  # it may have had no need of the lookup

    errors = 0
    for seed in seeds:
        trial = Trial(seed, rules, tmp_path)
        broken = with_failures(trial.machine, trial.draw)
        rows = trial.require(holds, broken, lambda: list(zip(
            trial.engine(broken), trial.engine(trial.machine),
            trial.reference(broken), trial.reference(broken, broken_group=Failed))))
        errors += sum(engine == "error" != healthy for engine, healthy, *_ in rows)
    assert errors > len(seeds) / 2


@pytest.mark.parametrize("rules, seeds", SIZES)
def test_what_cannot_be_established_never_turns_a_refusal_into_a_grant(rules, seeds, tmp_path):
    lost_grants = 0
    for seed in seeds:
        trial = Trial(seed, rules, tmp_path, names_its_groups=True)
        broken = with_outage(trial.machine, trial.draw)
        if seed % 2:
            broken = with_failures(broken, trial.draw)
        vaguer = [dataclasses.replace(request, **{trial.draw.choice(("address", "name")): None})
                  if request.address and request.name else request for request in trial.requests]
        rows = trial.require(
            lambda impaired, healthy: impaired != "permitted" or healthy == "permitted", broken,
            lambda: list(zip(trial.engine(broken, vaguer), trial.engine(trial.machine))))
        lost_grants += sum(impaired != healthy == "permitted" for impaired, healthy in rows)
    assert lost_grants > len(seeds) / 4


@pytest.mark.parametrize("rules, seeds", SIZES)
def test_the_order_of_statements_never_matters(rules, seeds, tmp_path):
    for seed in seeds:
        trial = Trial(seed, rules, tmp_path)
        machine = with_failures(trial.machine, trial.draw) if seed % 2 else trial.machine

        def in_both_orders():
            shuffled = {name: random.Random(seed).sample(statements, len(statements))
                        for name, statements in trial.policies.items()}
            return list(zip(trial.engine(machine),
                            judge(save(shuffled, tmp_path), machine, trial.requests)))

        trial.require(lambda first, second: first == second, machine, in_both_orders)
