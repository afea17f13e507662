"""Worked cases, and the paper's examples with a rule taken out. The answers are model-labelled."""
import shlex
from pathlib import Path

import pytest
from reports import analyse, pasted_verdicts

from tests.support.command import lithium, lithium_json

HERE = Path(__file__).parent
QUESTIONS = [pytest.param(case, *line[3:].rsplit(" => ", 1), id=f"{case.stem}: {line[3:]}")
             for case in sorted((HERE / "cases").glob("*.li"))
             for line in case.read_text().splitlines() if line.startswith("#? ")]
ABOUT_THE_MACHINE = {"unknown-name", "unknown-denying-name", "system-service"}

PAPER = ["accompanied", "bad-credit", "blackball", "bosses", "happy", "librarians",
         "local-conflict", "naps", "nested-roles", "office", "paid-fee", "sing-dance", "two-names",
         "video-store", "wife"]


def answer(case, question):
    first, *rest = shlex.split(question)
    if first == "complete":
        return str(lithium_json("check", "-p", case)["complete"]).lower()
    if first == "warns":
        lines = {warning["line"] for warning in lithium_json("check", "-p", case)["warnings"]
                 if warning["code"] not in ABOUT_THE_MACHINE}
        return "yes" if int(rest[0]) in lines else "no"
    if first == "diff":
        report = lithium_json("diff", case.with_suffix(".old"), case)
        assert report["complete"]
        kinds = sorted({finding["kind"] for finding in report["differences"]} - {"change"})
        return ",".join(kinds) or ("equivalent" if report["equivalent"] else "change")
    return lithium("query", "-p", case, first, *rest).stdout.split()[0]


@pytest.mark.parametrize("case, question, wanted", QUESTIONS)
def test_a_worked_case(case, question, wanted):
    assert answer(case, question) in wanted.split("|")


def statements_of(name):
    lines = (HERE.parent / "cases" / f"{name}.li").read_text().splitlines()
    text = " ".join(line.split("#")[0] for line in lines)
    return [part.strip() + ";\n" for part in text.split(";") if part.strip()]


@pytest.mark.parametrize("name", PAPER)
def test_an_example_of_the_paper_without_one_rule_is_decided(tmp_path, name):
    whole = statements_of(name)
    rules = [part for part in whole
             if part.startswith(("permit", "forbid", "always")) or " if " in part]
    assert rules
    for rule in rules:
        texts = "".join(whole), "".join(part for part in whole if part != rule)
        report = analyse(tmp_path, "diff", *texts)
        assert (report["complete"], report["equivalent"]) == (True, False), rule
        pasted_verdicts(tmp_path, report["differences"][:1])
        for pair in (texts, texts[::-1]):
            assert analyse(tmp_path, "comply", *pair)["complete"], rule
