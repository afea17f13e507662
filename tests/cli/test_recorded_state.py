"""Commands that take circumstances read the real grants and sessions, unless a flag says more."""
import time

import pytest

from tests.state.site import Site


@pytest.fixture
def site(sandbox):
    sandbox.add_user("ann", ["staff"], password="secret")
    site = Site(sandbox)
    site.set_policy("""permit ?u login(sshd) if granted(?u, oncall);
                       permit ?u login(login) if sessions(?u) < 1;
                       expect unregulated ann login(sshd);""")
    site.configure()
    return site


def verdict(site, service, *flags, **options):
    done = site.lithium("query", "ann", f"login({service})", *flags, status=None, **options)
    return done.stdout.split()[0]


def test_grants_come_from_the_store_unless_they_are_stated(site):
    assert verdict(site, "sshd") == "unregulated"
    site.grant("ann")
    assert verdict(site, "sshd") == verdict(site, "sshd", user="ann") == "permitted"
    assert verdict(site, "sshd", "--state", "lithium", cwd="/var/lib") == "permitted"
    assert verdict(site, "sshd", "--state", "/var/lib/elsewhere") == "unregulated"
    assert verdict(site, "sshd", "--granted", "") == "unregulated"
    site.lithium("test", status=0)


def test_sessions_come_from_the_store_unless_they_are_stated(site):
    site.track("login")
    assert verdict(site, "login") == "permitted"
    held = site.open("ann")
    assert verdict(site, "login") == "unregulated"
    assert verdict(site, "login", "--sessions", "0") == "permitted"
    held.kill()


def test_a_request_about_the_past_sees_a_grant_that_was_since_revoked(site):
    site.grant("ann")
    start = site.grants()[0]["start"]
    time.sleep(2)
    site.lithium("revoke", "ann", "oncall")
    assert verdict(site, "sshd") == "unregulated"
    assert verdict(site, "sshd", "--at", start) == "permitted"
