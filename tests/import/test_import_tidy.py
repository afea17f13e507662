"""An imported policy is short, and says each thing once."""
import random
import re
from collections import Counter

import import_generators as generate
import pytest
from import_support import (GROUPS, SEED, Case, admitted_by_policy, compare, populate, random_login,
                            rules)

from tests.support.command import lithium
from tests.support.pam import Login

TEST = re.compile(r'\blocal\b|\b(?:terminal|from|member|during|matches)\([^()]*\)')


@pytest.fixture(scope="module")
def machine(module_sandbox):
    populate(module_sandbox)
    return module_sandbox


def imported(machine, kind, text):
    return lithium("import", kind, machine.write(f"{kind}.conf", text), status=0).stdout


def access_case(machine, text):
    path = machine.path / "access.conf"
    return Case([f"account required pam_access.so accessfile={path}"], ["access", path],
                {path.name: text})


def test_seventy_six_terminals_take_five_patterns(machine):
    terminals = [f"tty{n}" for n in range(1, 64)] + [f"ttyS{n}" for n in range(13)]
    policy = imported(machine, "access", f"+:dee:{' '.join(terminals)}\n+:(ops):10.\n-:ALL:ALL\n")
    assert len(rules(policy)) <= 9
    assert sorted(TEST.findall("\n".join(rules(policy)))) == [
        'from("10.0.0.0/8")', "local", "member(?user, ops)", 'terminal("tty6[0-3]")',
        'terminal("ttyS1[0-2]")', 'terminal("ttyS[0-9]")', 'terminal("tty[1-5][0-9]")',
        'terminal("tty[1-9]")']


def test_merged_terminals_match_just_those_that_were_named(machine):
    rng = random.Random(SEED)
    terminals = [f"{kind}{n}" for kind in ("tty", "ttyS", "pts/") for n in range(0, 125)]
    logins = [Login("ann", tty=terminal) for terminal in terminals]
    for share in 0.05, 0.5, 0.95:
        named = rng.sample(terminals, int(share * len(terminals)))
        case = access_case(machine, f"-:ALL:{' '.join(named)}\n")
        assert compare(machine, case, logins) == (
            0, {False: len(named), True: len(terminals) - len(named)})


@pytest.mark.parametrize("kind, text, expected", [
    ("access", "-:dee:cron su tty1 tty2\n", """
always forbid dee login(?service)
    if local
        and (terminal("cron") or terminal("su") or terminal("tty[12]")
            or (?service in [cron, su] and not terminal("**")));"""),
    ("access", "-:dee:10.1. EXCEPT LOCAL\n", 'always forbid dee login(_) if from("10.1.0.0/16");'),
    ("access", "+:dee:LOCAL\n-:dee:ALL\n+:(ops):ALL\n-:ALL:ALL\n", """
closed pred AccessLine1Allows(Subject);
AccessLine1Allows(dee) if local;
always forbid ?user login(_) if ?user = dee unless AccessLine1Allows(?user);
closed pred AccessLine3Allows(Subject);
AccessLine3Allows(?user) if member(?user, ops);
always forbid ?user login(_)
    unless AccessLine1Allows(?user) or AccessLine3Allows(?user);"""),
    ("access", "-:ALL:" + " ".join(f"10.0.0.{n}" for n in range(1, 7)) + "\n", """
always forbid _ login(_)
    if ?origin in ["10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.4", "10.0.0.5", "10.0.0.6"]
        and from(?origin);"""),
    ("time", "*;*;!root&!dee&!cy;Wk0800-1800\n",
     'always forbid ?user login(_) unless ?user in [root, dee, cy] '
     'or during("Mon-Fri 08:00-18:00");'),
    ("succeed-if", "account [success=1 default=ignore] pam_succeed_if.so user ingroup ops\n"
     "account required pam_succeed_if.so uid > 999\naccount required pam_permit.so\n",
     "always forbid ?user login(_) unless member(?user, ops) or uid(?user) > 999;"),
    ("succeed-if", "account [success=1 default=ignore] pam_succeed_if.so uid < 1000\n"
     "account [success=bad default=ignore] pam_succeed_if.so gid < 9 user != cy\n"
     "account required pam_permit.so\n",
     "always forbid ?user login(_) if gid(?user) < 9 unless ?user = cy or uid(?user) < 1000;"),
], ids=range(7))
def test_rules_read_as_a_person_would_write_them(machine, kind, text, expected):
    assert rules(imported(machine, kind, text))[1:] == expected.strip().splitlines()


def test_what_many_lines_repeat_is_named_once(machine):
    offices = "10.1. 10.2. 192.168.1. 2001:db8::/32"
    text = "".join(f"+:{user}:{offices}\n" for user in ("ann", "cy", "dee", "rot")) + "-:ALL:ALL\n"
    policy = "\n".join(rules(imported(machine, "access", text)))
    assert set(Counter(TEST.findall(policy)).values()) == {1}
    assert "AccessAllows(rot) if AccessLine1Origins;" in policy
    rng = random.Random(SEED)
    status, verdicts = compare(machine, access_case(machine, text),
                               [random_login(rng) for _ in range(100)])
    assert status == 0 and len(verdicts) == 2


def test_no_random_policy_has_more_tests_than_its_source_has_words(machine):
    rng = random.Random(SEED)
    tests = words = 0
    for _ in range(40):
        text = generate.access_file(rng)
        policy = "\n".join(rules(imported(machine, "access", text)))
        assert all(statement.count("local") <= 4 for statement in policy.split(";")), policy
        tests += len(TEST.findall(policy))
        words += len(re.findall(r"[^\s,:+-]+", text))
    assert 0 < tests < words / 3


def test_a_list_of_groups_still_refuses_when_one_vanishes(sandbox):
    populate(sandbox)
    groups = " ".join(f"({group})" for group in [*GROUPS[:4], "daemons", "tty"])
    policy = imported(sandbox, "access", f"-:{groups}:ALL\n")
    assert "?group in [" in policy
    assert admitted_by_policy(sandbox, policy, [Login("root"), Login("ann")]) == [True, False]
    sandbox.write("/etc/group", "root:x:0:\n")
    assert admitted_by_policy(sandbox, policy, [Login("root"), Login("ann")]) == [False, False]


def test_a_distributions_manual_is_left_out(machine):
    manual = "# About the syntax.\n#\n" * 50
    policy = imported(machine, "access", f"{manual}# Left in May\n-:dee:ALL\n{manual}")
    assert policy.endswith("""
# (The comments at access.conf:1-100 are left out.)

# Left in May
# access.conf:102: -:dee:ALL
always forbid dee login(_);

# (The comments at access.conf:103-202 are left out.)
""")
