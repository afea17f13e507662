"""The worked cases of tests/cases.

Each `#?` line is an expectation: a field of `lithium check --json`, or else the arguments of
`lithium query`, and after `=>` the answer.
"""

import shlex

import pytest

from tests.support.command import lithium, lithium_json
from tests.support.paths import REPOSITORY

EXPECTATIONS = [
    pytest.param(policy, *line[3:].rsplit(" => ", 1), id=f"{policy.stem}:{number}")
    for policy in sorted((REPOSITORY / "tests/cases").glob("*.li"))
    for number, line in enumerate(policy.read_text().splitlines(), 1) if line.startswith("#? ")
]


@pytest.mark.parametrize("policy, question, answer", EXPECTATIONS)
def test_expectation(policy, question, answer):
    if question in ("fragment", "consistent"):
        assert str(lithium_json("check", "-p", policy)[question]).lower() == answer
    else:
        status = {"permitted": 0, "error": 2}.get(answer, 1)
        done = lithium("query", "-p", policy, *shlex.split(question), status=status)
        assert done.stdout.split()[0] == answer
