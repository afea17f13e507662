"""What `lithium import sshd` says about its input, and what it prints."""
import fnmatch
import ipaddress
import os
import random
import re

import pytest
from import_support import SEED, admitted_by_policy, populate, untagged

from tests.support.command import lithium
from tests.support.pam import Login


@pytest.fixture(scope="module")
def machine(module_sandbox):
    populate(module_sandbox)
    return module_sandbox


def run(machine, text, *words, status=0):
    machine.write("/etc/ssh/sshd_config", f"UsePAM yes\n{text}\n")
    return lithium("import", "sshd", *words, status=status)


def rules(policy):
    """The statements after the first permit, each on one line."""
    text = " ".join(line.strip() for line in policy.splitlines() if not line.startswith("#"))
    return [rule.strip() for rule in untagged(text).split(";")][1:-1]


def admitted(machine, policy, *logins):
    return admitted_by_policy(machine, policy, [Login(*one, rhost="10.0.0.1") for one in logins])


@pytest.mark.parametrize("text, expected", [
    ("AllowUsers ann bob", ["always forbid ?user login(sshd) unless ?user in [ann, bob]"]),
    ("DenyUsers bob@10.0.*", ['always forbid bob login(sshd) if from("10.0.0.0/16")']),
    ("PermitRootLogin no", ["always forbid ?user login(sshd) if uid(?user) = 0"]),
    ("PermitRootLogin prohibit-password", []),
    ("AllowGroups ops\nMatch LocalPort 22 Host nowhere\nX11Forwarding no",
     ["always forbid ?user login(sshd) unless member(?user, ops)"]),
    ("AllowUsers ann bob@::1 cy@::1",
     ["closed pred SshdAllowsUser(Subject)", "SshdAllowsUser(ann)",
      'SshdAllowsUser(?user) if ?user in [bob, cy] and from("::1")',
      "always forbid ?user login(sshd) unless SshdAllowsUser(?user)"]),
    ("Match invalid-user\nRefuseConnection yes\nMatch User bob\nRefuseConnection yes",
     ["always forbid bob login(sshd)"]),
    ("PAMServiceName Gate\nDenyUsers bob", ["always forbid bob login(gate)"]),
    ("DenyUsers bob\nMatch User cy\nPAMServiceName gate",
     ["always forbid bob login(sshd), login(gate)"])])
def test_a_plain_file_gives_plain_rules_in_silence(machine, text, expected):
    done = run(machine, text)
    assert (rules(done.stdout), done.stderr) == (expected, "")


def test_the_policy_keeps_comments_says_what_to_do_and_passes_check(machine):
    done = run(machine, "PermitRootLogin no\n#AllowUsers gone\n# Until May\nDenyGroups night*\n"
                        "Match Group *,!ops Address 10.*\nAllowUsers ann svc-*\n")
    assert "# Until May\n# sshd_config:5: DenyGroups" in done.stdout and "gone" not in done.stdout
    assert all(word in done.stdout for word in ("UsePAM yes", "lithium apply", "lithium mode"))
    lithium("check", "--strict", "-p", machine.write("ssh.li", done.stdout), status=0)


def test_a_long_line_with_a_star_among_its_groups(machine):
    done = run(machine, "AllowGroups ops night daemons root tty nogroup *")
    assert admitted(machine, done.stdout, ("bob", "sshd")) == [True]


def test_no_name_is_shared_with_another_import(machine):
    networks = [f"10.{n}.0.0/16" for n in range(0, 16, 2)]
    machine.write("/etc/ssh/access.conf", f"DenyUsers bob@{','.join(networks)}\n")
    other = machine.write("access.conf", f"-:ann:{' '.join(networks)}\n")
    ours, theirs = (set(re.findall(r"closed pred (\w+)", done.stdout)) for done in (
        run(machine, "Include access.conf"), lithium("import", "access", other, status=0)))
    assert ours and theirs and not ours & theirs


def test_other_services_admit_whom_they_did(machine):
    logins = [("bob", "sshd"), ("root", "sshd"), ("bob", "cron"), ("root", "login"), ("bob", "su")]
    text = "AllowUsers ann\nPermitRootLogin no"
    assert admitted(machine, run(machine, text).stdout, *logins) == [False, False, True, True, True]
    assert admitted(machine, run(machine, text, "--service", "su").stdout, *logins) \
        == [True, True, True, True, False]


@pytest.mark.parametrize("text, message", [
    ("AllowUsers ann,bob", "separated by spaces"), ("AllowUsers * !bob", "knows no negation"),
    ("AllowUsers e.v@corp", "is an account"), ("AllowUsers anne", "no user anne"),
    ("AllowUsers ann@gate.example.com", "UseDNS yes"), ("DenyUsers ann@localhost", "UseDNS yes"),
    ("AllowUsers ann@10.0.0.0/255.0.0.0", "never matches"), ("AllowUsers ann@010.0.0.1", "8.0.0.1"),
    ("AllowUsers ann@fe80::/10", "has a zone"), ("AllowUsers ann@::ffff:10.0.0.1", "its IPv4"),
    ("DenyGroups workers", "only as staff"), ("Match User !bob\nDenyUsers cy", "*,!bob"),
    ("Match Host 10.0.0.0/8\nDenyUsers cy", "never matches"),
    ("DenyUsers bob\nMatch Address ::1\nDenyUsers cy", "drops the DenyUsers of sshd_config:2"),
    ("AllowUsers bob\nMatch all\nAllowUsers cy", "drops the AllowUsers of sshd_config:2"),
    ("PermitRootLogin yes\nPermitRootLogin no", "takes the value of sshd_config:2"),
    ("Include absent.conf\nDenyUsers bob", "no /etc/ssh/absent.conf"),
    ("X11Forwarding no", "refuses nobody")])
def test_what_was_hardly_meant_gets_a_warning(machine, text, message):
    done = run(machine, text)
    assert message in done.stderr and "warning" in done.stderr and "# Warning" in done.stdout


@pytest.mark.parametrize("text, message", [
    ("Match LocalPort 22\nDenyUsers bob", "the port"),
    ("Match LocalAddress ::1\nDenyUsers bob", "the address that"),
    ("Match RDomain blue\nDenyUsers bob", "routing domain"),
    ("Match Version OpenSSH_10*\nDenyUsers bob", "the version"),
    ("Match User 'bob'\nDenyUsers bob", "since 9.9"),
    ("DenyUsers bob@corp@x,10.0.0.1", "since 9.9"),
    ("DenyUsers bob@*.1", "more than 256"), ("DenyUsers bob@10.*.*.1", "more than 256"),
    ("UseDNS yes\nDenyUsers bob@*.example.com", "known only by its address"),
    ("UseDNS yes\nDenyUsers bob@192.168.*", "also matches host names"),
    ("UseDNS yes\nMatch Host 10.0.0.1\nDenyUsers bob", "only if it has no name")])
def test_what_cannot_be_said_is_an_error_and_refuses(machine, text, message):
    done = run(machine, text, status=2)
    assert message in done.stderr and "# NOT EXACT" in done.stdout
    assert admitted(machine, done.stdout, ("bob", "sshd"), ("ann", "sshd")) == [False, True]


def test_those_who_are_allowed_on_every_port_stay_allowed(machine):
    done = run(machine, "AllowUsers ann bob\nMatch LocalPort 2222\nAllowUsers ann cy", status=2)
    assert admitted(machine, done.stdout, *((user, "sshd") for user in ("ann", "bob", "cy"))) \
        == [True, False, False]


def test_a_pattern_becomes_the_networks_that_are_spelt_so(machine):
    rng = random.Random(SEED)
    octets = ["0", "1", "2", "9", "10", "12", "19", "20", "21", "100", "121", "199", "210", "255"]
    matches = 0
    for _ in range(60):
        last = ["*", "?", "1*", "*1", "2?", "1?1", "??", "*?*0", "2*5"]
        pattern = ".".join(["10", *rng.choices(["1", "2", "1?", "?"], [4, 4, 1, 1], k=1),
                            *rng.choice([[], ["1"], ["21"]]), rng.choice(last)])
        done = run(machine, f"DenyUsers bob@{pattern}", status=None)
        networks = list(map(ipaddress.ip_network, re.findall(r'"([\d./]+)"', done.stdout)))
        assert done.returncode == 0 or "more than 256" in done.stderr
        for _ in range(300):
            address = ".".join(["10", rng.choice(["1", "2", "12"]), *rng.choices(octets, k=2)])
            is_listed = any(ipaddress.ip_address(address) in network for network in networks)
            is_match = fnmatch.fnmatchcase(address, pattern)
            assert is_listed == is_match or (is_listed and done.returncode), (pattern, address)
            matches += is_match and not done.returncode
    assert matches >= 200


@pytest.mark.parametrize("text", ["UsePAM no\nUsePAM yes\nDenyUsers bob\n", "DenyUsers bob\n"])
def test_a_policy_that_sshd_would_not_ask_gets_a_warning(machine, text):
    done = lithium("import", "sshd", machine.write("config", text), status=0)
    assert "UsePAM is off" in done.stderr


def test_a_copy_that_includes_this_machines_files_gets_a_warning(machine):
    machine.write("/etc/ssh/more.conf", "DenyUsers cy\n")
    done = lithium("import", "sshd", machine.write("config", "Include more.conf\n"), status=0)
    assert "of this machine" in done.stderr
    assert rules(done.stdout) == ["always forbid cy login(sshd)"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_from_windows_gives_the_same_rules(machine, encoding):
    path = machine.write("config", "DenyUsers bob\r\nUsePAM yes\r\n".encode(encoding))
    done = lithium("import", "sshd", path, status=0)
    assert rules(done.stdout) == ["always forbid bob login(sshd)"]
    assert bool(done.stderr) == (encoding != "utf-8")


@pytest.mark.parametrize("unreadable", ["closed/deny.conf", "closed"])
def test_an_include_that_cannot_be_read_gives_no_policy(machine, unreadable):
    machine.write(f"/etc/ssh/{unreadable.count('/')}/closed/deny.conf", "DenyUsers bob\n")
    os.chmod(f"/etc/ssh/{unreadable.count('/')}/{unreadable}", 0o700)
    assert rules(run(machine, f"Include {unreadable.count('/')}/closed/*.conf").stdout)
    done = machine.run(machine.built("lithium"), "import", "sshd", user="ann")
    assert (done.returncode, done.stdout) == (2, "") and "Permission denied" in done.stderr


@pytest.mark.parametrize("words, message", [
    (["sshd", "/etc/ssh/absent"], "cannot read"), (["sshd", "a", "b"], "takes one file"),
    (["sshd", "--type", "auth"], "no --type"), (["ssh"], "did you mean sshd")])
def test_misuse(machine, words, message):
    done = lithium("import", *words, status=2)
    assert message in done.stderr and not done.stdout


@pytest.mark.parametrize("pattern, status", [("g??ste", 2), ("g?ste", 2), ("g*ste", 0), ("o?s", 0)])
def test_a_question_mark_for_a_letter_of_two_bytes_is_not_exact(machine, pattern, status):
    machine.add_group("g\u00e4ste")
    done = run(machine, f"DenyGroups {pattern}", status=status)
    assert ("differ on whether the ?" in done.stderr) == bool(status)


def test_a_slash_in_a_name_is_like_any_other_byte(machine):
    """Not by a real login: Debian's sshd takes what follows a slash for an SELinux role."""
    names = ["corp/dee", "corp//dee", "corp/a/b/dee"]
    for name in names:
        machine.add_user(name)
    logins = [(name, "sshd") for name in names]
    policy = run(machine, "AllowUsers corp/*/dee").stdout
    assert admitted(machine, policy, *logins) == [False, True, True]
    policy = run(machine, "DenyUsers corp?dee", status=2).stdout
    assert admitted(machine, policy, logins[0]) == [False]


@pytest.mark.parametrize("name", ["deny.conf", "*.conf"])
def test_an_include_that_is_out_of_reach_is_not_taken_for_missing(machine, name):
    machine.write("/etc/ssh/private/deny.conf", "DenyUsers bob\n").parent.chmod(0o700)
    assert "always forbid bob login(sshd);" in run(machine, f"Include private/{name}").stdout
    done = machine.run(machine.built("lithium"), "import", "sshd", user="ann")
    assert (done.returncode, done.stdout) == (2, "") and "Permission denied" in done.stderr
