import pytest

from tests.nss.fronts import Fronts, add_sources


@pytest.fixture
def sources(sandbox):
    """Ann (1001) is staff, Bo (1002) is not, and the local group banned has only Cy (1003)."""
    sandbox.add_user("ann", ["staff"], uid=1001)
    sandbox.add_user("bo", ["guests"], uid=1002)
    sandbox.add_user("cy", ["banned"], uid=1003)
    return add_sources(sandbox)


@pytest.fixture
def fronts(sandbox, sources):
    made = Fronts(sandbox)
    yield made
    made.guard.close()
