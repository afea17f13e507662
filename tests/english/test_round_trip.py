"""There and back changes nothing."""
import random
import re
from pathlib import Path

import pytest

from tests.english import random_rules
from tests.oracle import site_policies
from tests.support.command import lithium, lithium_json
from tests.support.paths import REPOSITORY

ZONE = ["--zone", "Europe/Paris"]


def there_and_back(path):
    Path("said.txt").write_text(lithium("describe", "-p", path, *ZONE, status=0).stdout)
    Path("back.li").write_text(lithium("import", "english", "said.txt", status=0).stdout)
    assert lithium_json("diff", path, "back.li", *ZONE)["equivalent"] is True


@pytest.mark.parametrize("path", sorted(REPOSITORY.glob("policies/*.li")), ids=lambda p: p.name)
def test_each_starter_policy(write, path):
    there_and_back(path)


@pytest.mark.parametrize("seed", range(150))
def test_random_rules(write, seed):
    """Few rules at a time, since a broad one would hide a change in another."""
    draw = random.Random(seed)
    write("team.li", random_rules.TEAM)
    there_and_back(write("p.li", "".join(random_rules.rule(draw) for _ in range(2))))


@pytest.mark.parametrize("seed", range(5))
def test_random_definitions_are_described(write, seed):
    policies = site_policies.Generator(random.Random(seed)).policies(30)
    path = site_policies.save(policies, Path())
    sentences = lithium_json("describe", "-p", path, status=0)["sentences"]
    assert len({entry["line"] for entry in sentences} - {None}) == len(policies[path.name])


def test_every_case_is_described():
    for path in REPOSITORY.glob("tests/cases/*.li"):
        lines = lithium("describe", "-p", path, status=0).stdout.splitlines()
        assert lines and all(line.endswith((".", '"')) for line in lines)


def test_the_random_rules_have_every_built_in():
    """So a new built-in fails here until it is added there, and there until it has a phrase."""
    table = (REPOSITORY / "engine/builtins/table.h").read_text()
    actions = re.search(r"enum li_action {(.*?)LI_ACTION_COUNT",
                        (REPOSITORY / "engine/lithium.h").read_text(), re.DOTALL)[1]
    names = re.findall(r'X\(\w+, +"(.+?)"', table) + re.findall(r"LI_(\w+),", actions) + ["grant"]
    assert len(names) > 40
    drawn = "".join(random_rules.rule(draw) for draw in map(random.Random, range(150))
                    for _ in range(2))
    assert [name for name in names
            if not re.search(rf"[ (]{re.escape(name.lower())}[ (;)]", drawn)] == []
