"""Imported policies, enforced by pam_lithium, against the installed modules, through libpam."""
import dataclasses
import random

import import_generators as generate
import pytest
from import_support import (NAMES, SEED, USERS, Case, admitted, admitted_by_policy, check_exact,
                            check_never_grants, compare, populate, random_login)

from tests.support.command import lithium
from tests.support.pam import Login


@pytest.fixture(scope="module")
def machine(module_sandbox):
    populate(module_sandbox)
    return module_sandbox


@pytest.mark.parametrize("generator", [*generate.MODULES, generate.stack, generate.merger])
def test_exact_import_decides_as_the_original(machine, generator):
    logins_each = 25 if generator in (generate.succeed_if, generate.stack) else 50
    check_exact(machine, lambda rng: generator(rng, machine.path), logins_each)


@pytest.mark.parametrize("generator", [*generate.MODULES, generate.stack])
def test_inexact_import_never_admits_more(machine, generator):
    check_never_grants(machine, lambda rng: generator(rng, machine.path, True))


def test_clients_known_only_by_name_are_never_admitted_more(machine):
    rng = random.Random(SEED)
    for _ in range(20):
        case = generate.access(rng, machine.path, True)
        machine.write("access.conf", case.files["access.conf"])
        logins = [random_login(rng, NAMES) for _ in range(40)]
        after = admitted_by_policy(machine, lithium("import", *case.words).stdout, logins)
        for login, was, now in zip(logins, admitted(machine, case.stack, logins), after):
            assert was or not now, f"{login}\n{case}"


def test_host_names_decide_the_same_for_clients_that_have_names(machine):
    path = machine.write("access.conf", "-:ann:gate.example.com\n+:staff:.example.com office\n"
                                        "+:dee:@gates\n-:ALL:ALL\n")
    done = lithium("import", "access", path, status=2)
    logins = [Login(user, "sshd", rhost=name) for user in ("ann", "bob", "dee") for name in NAMES]
    before = admitted(machine, [f"account required pam_access.so accessfile={path}"], logins)
    assert admitted_by_policy(machine, done.stdout, logins) == before
    assert sum(before) == 6


def test_default_file_is_followed_by_its_folder(sandbox):
    populate(sandbox)
    rng = random.Random(SEED)
    for words in (["access"], ["access", "/etc/security/access.conf"]) * 5:
        files = {f"/etc/security/{name}": generate.access_file(rng).replace("-:ALL:ALL\n", "")
                 for name in ("access.conf", "access.d/B.conf", "access.d/a.conf")}
        files["/etc/security/access.d/a.conf.dpkg-old"] = "-:ALL:ALL\n"
        case = Case(["account required pam_access.so"], words, files)
        assert compare(sandbox, case, [random_login(rng) for _ in range(50)])[0] == 0


def test_a_thousand_alternating_lines_stay_linear_and_exact(machine):
    def lines(count):
        return "".join(f"{'+-'[n % 2]}:ALL EXCEPT {USERS[n % 9]}:"
                       f"10.{n % 7}.{n // 8 % 250}.0/{22 + n % 3}\n" for n in range(count))

    sizes = [len(lithium("import", "access", machine.write("access.conf", lines(count)),
                         status=0).stdout) for count in (100, 1000)]
    assert sizes[1] < 11 * sizes[0]
    rng = random.Random(SEED)
    logins = [dataclasses.replace(random_login(rng),
                                  rhost=f"10.{rng.randrange(7)}.{rng.randrange(125)}.1")
              for _ in range(100)]
    path = machine.path / "access.conf"
    case = Case([f"account required pam_access.so accessfile={path} nodefgroup"],
                ["access", path, "nodefgroup"])
    status, verdicts = compare(machine, case, logins)
    assert status == 0 and min(verdicts[True], verdicts[False]) >= 10


def test_the_longest_chain_of_jumps_is_answered(machine):
    lines = [f"account [success=2 default=ignore] pam_succeed_if.so uid ne {1000 + n % 5}"
             for n in range(77)]
    lines += ["account required pam_deny.so"] + ["account required pam_permit.so"] * 2
    logins = [Login(user) for user in ("root", "ann", "Ann", "bob", "cy")]
    status, verdicts = compare(machine, Case(lines, ["succeed-if", machine.path / "stack"]), logins)
    assert status == 0 and len(verdicts) == 2


def test_a_module_that_may_skip_an_imported_line_is_taken_not_to(machine):
    path = machine.write("stack", "account sufficient pam_localuser.so\n"
                                  "account required pam_succeed_if.so user ingroup ops\n")
    policy = lithium("import", "succeed-if", path, status=2).stdout
    assert admitted_by_policy(machine, policy, [Login("ann"), Login("bob")]) == [True, False]


def test_pam_time_hides_the_service_from_a_later_pam_access(machine):
    access = machine.write("access.conf", "+:ALL:cron\n-:ALL:ALL\n")
    lines = [f"account required pam_access.so accessfile={access}",
             "account required pam_time.so conffile=/nowhere"]
    for stack, is_admitted in ((lines, True), (lines[::-1], False)):
        case = Case(stack, ["succeed-if", machine.path / "stack"])
        assert compare(machine, case, [Login("ann", "cron")]) == (0, {is_admitted: 1})


def test_each_stack_keeps_to_its_own_service(machine):
    ssh = machine.write("pam.d/sshd", "account required pam_succeed_if.so user ingroup ops\n")
    login = machine.write("pam.d/login", "account required pam_succeed_if.so user != ann\n")
    policy = lithium("import", "pam", ssh, "pam", login, status=0).stdout
    logins = [Login(user, service) for service in ("sshd", "login", "su")
              for user in ("ann", "bob")]
    assert admitted_by_policy(machine, policy, logins) == [True, False, False, True, False, False]


def test_separate_imports_in_one_folder_must_all_admit(machine):
    access = machine.write("access.conf", "+:staff:ALL\n-:ALL:ALL\n")
    policy = (lithium("import", "access", access, status=0).stdout
              + lithium("import", "succeed-if", "user != bob", status=0).stdout)
    logins = [Login(user) for user in ("ann", "bob", "dee")]
    assert admitted_by_policy(machine, policy, logins) == [True, False, False]


def test_a_group_that_vanishes_lets_nobody_past_its_refusal(sandbox):
    populate(sandbox)
    policy = lithium("import", "access", sandbox.write("a.conf", "-:(ops):ALL\n"), status=0).stdout
    sandbox.write("/etc/group", "root:x:0:\n")
    assert admitted_by_policy(sandbox, policy, [Login("ann")]) == [False]


def test_a_group_that_appears_later_is_refused(sandbox):
    populate(sandbox)
    policy = lithium("import", "access", sandbox.write("a.conf", "-:gone:ALL\n"), status=0).stdout
    assert admitted_by_policy(sandbox, policy, [Login("ann")]) == [True]
    sandbox.set_groups("ann", ["gone"])
    assert admitted_by_policy(sandbox, policy, [Login("ann")]) == [False]
