"""On random policies, the analyses find exactly what trying every request finds."""
import re
from collections import Counter

import pytest
from finite_universe import any_rule, policy_text, verdicts
from random_rules import Writer
from reports import SEEDS, analyse, lines_of, pasted_verdicts, violates, warned

DECLARATIONS = "pred Trained(Subject), Banned(Subject);\n"


def colliding_lines(rules, words):
    everything = words.universe.all
    free = words.possible & ~any_rule(rules, "always forbid", everything)[1]
    applies = [rule.holds(everything)[0] & free for rule in rules]
    return {(f + 1, p + 1) for f, forbid in enumerate(rules) for p, permit in enumerate(rules)
            if (forbid.effect, permit.effect) == ("forbid", "permit") and applies[f] & applies[p]}


def assert_idle_rules_agree(report, rules, words):
    everything = words.universe.all
    holds = [[level & words.possible for level in rule.holds(everything)] for rule in rules]
    never = {warning["line"] for warning in warned(report, "never-applies")
             if "can never" in warning["message"]}
    assert never == {line for line, (_, maybe) in enumerate(holds, 1) if not maybe}
    assert {warning["line"] for warning in warned(report, "only-errors")} == {
        line for line, (sure, maybe) in enumerate(holds, 1) if maybe and not sure}
    for warning in warned(report, "covered"):
        wider = int(re.search(r"li:(\d+)", warning["message"])[1])
        assert not holds[warning["line"] - 1][0] & ~holds[wider - 1][0]
    idle = {warning["line"] for warning in report["warnings"]
            if warning["code"] in ("covered", "never-applies", "only-errors", "expired")}
    for line, rule in enumerate(rules):
        for earlier in range(line):
            if rules[earlier].effect == rule.effect and not any(
                    own & ~wider for own, wider in zip(holds[line], holds[earlier])):
                assert line + 1 in idle


def test_check_finds_each_collision_and_no_other(tmp_path):
    statuses = Counter()
    for seed in range(SEEDS):
        writer = Writer(seed)
        rules = writer.policy()
        text = policy_text(rules) + DECLARATIONS
        print(f"seed {seed}\n{text}")
        report = analyse(tmp_path, "check", text)
        conflicts = [finding for finding in report["findings"] if finding["kind"] == "conflict"]
        expected = colliding_lines(rules, writer.words)
        assert report["complete"]
        assert sorted(map(lines_of, conflicts)) == sorted(expected)
        assert set(pasted_verdicts(tmp_path, conflicts)) <= {("conflict",)}
        assert report["status"] == bool(expected)
        assert_idle_rules_agree(report, rules, writer.words)
        statuses[report["status"]] += 1
    assert min(statuses[0], statuses[1]) > SEEDS / 5


@pytest.mark.parametrize("command, key, matters", [("diff", "differences", str.__ne__),
                                                   ("comply", "violations", violates)])
def test_comparison_finds_each_change_of_verdict_and_no_other(tmp_path, command, key, matters):
    statuses = Counter()
    for seed in range(SEEDS):
        writer = Writer(seed + SEEDS * len(command))
        old = writer.policy()
        new = writer.edited(old)
        texts = [policy_text(rules) + DECLARATIONS for rules in (old, new)]
        print(f"seed {seed}", *texts, sep="\n")
        before, after = (verdicts(rules, writer.words.universe.all) for rules in (old, new))
        expected = {(first, second) for first in before for second in after
                    if matters(first, second)
                    and before[first] & after[second] & writer.words.possible}
        report = analyse(tmp_path, command, *texts)
        assert report["complete"]
        found = pasted_verdicts(tmp_path, report[key])
        assert expected <= set(found)
        # The universe has no credential that contradicts the policy, so it lacks those changes.
        assert all("'not Trained(bo)'" in finding["example"]["queries"][0]["command"]
                   for finding, change in zip(report[key], found) if change not in expected)
        assert report["status"] == bool(found)
        statuses[report["status"]] += 1
    assert min(statuses[0], statuses[1]) > SEEDS / 5
