"""On the oracle's richer policies, whatever the evaluator shows the analysis must not deny."""
import dataclasses
import random
from collections import Counter

from reports import SEEDS

from tests.oracle import differential, logic_policies, machines, site_policies
from tests.support.command import lithium_json

ZONE = ("--zone", machines.ZONE.key)


def assert_conflicts_are_admitted(policy, verdicts):
    report = lithium_json("check", "-p", policy, *ZONE)
    assert "conflict" not in verdicts or report["findings"] or report["undecided"]


def test_policies_of_a_site(tmp_path):
    tally = Counter()
    for seed in range(SEEDS // 4):
        print("seed", seed)
        draw = random.Random(seed)
        policies = site_policies.Generator(draw).policies(8)
        old = site_policies.save(policies, tmp_path).rename(tmp_path / "old.li")
        main = policies[site_policies.MAIN]
        main.pop(draw.randrange(len(main) - 12, len(main)))
        new = site_policies.save(policies, tmp_path)
        machine = dataclasses.replace(machines.random_machine(draw),
                                      groups=frozenset(machines.GROUPS))
        requests = [machines.random_request(draw) for _ in range(500)]
        before, after = (machines.judge(policy, machine, requests) for policy in (old, new))

        report = lithium_json("diff", old, new, *ZONE)
        found = {tuple(query["verdict"] for query in difference["example"]["queries"])
                 for difference in report["differences"]}
        seen = {(a, b) for a, b in zip(before, after) if a != b}
        assert seen <= found or report["undecided"]
        assert_conflicts_are_admitted(old, before)
        tally.update(decided=report["equivalent"] is not None, seen=bool(seen),
                     complete=report["complete"])
    print(tally)
    assert tally["seen"] > SEEDS / 12 and tally["decided"] > SEEDS / 5


def test_policies_of_open_predicates_functions_and_equality(tmp_path):
    tally = Counter()
    old, new = tmp_path / "old.li", tmp_path / "new.li"
    for seed in range(SEEDS // 8):
        print("seed", seed)
        case = logic_policies.Generator(seed).case()
        old.write_text(case.policy())
        new.write_text(dataclasses.replace(case, statements=case.statements[::-1]).policy())
        assert lithium_json("diff", old, new)["equivalent"]

        new.write_text(dataclasses.replace(case, statements=case.statements[1:]).policy())
        before, after = (differential.ask(policy, case.requests) for policy in (old, new))
        report = lithium_json("diff", old, new)
        found = {tuple(query["verdict"] for query in difference["example"]["queries"])
                 for difference in report["differences"]}
        equivalent = report["equivalent"]
        assert {(a, b) for a, b in zip(before, after) if a != b} <= found or not report["complete"]
        assert_conflicts_are_admitted(old, before)
        tally[equivalent] += 1
    print(tally)
    assert tally[False] > SEEDS / 50 and tally[True]
