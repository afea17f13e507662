"""Nothing that another user could have written decides a login, cached or not."""

import os
import struct
from pathlib import Path

import pytest

from tests.pam.gate import POLICY
from tests.support.pam import Code, Login

STRANGER = 4242
SOURCES = [POLICY, POLICY.parent, "/etc/lithium", "/etc/extra", "/etc/extra/included.li",
           "/etc/extra/list.txt", "/etc/extra/team.li", "/etc/zones", "/etc/zones/here"]


@pytest.fixture(autouse=True)
def policy_of_many_files(gate, sandbox):
    sandbox.write("/etc/extra/included.li", 'closed pred Listed(Subject) from "list.txt";')
    sandbox.write("/etc/extra/list.txt", "ann\n")
    sandbox.write("/etc/extra/team.li", "permit ann login(_);")
    sandbox.write("/etc/zones/here", Path("/etc/localtime").read_bytes())
    os.unlink("/etc/localtime")
    os.symlink("zones/here", "/etc/localtime")
    gate.set_policy('include "/etc/extra/included.li";'
                    'permit ?u login(?s) if Listed(?u) and during("Mon-Sun")'
                    '    and follows("/etc/extra/team.li", ?u, login(?s));')


def grant_by_acl(path):
    owner, named, group, mask, other, nobody = 1, 2, 4, 16, 32, 0xFFFFFFFF
    entries = [(owner, 7, nobody), (named, 7, STRANGER), (group, 5, nobody), (mask, 7, nobody),
               (other, 5, nobody)]
    os.setxattr(path, "system.posix_acl_access",
                struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries))


LOOSENINGS = {
    "owner": lambda path: os.chown(path, STRANGER, -1),
    "group": lambda path: os.chmod(path, 0o775),
    "world": lambda path: os.chmod(path, 0o757),
    "acl": grant_by_acl,
}


@pytest.mark.parametrize("how", LOOSENINGS)
def test_every_source_and_folder_must_be_trusted(gate, sandbox, how):
    for path in SOURCES:
        assert sandbox.login("ann").admitted
        gate.log()
        LOOSENINGS[how](path)
        assert sandbox.login("ann").code == Code.SYSTEM_ERR, path
        problem = gate.logged()["problem"]
        assert str(path) in problem.partition("not trusted")[2]
        os.chown(path, 0, -1)
        os.chmod(path, 0o755)


def test_a_users_own_policy_serves_only_that_users_processes(gate, sandbox):
    cy = sandbox.add_user("cy")
    policy = sandbox.write(cy.home / "own.li", "permit _ login(_);")
    gate.configure(f"policy={policy} cache={cy.home}/cache")
    codes = [sandbox.logins([Login("bo")], as_user=caller)[0].code for caller in ("cy", "bo", None)]
    assert codes == [Code.SUCCESS, Code.SYSTEM_ERR, Code.SYSTEM_ERR]
