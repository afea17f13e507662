import pytest

from tests.state.site import Site


@pytest.fixture
def site(sandbox):
    """Ann and Bo get in while they hold oncall. Lee and Mo are leads."""
    for name, groups in {"ann": ["staff"], "bo": ["staff"], "lee": ["leads"],
                         "mo": ["leads"]}.items():
        sandbox.add_user(name, groups, password="secret")
    site = Site(sandbox)
    site.set_policy("permit ?user login(_) if granted(?user, oncall);")
    site.configure()
    return site
