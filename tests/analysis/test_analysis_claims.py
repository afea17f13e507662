"""For each claim that the analyses make of random policies, the evaluator seeks a counterexample.

LITHIUM_ANALYSIS_SEEDS=10000 tries that many pairs of policies, from LITHIUM_ANALYSIS_FIRST_SEED.
"""
import json
import os
import re
from collections import Counter
from pathlib import Path

from reports import SEEDS, analyse, violates
from rich_rules import FOLLOWED, Author, text_of

from tests.support.command import lithium

FIRST_SEED = int(os.environ.get("LITHIUM_ANALYSIS_FIRST_SEED", 0))
REQUESTS = 150


def verdicts(folder, statements, requests):
    """One run judges them all: each is expected to be unregulated, and the rest are reported."""
    (folder / "judged.li").write_text(
        "".join(f"expect unregulated {request};\n" for request in requests) + text_of(statements))
    done = lithium("test", "--json", "--zone", "UTC", "-p", "judged.li", cwd=folder)
    found = {result["line"]: result["verdict"] for result in json.loads(done.stdout)["expectations"]}
    assert len(found) == len(requests), done.stderr
    return [found[line] for line in range(1, len(requests) + 1)]


def check_comparisons(folder, pair, requests, before, tally, with_comply):
    after = verdicts(folder, pair[1], requests)
    seen = {(a, b): request for a, b, request in zip(before, after, requests) if a != b}
    for command, key, claim in [("diff", "differences", "equivalent"),
                                ("comply", "violations", "compliant")][:1 + with_comply]:
        report = analyse(folder, command, *map(text_of, pair))
        found = {tuple(query["verdict"] for query in finding["example"]["queries"])
                 for finding in report[key]}
        missed = {change: request for change, request in seen.items()
                  if change not in found and (command == "diff" or violates(*change))}
        assert not (missed and report["complete"]), f"{command} missed {missed}"
        assert all(", because " in finding["message"] for finding in report["undecided"])
        tally.update({command: 1, f"{command} complete": report["complete"],
                      claim: report[claim] is True})
        tally.update(finding["message"].split(", because ")[1] for finding in report["undecided"][:1])


def check_findings(folder, statements, requests, before, tally):
    """`check` leaves aside credentials that go against the policy's own facts and rules."""
    has_rules_for_credentials = any(re.match(r"(not )?[ABC]\(|const", statement.text)
                                    for statement in statements)
    fair = [i for i, request in enumerate(requests)
            if not (has_rules_for_credentials and "fact" in request)]
    report = analyse(folder, "check", text_of(statements))
    if report["status"] == 0:
        tally["clean"] += 1
        assert not [requests[i] for i in fair if before[i] == "conflict"], "called clean"
    for warning in report["warnings"]:
        if warning["code"] in ("covered", "never-applies"):
            tally[warning["code"]] += 1
            rest = statements[:warning["line"] - 1] + statements[warning["line"]:]
            after = verdicts(folder, rest, requests)
            assert not [requests[i] for i in fair if before[i] != after[i]], warning["message"]


def try_seed(folder, seed, tally):
    author = Author(seed)
    pair = author.pair()
    requests = author.requests(pair[0], REQUESTS)
    try:
        before = verdicts(folder, pair[0], requests)
        check_comparisons(folder, pair, requests, before, tally, with_comply=seed % 4 == 0)
        check_findings(folder, pair[0], requests, before, tally)
    except AssertionError as failure:
        failure.add_note("\n".join([f"seed {seed}", *map(text_of, pair)]))
        raise


def test_no_claim_has_a_counterexample(tmp_path):
    (tmp_path / "followed.base").write_text(FOLLOWED)
    tally = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + SEEDS):
        try_seed(tmp_path, seed, tally)
    print(tally)
    assert tally["diff complete"] > 0.9 * SEEDS
    assert all(tally[claim] > SEEDS / 50
               for claim in ("equivalent", "compliant", "clean", "covered", "never-applies"))


def test_the_random_policies_use_every_builtin():
    engine = Path(__file__).parents[2] / "engine" / "builtins"
    builtins = re.findall(r'^ +X\(\w+, +"([^"]+)"', (engine / "table.h").read_text(), re.MULTILINE)
    assert len(builtins) > 30
    text = "".join(statement.text for seed in range(200) for statement in Author(seed).pair()[0])
    words = set(re.findall(r"(?<![?\w])\w+|[!<>]?=|[<>+]", re.sub('"[^"]*"', "", text)))
    assert {*builtins, "permitted", "in", "const", "append", "grant"} - words == set()
