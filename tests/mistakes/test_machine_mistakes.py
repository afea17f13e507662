"""Warnings that depend on how the machine is set up."""
import json

import pytest

from tests.mistakes.checking import ABOUT_THE_MACHINE
from tests.support.paths import REPOSITORY


@pytest.fixture
def check(sandbox):
    def warnings_of(text):
        done = sandbox.run(sandbox.built("lithium"), "check", "--json", "-p",
                           sandbox.write("site.li", text))
        return [(warning["code"], warning["hint"])
                for warning in json.loads(done.stdout)["warnings"]
                if warning["code"] not in ABOUT_THE_MACHINE]
    return warnings_of


def test_a_path_that_starts_with_a_guards_mount_point(sandbox, check):
    rule = 'permit _ access(?p) if under(?p, "{}");'
    assert check(rule.format("/srv/my projects/hr")) == []
    sandbox.write("/etc/fstab", "/data /srv/my\\040projects/ fuse.lithium-guard defaults 0 0\n"
                                "/dev/sdb1 /srv ext4 defaults 0 0\n")
    for written, meant in [("/srv/my projects/hr", "/hr"), ("/srv/my projects", "/")]:
        assert check(rule.format(written)) == [
            ("mount-point", "to mean that path, write: " + rule.format(meant))]
        assert check(rule.format(meant)) == []
    assert check(rule.format("/srv/my projects2")) == []
    sandbox.write("secret.txt", "/srv/my projects/**/*.key\n")
    assert check('closed pred Secret(Text) from "secret.txt"; permit _ read(_);'
                 "always forbid _ read(?p) if Secret(?s) and matches(?p, ?s);") == [
        ("mount-point", "to mean that path, write: /**/*.key")]


def test_host_names_are_fine_where_sshd_looks_them_up(sandbox, check):
    policy = ('permit _ login(sshd) if from("*.example.org");'
              'expect permitted bo login(sshd) with from "a.example.org";')
    sandbox.write("/etc/ssh/sshd_config", "#UseDNS yes\n")
    assert [code for code, _ in check(policy)] == ["host-name", "unreal-expectation"]
    sandbox.write("/etc/ssh/sshd_config", "UseDNS yes\n")
    assert check(policy) == []


@pytest.mark.parametrize("machine, pattern, other", [
    ("db1.example.org", "db1", "db1.*"), ("db1.example.org", "db?", "db?.*"),
    ("db1", "db1.example.org", "db1"), ("db1", "db1", None), ("db1.example.org", "db*", None),
    ("web1.example.org", "db1", None)])
def test_a_host_pattern_is_tried_on_this_machines_name(sandbox, machine, pattern, other):
    policy = sandbox.write("site.li", f'permit _ read(_) if host("{pattern}");')
    done = sandbox.run("unshare", "--uts", "sh", "-c", 'hostname "$1" && "$2" check --json -p "$3"',
                       "sh", machine, sandbox.built("lithium"), policy)
    assert [warning["hint"] for warning in json.loads(done.stdout)["warnings"]] == [
        f'to match either form, write: permit _ read(_) if host("{pattern}") or host("{other}");'
    ] * bool(other)


def test_a_group_in_a_users_place(sandbox, check):
    sandbox.add_group("interns")
    sandbox.add_user("ivy")
    assert check("permit ivy read(_); permit interns list(_);") == [
        ("group-as-user", "to mean its members, write: permit ?user list(_) if "
                          "member(?user, interns);")]
    assert check("permit ?u read(_) if ?u = interns or member(?u, interns);") == []


def test_strict_passes_a_starter_policy_once_its_groups_exist(sandbox):
    for group in ("admins", "staff", "suspended"):
        if sandbox.run("getent", "group", group).returncode:
            sandbox.add_group(group)
    for service in ("sshd", "sudo", "su", "login"):
        sandbox.service(service, "account required pam_permit.so")
    policy = sandbox.write("site.li", (REPOSITORY / "policies/server-logins.li").read_text())
    done = sandbox.run(sandbox.built("lithium"), "check", "--strict", "-p", policy)
    assert (done.returncode, done.stderr) == (0, "")
