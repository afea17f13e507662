import pytest

from tests.pam.gate import Gate


@pytest.fixture
def gate(sandbox):
    """Ann is staff and Bo is not. The services login and sshd have only the module."""
    sandbox.add_user("ann", ["staff"], password="secret")
    sandbox.add_user("bo", ["guests"], password="secret")
    gate = Gate(sandbox)
    gate.set_policy("permit ?user login(_) if member(?user, staff);")
    gate.configure()
    return gate
