"""A file of pam_listfile is referred to where that decides the same, and otherwise copied."""
import os
import random

import pytest
from import_support import SEED, admitted, admitted_by_policy, populate, random_login, rules

from tests.support.command import lithium
from tests.support.pam import Login


@pytest.fixture(scope="module")
def machine(module_sandbox):
    populate(module_sandbox)
    return module_sandbox


def import_list(path, item="user", *more, status=0):
    return lithium("import", "listfile", f"item={item}", "sense=deny", f"file={path}", *more,
                   status=status)


@pytest.mark.parametrize("sense", ["allow", "deny"])
@pytest.mark.parametrize("item, first, later", [
    ("user", "ann\nghost", "bob\ne.v@corp"),
    ("group", "ops\nghosts", "domain users\nnight\nmore ghosts"),
    ("shell", "/bin/bash", "/usr/sbin/nologin\n/usr/bin/zsh"),
    ("ruser", "root", "ann"),
    ("tty", "tty1", "/dev/tty2\npts/0\n:0"),
    ("rhost", "10.0.0.1", "::1\n10.1.2.3\n192.168.1.7"),
])
def test_later_edits_count(machine, item, sense, first, later):
    path = machine.write("list", f"# Who\n\n{first}\n")
    words = [f"item={item}", f"sense={sense}", f"file={path}"]
    policy = lithium("import", "listfile", *words, status=0).stdout
    rng = random.Random(SEED)
    logins = [random_login(rng) for _ in range(80)]
    seen = set()
    for text in first, later, "":
        machine.write(path, text + "\n")
        before = admitted(machine, [" ".join(["account required pam_listfile.so", *words])], logins)
        assert admitted_by_policy(machine, policy, logins) == before
        seen.add(tuple(before))
    assert len(seen) == 3


@pytest.mark.parametrize("item, text", [
    ("user", "username\nann"), ("user", "Blocked users:\nann"), ("user", "sep=,\nann"),
    ("user", "ann,bob"), ("user", "ann,"), ("user", "ann;"), ("user", '"ann"'), ("user", "'ann'"),
    ("user", "ann#1"), ("user", "ann (left)"), ("user", "ann "), ("user", "ann # left"),
    ("user", ","), ("group", "workers"), ("tty", "tty*"), ("rhost", "10.0.0.0/8"),
    ("rhost", "gate.example.com"), ("rhost", "0:0::1"),
])
def test_a_list_that_a_policy_would_read_otherwise_is_copied(machine, item, text):
    done = import_list(machine.write("list", text + "\n"), item, status=None)
    assert "later edits to it will not count: a policy" in done.stderr
    assert ' from "' not in done.stdout


@pytest.mark.parametrize("change, reason", [
    (lambda path: path.chmod(0o664), "writ"),
    (lambda path: os.chown(path, 1000, 0), "belongs to uid 1000"),
    (lambda path: path.parent.chmod(0o777), "writ"),
    (lambda path: path.chmod(0o600), "do not run as root"),
    (lambda path: path.parent.chmod(0o750), "do not run as root"),
])
def test_a_list_that_would_keep_the_policy_from_loading_is_copied(machine, change, reason):
    path = machine.write("folder/list", "ann\ncy\n# gone\nbob\n")
    path.parent.chmod(0o755)
    change(path)
    done = import_list(path)
    assert reason in done.stderr.partition("will not count: ")[2]
    assert rules(done.stdout)[2:4] == ["InList(?user) if ?user in [ann, cy];  # list:1-2",
                                       "InList(bob);  # list:4"]


def test_a_list_that_vanishes_admits_nobody_and_the_import_says_so(machine):
    path = machine.write("list", "ann\n")
    for onerr in [], ["onerr=fail"], ["onerr=succeed"]:
        done = import_list(path, "user", *onerr)
        assert f"if {path} is missing" in done.stderr and "policy will not load" in done.stderr
        assert ("in spite of onerr=succeed" in done.stderr) == ("onerr=succeed" in onerr)
        assert "# Warning: if " in done.stdout
    policy = machine.write("site.li", done.stdout)
    machine.service("ftp", f"account required {machine.built('pam_lithium.so')} policy={policy}")
    assert machine.login("bob", "ftp").admitted
    path.unlink()
    assert not machine.login("bob", "ftp").admitted


def test_apply_leaves_the_list_where_it_is(machine):
    path = machine.write("/etc/ftpusers", "ann\n")
    policy = machine.write("site.li", import_list(path).stdout)
    installed = machine.path / "policy.d"
    lithium("apply", "--force", "-p", installed, policy, status=0)
    assert os.listdir(installed) == ["site.li"]
    machine.write(path, "bob\n")
    machine.service("ftp", f"account required {machine.built('pam_lithium.so')} policy={installed}")
    assert [outcome.admitted for outcome in machine.logins(
        Login(user, "ftp") for user in ("ann", "bob"))] == [True, False]


def test_like_named_lists_imported_apart_must_both_admit(machine):
    policy = "".join(lithium("import", "listfile", "item=user", "sense=allow",
                             f"file={machine.write(f'/etc/{folder}/allow', text)}", status=0).stdout
                     for folder, text in (("ssh", "ann\nbob\n"), ("cron", "ann\ncy\n")))
    logins = [Login(user) for user in ("ann", "bob", "cy")]
    assert admitted_by_policy(machine, policy, logins) == [True, False, False]
