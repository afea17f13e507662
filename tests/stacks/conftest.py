import pytest

from tests.stacks.host import Host


@pytest.fixture
def host(sandbox):
    return Host(sandbox)
