"""Compares the engine's verdicts on random policies with the E prover's.

For a longer run than the test suite's: python3 -m tests.oracle.differential QUERIES [FIRST_SEED]
"""

import dataclasses
import itertools
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from tests.oracle.logic_policies import Case, Generator
from tests.oracle.prover import Theory
from tests.oracle.trees import Node, Statement, joined, lines, minimise, negation, text
from tests.support.command import lithium, lithium_json

CONTRADICTION = """pred Raining, Wet(Subject); action swim;
Raining; not Raining; Wet(_) if Raining; not Wet(ann);
permit ?x swim if Wet(?x); forbid _ swim;
"""


def ask(policy: Path, requests: Sequence[Node], flags: Sequence[str] = ()) -> list[str]:
    batch = "".join(" ".join(map(text, request.arguments)) + "\n" for request in requests)
    done = lithium("query", "--batch", "-p", policy, *flags, input=batch)
    verdicts = done.stdout.split()
    assert len(verdicts) == len(requests), f"{done.stderr}\n{policy.read_text()}"
    return verdicts


def follow(theory: Theory, literals: list[Node]) -> Iterator[bool | None]:
    """Whether each follows, in one run of E where they all do."""
    if not literals:
        return
    allowed = theory.allows(negation(joined("and", literals)))
    if allowed and len(literals) > 1:
        for literal in literals:
            yield from follow(theory, [literal])
    else:
        yield from [None if allowed is None else not allowed] * len(literals)


def are_possible(theory: Theory, literals: list[Node]) -> Iterator[bool | None]:
    """Whether each holds in some model, in one run of E where one model has them all."""
    if not literals:
        return
    allowed = theory.allows(*literals)
    if allowed is False and len(literals) > 1:
        yield from are_possible(theory, literals[:len(literals) // 2])
        yield from are_possible(theory, literals[len(literals) // 2:])
    else:
        yield from [allowed] * len(literals)


class Comparison:
    """One case. `faults` are the disagreements, and `counts` say what E confirmed."""

    def __init__(self, case: Case, folder: Path) -> None:
        self.faults: list[str] = []
        self.counts: Counter[str] = Counter()
        policy = folder / "random.li"
        policy.write_text(case.policy())
        verdicts = dict(zip(case.requests, ask(policy, case.requests, case.flags())))

        theory = Theory(case.statements + case.credentials)
        consistent = theory.allows()
        self.counts[{True: "consistent policies", False: "inconsistent policies",
                     None: "policies that E could not settle"}[consistent]] += 1
        if consistent is not False:
            self.compare_verdicts(theory, verdicts, consistent)

        policy.write_text(case.policy() + lines(case.credentials))
        self.compare_report(lithium_json("check", "-p", policy), verdicts, consistent)

        policy.write_text(CONTRADICTION + case.policy())
        answered = [request for request in verdicts if verdicts[request] != "error"]
        for request, verdict in zip(answered, ask(policy, answered, case.flags())):
            if verdict != verdicts[request]:
                self.faults.append(f"a contradiction elsewhere makes {text(request)} {verdict}")

    def compare_report(self, report: dict, verdicts: dict[Node, str], consistent: bool | None):
        fragment = report["fragment"]
        self.counts[f"{fragment} policies"] += 1
        errors = [request for request in verdicts if verdicts[request] == "error"]
        self.counts["errors outside the fragment"] += len(errors)
        if fragment != "outside":
            self.faults += [f"{text(request)} is an error in {fragment}" for request in errors]
        is_excused = report["consistent"] is None and fragment == "outside"
        if consistent is not None and report["consistent"] != consistent and not is_excused:
            self.faults.append(f"check says that consistent is {report['consistent']}")

    def compare_verdicts(self, theory: Theory, verdicts: dict[Node, str], consistent: bool | None):
        def having(*wanted: str) -> list[Node]:
            return [request for request in verdicts if verdicts[request] in wanted]

        proved = having("permitted") + [negation(request) for request in having("forbidden")]
        confirmed = dict(zip(having("permitted") + having("forbidden"), follow(theory, proved)))
        if consistent:
            confirmed |= dict.fromkeys(having("conflict"), False)
            open_ = having("unregulated")
            for request, *possible in zip(open_, are_possible(theory, open_),
                                          are_possible(theory, list(map(negation, open_)))):
                confirmed[request] = False if False in possible else all(possible) or None
        for request, verdict in verdicts.items():
            if confirmed.get(request) is False:
                self.faults.append(f"{text(request)} is wrongly {verdict}")
            elif verdict != "error":
                self.counts[verdict if consistent and confirmed[request] else "not settled"] += 1


def report_fault(seed: int, case: Case, fault: str, folder: Path) -> str:
    requests = [request for request in case.requests if text(request) in fault] or case.requests

    def with_only(statements: list[Statement]) -> Case:
        return dataclasses.replace(case, statements=statements, requests=requests)

    def still_fails(statements: list[Statement]) -> bool:
        return fault in Comparison(with_only(statements), folder).faults

    smallest = minimise(case.statements, still_fails)
    return f"seed {seed}: {fault}, with {case.flags()}\n{lines(smallest)}"


def confirmed_count(counts: Counter[str]) -> int:
    return counts["permitted"] + counts["forbidden"] + counts["unregulated"]


def run(queries: int, first_seed: int = 0, most_faults: int = 3) -> tuple[Counter[str], list[str]]:
    """Goes on until E has confirmed that many verdicts."""
    counts: Counter[str] = Counter()
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count(first_seed):
            if confirmed_count(counts) >= queries or len(faults) >= most_faults:
                break
            case = Generator(seed).case()
            comparison = Comparison(case, Path(folder))
            counts += comparison.counts
            if comparison.faults:
                faults.append(report_fault(seed, case, comparison.faults[0], Path(folder)))
    return counts, faults


if __name__ == "__main__":
    totals, reports = run(*map(int, sys.argv[1:]))
    print(*reports, *(f"{count:8} {what}" for what, count in sorted(totals.items())), sep="\n")
    sys.exit(bool(reports))
