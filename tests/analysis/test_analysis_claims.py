"""For each claim that the analyses make of random policies, the evaluator seeks a counterexample.

LITHIUM_ANALYSIS_SEEDS=10000 tries that many pairs of policies, from LITHIUM_ANALYSIS_FIRST_SEED.
"""
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

from reports import SEEDS, analyse, violates
from rich_rules import FOLLOWED, Author, Statement, text_of

from tests.support.paths import BUILD

FIRST_SEED = int(os.environ.get("LITHIUM_ANALYSIS_FIRST_SEED", 0))
REQUESTS = 150


def verdicts(folder, policies, requests):
    """For each request, the verdict of each policy."""
    names = [f"judged{number}.li" for number in range(len(policies))]
    for name, statements in zip(names, policies):
        (folder / name).write_text(text_of(statements))
    done = subprocess.run([BUILD / "tests/analysis/verdicts", *names], input="".join(requests),
                          cwd=folder, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    return [tuple(line.split()) for line in done.stdout.splitlines()]


def check_comparisons(folder, pair, requests, judged, tally, with_comply):
    seen = {change: request for change, request in zip(judged, requests) if change[0] != change[1]}
    for command, key, claim in [("diff", "differences", "equivalent"),
                                ("comply", "violations", "compliant")][:1 + with_comply]:
        report = analyse(folder, command, *map(text_of, pair))
        found = {tuple(query["verdict"] for query in finding["example"]["queries"])
                 for finding in report[key]}
        missed = {change: request for change, request in seen.items()
                  if change not in found and (command == "diff" or violates(*change))}
        assert not (missed and report["complete"]), f"{command} missed {missed}"
        reasons = [finding["message"].split(", because ")[-1] for finding in report["undecided"]]
        assert not any(reason.startswith("whether") for reason in reasons)
        tally.update({command: 1, f"{command} complete": report["complete"],
                      claim: report[claim] is True})
        tally.update(reasons[:1])


def check_findings(folder, statements, requests, judged, tally):
    """`check` leaves aside credentials that go against the policy's own facts and rules."""
    has_rules_for_credentials = any(re.match(r"(not )?[ABC]\(|const", statement.text)
                                    for statement in statements)
    fair = {request: before for request, (before, _) in zip(requests, judged)
            if not (has_rules_for_credentials and "fact" in request)}
    report = analyse(folder, "check", text_of(statements))
    if report["status"] == 0:
        tally["clean"] += 1
        assert not [request for request in fair if fair[request] == "conflict"], "called clean"
    for warning in report["warnings"]:
        if warning["code"] in ("covered", "never-applies"):
            tally[warning["code"]] += 1
            rest = [*statements, Statement("permit nobody-at-all login(none);")]
            del rest[warning["line"] - 1]
            assert not [request for request, (after,) in zip(fair, verdicts(folder, [rest], fair))
                        if fair[request] != after], warning["message"]


def try_seed(folder, seed, tally):
    author = Author(seed)
    pair = author.pair()
    requests = author.requests(pair[0], REQUESTS)
    try:
        judged = verdicts(folder, pair, requests)
        check_comparisons(folder, pair, requests, judged, tally, with_comply=seed % 4 == 0)
        check_findings(folder, pair[0], requests, judged, tally)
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
