"""Which services an imported stack is about, and pam_wheel in su."""
import os
import random
import shutil
from collections import Counter
from dataclasses import replace

import import_generators as generate
import pytest
from import_support import SEED, USERS, populate, random_login, rules

from tests.support import linux
from tests.support.command import lithium
from tests.support.pam import Login

NAMED = ["sshd", "login", "cron", "su", "su-l"]
SERVICES = [*NAMED, "unlisted"]
PERMIT = "account required pam_permit.so"
UNIX = ["account [success=1 new_authtok_reqd=done default=ignore] pam_unix.so",
        "account requisite pam_deny.so", PERMIT]


@pytest.fixture(scope="module")
def populated(module_sandbox):
    populate(module_sandbox)
    module_sandbox.set_groups("dee", ["wheel"])
    if os.path.isdir("/usr/lib/pam.d"):
        linux.mount("tmpfs", "/usr/lib/pam.d", "tmpfs", options="mode=755")
    return module_sandbox


@pytest.fixture
def machine(populated):
    shutil.rmtree("/etc/pam.d")
    populated.service("other", "account required pam_deny.so")
    return populated


def verdicts(machine, logins, **options):
    machine.syslog.clear()
    return [outcome.admitted for outcome in machine.logins(logins, **options)]


def enforce(machine, policy):
    """As `lithium mode` does: in every service."""
    path = machine.write("imported.li", policy)
    for name in *NAMED, "other":
        machine.service(name, "auth required pam_permit.so", "account required "
                        f"{machine.built('pam_lithium.so')} policy={path} cache=none quiet")


def random_machine(rng, machine):
    """Services draw on a few lines, so that they have some in common. Returns who includes what."""
    files = {}
    lines = [line for line in generate.stack_lines(rng, machine.path, False, files, 2)
             if not line.endswith(("pam_deny.so", "pam_permit.so"))]
    for number, module in enumerate([generate.access, generate.time, generate.succeed_if]):
        case = module(rng, machine.path, False, f"shared{number}")
        files.update(case.files)
        lines.append(case.stack[0])
    for name, text in files.items():
        machine.write(name, text)

    def own_lines(most):
        return [line.replace("required", rng.choice(["required"] * 24 + generate.CONTROLS), 1)
                for line in rng.choices(lines, k=rng.randint(0, most))]

    machine.service("common-account", rng.choice(lines[-3:]), *own_lines(1), PERMIT)
    readers = set()
    for name in "sshd", "login", "cron", "su", "other":
        includes = name == "sshd" or rng.random() < 0.7
        readers |= {name} if includes else set()
        machine.service(name, *own_lines(2), *["@include common-account"] * includes,
                        *own_lines(1), PERMIT, PERMIT, PERMIT)
    machine.service("su-l", "account include su")
    if rng.random() < 0.3:
        machine.service("cron", "auth required pam_permit.so")
        readers = readers - {"cron"} | ({"cron"} if "other" in readers else set())
    return {"unlisted" if name == "other" else name for name in readers} | (
        {"su-l"} if "su" in readers else set())


@pytest.mark.parametrize("source", ["", "sshd", "common-account"])
def test_each_service_that_reads_a_line_decides_as_it_did(machine, source):
    rng = random.Random(SEED)
    seen = Counter()
    for _ in range(15):
        readers = random_machine(rng, machine)
        done = lithium("import", "pam", f"/etc/pam.d/{source}", status=0)
        logins = [replace(random_login(rng), service=service)
                  for service in (sorted(readers) if source else SERVICES) for _ in range(12)]
        before = verdicts(machine, logins)
        enforce(machine, done.stdout)
        for login, was, now in zip(logins, before, verdicts(machine, logins), strict=True):
            assert was == now, f"{login}\nwas admitted: {was}\n{done.stdout}"
        seen.update(before)
        assert "permit _ login(_);" in rules(done.stdout) or "is only about" in done.stderr
    assert min(seen[True], seen[False]) >= seen.total() // 10, seen


def debian(machine, *common):
    machine.service("common-account", *UNIX, *common)
    machine.service("common-auth", "auth [success=1 default=ignore] pam_unix.so nullok",
                    "auth requisite pam_deny.so", "auth required pam_permit.so")
    for name in "sshd", "login", "cron", "su", "other":
        machine.service(name, "@include common-auth", "@include common-account")
    machine.service("su-l", "auth include su", "account include su")


def test_su_covers_su_l_and_says_that_it_covers_no_more(machine):
    debian(machine)
    machine.service("su", "account requisite pam_succeed_if.so uid > 0", "@include common-account")
    done = lithium("import", "pam", "/etc/pam.d/su", status=0)
    assert rules(done.stdout) == [
        "permit _ login(su), login(su-l);",
        "always forbid ?user login(su), login(su-l) unless uid(?user) > 0;"]
    assert "warning: this policy is only about su and su-l" in done.stderr
    assert "# Warning: this policy is only about su and su-l" in done.stdout


@pytest.mark.parametrize("source", ["sshd", "common-account", "other", ""])
def test_a_line_in_common_account_locks_no_service_out(machine, source):
    debian(machine, "account required pam_succeed_if.so user != bob")
    machine.service("ftp", PERMIT)
    done = lithium("import", "pam", f"/etc/pam.d/{source}", status=0)
    assert rules(done.stdout) == ["permit _ login(_);",
                                  "always forbid bob login(?service) unless ?service = ftp;"]
    assert done.stderr == ""


def test_links_and_the_vendors_services_read_lines_too(machine):
    machine.service("sudo", "account required pam_succeed_if.so user != bob")
    os.symlink("sudo", "/etc/pam.d/sudo-i")
    machine.service("sudo.dpkg-old", "account include sudo")
    machine.service("broken", "account include nowhere")
    vendor = machine.path / "vendor"
    machine.write(vendor / "pam.d/polkit-1", "account include sudo\n")
    linux.mount("overlay", "/usr/lib", "overlay", options=f"lowerdir={vendor}:/usr/lib")
    try:
        done = lithium("import", "pam", "/etc/pam.d/sudo", status=0)
    finally:
        machine.run("umount", "-l", "/usr/lib", check=True)
    assert "always forbid bob login(sudo), login(sudo-i), login(polkit-1);" in rules(done.stdout)
    assert "does not follow /etc/pam.d/broken: cannot read /etc/pam.d/nowhere" in done.stderr


def test_a_file_that_many_services_use_is_written_once(machine):
    debian(machine)
    machine.write("/etc/security/access.conf", "+:ALL:cron\n+:(staff):10.\n-:ALL:ALL\n")
    for name, first in ("sshd", []), ("login", ["account requisite pam_time.so"]), ("cron", []):
        machine.service(name, *first, "account required pam_access.so", "@include common-account")
    for words in ["/etc/pam.d"], ["/etc/pam.d/sshd", "pam", "/etc/pam.d/cron"]:
        policy = lithium("import", "pam", *words, status=0).stdout
        assert policy.count("access.conf:3") == policy.count("always forbid") == 1, policy


def test_a_policy_for_all_from_a_file_that_few_use_says_so(machine):
    debian(machine)
    machine.write("/etc/security/access.conf", "-:ALL EXCEPT (ops):ALL\n")
    machine.service("sshd", "account required pam_access.so")
    assert "pam_access.so is used only by sshd" in lithium("import", "access", status=0).stderr
    assert "only about sshd" in lithium("import", "--service", "sshd", "access", status=0).stderr
    debian(machine, "account required pam_access.so")
    assert lithium("import", "access", status=0).stderr == ""


def su_verdicts(machine):
    """Each invoker's own process asks, as su's does."""
    admitted = []
    for invoker in "root", "ann", "bob", "dee":
        passed = verdicts(machine, [Login(user, service, ruser=invoker, calls=(call,))
                                    for service in ("su", "su-l") for user in ("root", "ann", "cy")
                                    for call in ("auth", "account")], as_user=invoker)
        admitted += [auth and account for auth, account in zip(passed[::2], passed[1::2])]
    return admitted


def test_su_decides_as_it_did_with_pam_wheel(machine):
    rng = random.Random(SEED)
    seen = Counter()
    for _ in range(15):
        lines = ["auth sufficient pam_rootok.so"] * (rng.random() < 0.7)
        for _ in range(rng.randint(1, 3)):
            words = rng.sample(["deny", "trust", "root_only", "debug"], rng.randint(0, 2))
            words += rng.choice([[], [], ["group=ops"], ["group=workers"], ["group=ghosts"]])
            control = rng.choice(["required"] * 8 + generate.CONTROLS)
            lines.append(" ".join([f"auth {control} pam_wheel.so use_uid", *words]))
        test = rng.choice(["uid eq 0", "user != bob", "user ingroup ops", "gid > 0", "user =~ *e*"])
        machine.service("su", *lines, *["auth required pam_permit.so"] * 3,
                        f"account [success=ok default=1] pam_succeed_if.so use_uid {test}",
                        "account required pam_succeed_if.so user != ann", PERMIT)
        machine.service("su-l", "auth include su", "account include su")
        policy = lithium("import", "pam", "/etc/pam.d/su", status=0).stdout
        before = su_verdicts(machine)
        enforce(machine, policy)
        assert su_verdicts(machine) == before, policy
        seen.update(before)
    assert min(seen[True], seen[False]) >= seen.total() // 5, seen


@pytest.mark.parametrize("source", ["su", ""])
def test_debians_su_gives_one_rule(machine, source):
    """Debian's pam_wheel needs no use_uid."""
    debian(machine)
    machine.service("su", "auth sufficient pam_rootok.so", "auth required pam_wheel.so",
                    "@include common-auth", "@include common-account")
    done = lithium("import", "pam", f"/etc/pam.d/{source}", status=0)
    assert rules(done.stdout)[1:] == [
        "closed pred InvokerIsRoot;",
        "InvokerIsRoot if invoker(?user) and uid(?user) = 0;",
        "closed pred InvokerInWheel;",
        "InvokerInWheel if invoker(?user) and member(?user, wheel);",
        "always forbid _ login(su), login(su-l) unless InvokerIsRoot or InvokerInWheel;"]


@pytest.mark.parametrize("service, line, words, message", [
    ("sudo", "required pam_wheel.so use_uid", [], "pam_wheel is not imported for sudo"),
    ("su", "required pam_wheel.so", ["--type", "account"], "pam_wheel is not imported"),
    ("su", "sufficient pam_wheel.so trust use_uid", [], "can skip pam_unix.so"),
])
def test_a_line_of_pam_wheel_that_must_stay_is_named(machine, service, line, words, message):
    debian(machine)
    machine.service(service, f"auth {line}", "@include common-auth", "@include common-account")
    done = lithium("import", "pam", "/etc/pam.d", *words, status=0)
    assert rules(done.stdout) == ["permit _ login(_);"]
    assert f"/etc/pam.d/{service}:1:1: warning: " in done.stderr and message in done.stderr


def test_the_passwords_after_pam_wheel_are_left_alone(machine):
    machine.service("su", "auth required pam_wheel.so use_uid", "auth required pam_env.so",
                    "auth [success=1 default=ignore] pam_succeed_if.so uid >= 1000",
                    "auth sufficient pam_unix.so", "auth required pam_deny.so", PERMIT)
    done = lithium("import", "pam", "/etc/pam.d", status=0)
    assert "su:3:1: warning: the auth stack is not imported" in done.stderr
    enforce(machine, done.stdout)
    assert verdicts(machine, [Login("root", "su", ruser=invoker) for invoker in USERS]) == [
        invoker == "dee" for invoker in USERS]
