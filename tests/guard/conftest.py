from types import SimpleNamespace

import pytest

from tests.guard.mounts import Guard, Person


@pytest.fixture
def users(sandbox):
    return SimpleNamespace(ann=sandbox.add_user("ann", ["staff"]),
                           bob=sandbox.add_user("bob", ["staff"]),
                           eve=sandbox.add_user("eve"))


@pytest.fixture
def new_guard(sandbox, users):
    """Makes guards that are yet to be started."""
    made = []

    def make(*arguments, **keywords):
        made.append(Guard(sandbox, *arguments, **keywords))
        return made[-1]

    yield make
    for guard in made:
        guard.close()


@pytest.fixture
def person(users):
    started = []

    def start(name, **calls):
        started.append(Person(getattr(users, name), calls))
        return started[-1]

    yield start
    for each in started:
        each.kill()
