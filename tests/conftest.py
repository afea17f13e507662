import os

import pytest

from tests.support.sandbox import Sandbox

SANDBOXES = {"sandbox", "module_sandbox"}


def pytest_configure(config):
    config.addinivalue_line("markers", "root: needs root, and is skipped without it")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SANDBOXES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.root)
        if item.get_closest_marker("root") and os.geteuid() != 0:
            item.add_marker(pytest.mark.skip(reason="needs root"))


@pytest.fixture
def sandbox():
    with Sandbox() as entered:
        yield entered


@pytest.fixture(scope="module")
def module_sandbox():
    with Sandbox() as entered:
        yield entered
