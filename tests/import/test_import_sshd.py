"""Imported policies, enforced by pam_lithium in a real sshd, against that sshd's own rules."""
import random
from collections import Counter

import pytest
from import_sshd_generator import random_files
from import_sshd_support import IPV4, IPV6, USERS, Attempt, Server, random_attempts
from import_support import SEED

from tests.support.command import lithium


@pytest.fixture(scope="module")
def server(module_sandbox):
    return Server(module_sandbox)


def main_file(text):
    return {"sshd_config": f"UsePAM yes\n{text}\n"}


def test_exact_import_decides_as_sshd(server):
    rng = random.Random(SEED)
    verdicts = Counter()
    for _ in range(24):
        files = random_files(rng)
        status, counts = server.compare(files, random_attempts(rng, 10))
        assert status == 0, files
        verdicts += counts
    assert min(verdicts[True], verdicts[False]) >= verdicts.total() // 5, verdicts


def test_inexact_import_never_admits_more(server):
    rng = random.Random(SEED)
    statuses = [server.compare(random_files(rng, True), random_attempts(rng, 8))[0]
                for _ in range(10)]
    assert statuses.count(2) >= 3


ANN_AND_BOB = [Attempt(user, address) for user in ("ann", "bob") for address in IPV4[:2]]
ROOTS = [Attempt(user, address) for user in ("root", "toor") for address in IPV4[:2]]
ANN_ANYWHERE = [Attempt("ann", address) for address in IPV4 + IPV6]


@pytest.mark.parametrize("text, attempts, admitted", [
    # A block replaces the global list, and blocks add up.
    ("DenyUsers ann\nMatch Address 127.0.0.12\nDenyUsers bob", ANN_AND_BOB, 2),
    ("AllowUsers cy\nMatch Address 127.0.0.12\nAllowUsers ann\nMatch User bob\nAllowUsers cy\n"
     "Match Host 127.0.0.1?\nAllowUsers bob", ANN_AND_BOB, 2),
    ("AllowUsers ann\nMatch all\nAllowUsers bob", ANN_AND_BOB, 2),
    ("AllowUsers ann\nMatch User ann\nAllowUsers #bob", ANN_AND_BOB, 2),
    # The first value wins, and a block's comes before a global one. Root is any uid 0.
    ("PermitRootLogin no\nPermitRootLogin yes\nMatch Address 127.0.0.12\nPermitRootLogin yes\n"
     "Match User toor\nPermitRootLogin no", ROOTS, 2),
    # A Match ends with its file, and counts only within the block that included it.
    ("Include conf.d/ann\nDenyUsers bob", ANN_AND_BOB, 0),
    ("Match Address 127.0.0.12\nInclude conf.d/*\nDenyUsers bob", ANN_AND_BOB, 2),
    # A group counts by its first name only, and DenyGroups wants some group that has a name.
    ("DenyGroups workers", [Attempt("ann"), Attempt("stray")], 1),
    # Two groups may have one name.
    ("DenyGroups night", [Attempt(user) for user in ("Ann", "bob", "cy")], 1),
    # Quotes, and the spellings of addresses and names.
    ('"DenyUsers" *dee\n=DenyUsers \'b\'o"b"', [Attempt(user) for user in USERS[4:9]], 3),
    ("AllowUsers *@::/0,fe80::/10,127.1", ANN_ANYWHERE, 4),
    ("AllowUsers *@fe80:*,2001:DB8:1:*,127.0.1*,localhost", ANN_ANYWHERE, 4),
    ("UseDNS yes\nAllowUsers *@*.example.COM,desk.*,127.0.0.12", ANN_ANYWHERE, 4)])
def test_each_rule_of_sshd(server, text, attempts, admitted):
    files = {**main_file(text), "conf.d/ann": "Match User ann\nDenyUsers ann\n",
             "conf.d/folder/unread": "DenyUsers *\n"}
    status, verdicts = server.compare(files, attempts)
    assert (status, verdicts[True]) == (0, admitted)


@pytest.mark.parametrize("right, wrong", [
    ("127.0.0.0/16", "127.0.0.0/8"), ("127.0.0.0/16", "127.0.0.0/24"),
    ("login(sshd)", "login(su)")])
def test_the_comparison_notices_a_wrong_policy(server, right, wrong):
    files = main_file("AllowUsers ann@127.0.*")
    with pytest.raises(AssertionError, match="disagreement"):
        server.compare(files, ANN_ANYWHERE[2:5], lambda policy: policy.replace(right, wrong))


def test_with_dns_a_pattern_for_addresses_also_refuses_by_name(server):
    attempts = [Attempt("ann", "127.10.0.120")]
    assert server.compare(main_file("DenyUsers *@127.0.*"), attempts) == (0, {True: 1})
    assert server.compare(main_file("UseDNS yes\nDenyUsers *@127.0.*"), attempts) == (2, {False: 1})


@pytest.mark.parametrize("text", [
    "AllowUsers ann@*.example.com root@*.example.com", "Match Host *,!*.example.com\nDenyUsers *"])
def test_a_client_without_a_name_is_not_rescued_as_root(server, text):
    attempts = [Attempt("root", "127.0.0.12"), Attempt("ann", "127.0.1.7")]
    assert server.compare(main_file(f"UseDNS yes\n{text}"), attempts) == (0, {False: 1, True: 1})


@pytest.mark.parametrize("text, message", [
    ("AllowUsers", "has no value"), ('AllowUsers "ann', "never closed"),
    ('AllowGroups ""', "empty"), ("DenyUser bob", "did you mean DenyUsers?"),
    ("DenyUsers\u00a0bob cy", "no keyword"), ("+:ALL:ALL ALL", "no keyword"),
    ("AllowUsers ann@", "missing"), ("AllowUsers ann@10.0.0.1/8", "past the prefix"),
    ("AllowUsers ann@10/8", "past the prefix"), ("AllowUsers ann@10.0.0.0/33", "from 0 to 32"),
    ("Match Address ::1,,::2\nDenyUsers ann", "missing"), ("Match User", "has no value"),
    ("Match all User ann", "alone"), ("Match Name ann\nDenyUsers ann", "no criterion Name"),
    ("PermitRootLogin never", "no value of"), ("PermitRootLogin no yes", "no value of"),
    ("Include sshd_config", "circle"), ('Include ""', "empty")])
def test_there_is_no_policy_where_sshd_would_not_start(server, text, message):
    server.write(main_file("AllowUsers ann"))
    assert server.starts()
    server.write(main_file(text))
    assert not server.starts()
    done = lithium("import", "sshd", status=2)
    assert not done.stdout and "sshd would not start" in done.stderr and message in done.stderr
