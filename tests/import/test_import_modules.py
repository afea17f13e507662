"""Imported policies, enforced by pam_lithium, against the installed modules, through libpam."""
import dataclasses
import random
import re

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


@pytest.mark.parametrize("words, text", [
    ("access access.conf", "+:{}:ALL\n-:ALL:ALL\n"),
    ("access access.conf", "".join(f"+:{{0}}:tty{n}\n-:dee:tty{n}\n" for n in range(1, 7))
     + "-:ALL:ALL\n"),
    ("listfile item=user sense=allow file=allow", "{}\nroot\n"),
    ("listfile item=user sense=allow file=$PWD/allow", "{}\nroot\n"),
    ("sshd sshd_config", "AllowUsers {}\nAllowUsers root\n"),
], ids=["access", "ranked access", "copied list", "list", "sshd"])
def test_like_named_files_imported_apart_must_both_admit(machine, words, text):
    policies = []
    for folder, user in ("one", "ann"), ("two", "cy"):
        lines = text.format(user) + text.format("rot")
        path = machine.write(f"{folder}/{re.split('[ =/]', words)[-1]}",
                             "".join(sorted(lines.splitlines(True), key="-:ALL:ALL\n".__eq__)))
        policies.append(lithium("import", *words.replace("$PWD", str(path.parent)).split(),
                                cwd=path.parent, status=0).stdout)
    logins = [Login(user, "sshd", tty="tty1") for user in ("ann", "cy", "rot")]
    assert admitted_by_policy(machine, policies[0], logins) == [True, False, True]
    assert admitted_by_policy(machine, "".join(policies), logins) == [False, False, True]


def test_names_do_not_depend_on_comments_or_on_where_the_file_lies(machine):
    paths = [machine.write(f"{folder}/access.conf", f"{remark}+:ann:ALL\n-:ALL:ALL\n")
             for folder, remark in (("one", ""), ("two", "# Who\n"))]
    names = [re.findall(r"closed pred (\w+)", lithium("import", "access", path, status=0).stdout)
             for path in paths]
    assert names[0] == names[1] and re.fullmatch("AccessAllows_[0-9a-f]{6}", *names[0])


# cy has /bin/sh, rot an empty shell, and ann /bin/bash.
@pytest.mark.parametrize("arguments, original, status", [
    ("listfile.so item=shell sense=allow file=$PWD/shells", "ann cy", 2),
    ("listfile.so item=shell sense=deny file=$PWD/shells", "rot", 2),
    ("listfile.so item=shell sense=allow file=$PWD/bash", "ann", 0),
    ("listfile.so item=shell sense=deny file=$PWD/returns", "ann cy", 2),
    ("succeed_if.so shell in /bin/bash:/bin/sh", "ann cy", 2),
    ("succeed_if.so shell != /bin/sh", "ann rot", 2),
    ("succeed_if.so shell != []", "ann cy", 2),
    ("succeed_if.so shell =~ /bin/*", "ann cy", 2),
    ("succeed_if.so shell !~ */nologin", "ann cy rot", 0),
])
def test_telling_an_empty_shell_from_sh_is_not_exact(machine, arguments, original, status):
    machine.write("shells", "/bin/sh\n/bin/bash\n")
    machine.write("bash", "/bin/bash\n\n")
    machine.write("returns", "/bin/false\r\n\r\n")
    stack = ["account required pam_" + arguments.replace("$PWD", str(machine.path))]
    done = lithium("import", "succeed-if", machine.write("stack", stack[0] + "\n"), status=status)
    assert ("empty shell" in done.stderr) == bool(status)
    users = ["ann", "cy", "rot"]
    logins = [Login(user) for user in users]
    assert admitted(machine, stack, logins) == [user in original for user in users]
    assert admitted_by_policy(machine, done.stdout, logins) == [
        user in original and (user == "ann" or not status) for user in users]


def test_a_star_in_a_name_crosses_a_slash(sandbox):
    populate(sandbox)
    sandbox.add_user("corp/admin")
    case = Case(["account required pam_succeed_if.so user !~ *admin"],
                ["succeed-if", "user !~ *admin"])
    assert compare(sandbox, case, [Login("corp/admin"), Login("ann")]) == (0, {False: 1, True: 1})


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
