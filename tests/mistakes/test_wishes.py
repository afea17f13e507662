"""
First attempts at what administrators wish for. Each either works, or gets a warning whose corrected
text does.

In wishes/*.txt a blank line parts one attempt from the next, and the first line names it.

    STATEMENT  #! CODE           the line gets this warning, and no other line gets any
    STATEMENT  #! CODE in words  likewise, but its hint has no corrected text
    #: NAME                      the lines that follow go in that file, not in site.li
    #? ARGUMENTS => VERDICT      what `lithium query` says, both before and after the correction
    #? ARGUMENTS => WAS, IS      the same where the correction changes it
"""
import re
import shlex
from pathlib import Path

import pytest

from tests.mistakes.checking import PRESENT, take_advice, warnings_of
from tests.support.command import lithium, lithium_json
from tests.support.paths import REPOSITORY

HERE = Path(__file__).parent
WISHES = [pytest.param(block.splitlines(), id=f"{page.stem}: {block.splitlines()[0][2:]}")
          for page in sorted(HERE.glob("wishes/*.txt")) for block in page.read_text().split("\n\n")]
# The analysis may add that a mistaken rule is idle.
IDLE = {"never-applies", "only-errors", "covered"}


def verdict(policy, arguments):
    flags = PRESENT[2:] if "--at" in arguments else PRESENT
    done = lithium("query", "-p", policy, *flags, *shlex.split(arguments))
    assert done.stdout, done.stderr
    return done.stdout.split()[0].rstrip(":")


def write_files(lines):
    files, name, marks = {}, "site.li", {}
    for line in lines:
        statement, _, mark = line.partition("  #! ")
        if line.startswith("#: "):
            name = line[3:]
        elif not line.startswith("#"):
            files.setdefault(name, []).append(statement)
        for code in filter(None, mark.split(", ")):
            marks[name, len(files[name]), code.split()[0]] = not code.endswith(" in words")
    for name, statements in files.items():
        Path(name).write_text("\n".join(statements) + "\n")
    return marks


@pytest.mark.parametrize("lines", WISHES)
def test_it_works_or_its_correction_does(tmp_path, monkeypatch, lines):
    monkeypatch.chdir(tmp_path)
    marks = write_files(lines)
    questions = [line[3:].rsplit(" => ", 1) for line in lines if line.startswith("#? ")]
    warnings = [warning for warning in warnings_of("site.li")
                if not marks or warning["code"] not in IDLE]
    assert {(Path(w["file"]).name, w["line"], w["code"]) for w in warnings} == set(marks), warnings
    assert all(warning["hint"] for warning in warnings)
    for arguments, verdicts in questions:
        assert verdict("site.li", arguments) == verdicts.split(", ")[0], arguments
    if not marks or not all(marks.values()):
        return

    for _ in range(2 * len(marks)):
        if not any(take_advice(warning) for warning in warnings):
            break
        warnings = warnings_of("site.li")
    assert warnings == [], Path("site.li").read_text()
    for arguments, verdicts in questions:
        assert verdict("site.li", arguments) == verdicts.split(", ")[-1], \
            Path("site.li").read_text()


@pytest.mark.parametrize("case", sorted(HERE.glob("cases/*.li")), ids=lambda case: case.stem)
def test_worked_case(case):
    """`#? warns LINE => yes` or `no`, and queries as above."""
    warned = {warning["line"] for warning in warnings_of(case)}
    expected = re.findall(r"^#\? (.*) => (.*)", case.read_text(), re.MULTILINE)
    assert expected
    for question, answer in expected:
        if question.startswith("warns "):
            assert (int(question.split()[1]) in warned) == (answer == "yes"), question
        else:
            assert verdict(case, question) == answer


@pytest.mark.parametrize("policy", [*sorted(REPOSITORY.glob("policies/*.li")),
                                    REPOSITORY / "dist/first.li"], ids=lambda path: path.stem)
def test_a_starter_policy_raises_none(policy):
    assert warnings_of(policy) == []


def test_any_shape_of_logic_can_be_inspected():
    """Nested terms, open predicates and declared actions, which no wish above has."""
    cases = sorted(REPOSITORY.glob("tests/cases/*.li"))
    assert len(cases) > 30
    for case in cases:
        assert "warnings" in lithium_json("check", "-p", case)


def test_the_page_lists_every_code_that_is_tried():
    tried = set(re.findall(r"(?:#!|(?<=[a-z]),) ([a-z-]+)(?=$|,| in words)",
                           "\n".join(line[line.index("#!"):] for wish in WISHES
                                     for line in wish.values[0] if "#!" in line), re.MULTILINE))
    listed = re.findall(r"^\| `([a-z-]+)` \|", (REPOSITORY / "docs/mistakes.md").read_text(),
                        re.MULTILINE)
    assert len(tried) > 15 and tried <= set(listed)
