"""who, what and when."""
import os

import pytest

from tests.support.command import lithium, lithium_json

PROJECTS = """\
permit _ list("/"), list("/projects");
permit ?u access(?p) if under(?p, "/projects") and member(?u, segment(?p, 2));
always forbid _ modify(?p) if matches(?p, "/projects/*/released/**");
"""
ALL = ["read", "list", "execute", "write", "create", "delete", "setattr"]


def test_who_lists_real_accounts(sandbox):
    for name, groups in ("cy", ["staff"]), ("ann", ["staff"]), ("bob", ["staff", "out"]):
        sandbox.add_user(name, groups)
    sandbox.add_user("dee", primary="staff")
    policy = sandbox.write("p.li", """permit ?u login(sshd) if member(?u, staff) and not local;
                                      permit ghost login(_);
                                      always forbid ?u login(_) if member(?u, out);""")
    ask = ["who", "-p", policy, "login(sshd)"]
    done = lithium(*ask, "--from", "10.0.0.1", status=0)
    assert done.stdout == "ann\ncy\ndee\n"
    assert "ghost" in done.stderr
    assert lithium(*ask, status=1).stdout == ""

    answer = lithium_json(*ask, "--from", "10.0.0.1")
    assert [(entry["subject"], entry["rule"]["line"])
            for entry in answer["accounts"] + answer["others"]] == [
                ("ann", 1), ("cy", 1), ("dee", 1), ("ghost", 2)]


def test_who_does_not_pass_off_a_partial_list(write):
    write("p.li", """permit _ login(_);
                     forbid ?u login(_) if ?u != root and member(?u, never-heard-of);""")
    done = lithium("who", "-p", "p.li", "login(su)", status=2)
    assert done.stdout == "root\n"
    assert "never-heard-of" in done.stderr


def test_what_lists_actions(write):
    write("p.li", """sort Book; pred Novel(Book); action sing, dance, lend(Book, Subject);
                     Novel(emma); not Novel(atlas);
                     permit ann login(_), sing;  always forbid ann login(cron);
                     permit bob login(sshd);     permit ann lend(?b, bob) if Novel(?b);""")
    assert lithium("what", "-p", "p.li", "ann", status=0).stdout.splitlines() == [
        "login(sshd)", "login(_)", "sing", "lend(emma, bob)"]
    assert "lend(dune, bob)" in lithium("what", "-p", "p.li", "ann", "--fact", "Novel(dune)").stdout
    assert lithium("what", "-p", "p.li", "cy", status=1).stdout == ""


def rights(*flags):
    answer = lithium_json("what", "-p", "p.li", "ann", "--groups", "apollo", *flags, status=0)
    return [(entry["path"], entry["permitted"]) for entry in answer["paths"]]


def test_what_samples_paths_from_the_policy(write):
    write("p.li", PROJECTS)
    found = dict(rights())
    assert found["/"] == ["list"]
    assert found["/projects/apollo"] == ALL
    assert found["/projects/apollo/released/**"] == ["read", "list", "execute"]


def test_what_walks_a_real_tree(write):
    write("p.li", PROJECTS)
    for name in "apollo/a", "apollo/released/v1/x", "apollo/z", "apollo-2/x":
        write(f"tree/projects/{name}", "")
    os.symlink("/", "tree/projects/apollo/link")
    assert rights("--root", "tree/") == [
        ("/", ["list"]), ("/projects/apollo", ALL),
        ("/projects/apollo/released/v1", ["read", "list", "execute"]), ("/projects/apollo-2", [])]


def test_what_finds_a_drop_box(write):
    write("p.li", 'permit _ create(?p) if parent(?p) = "/drop";')
    os.makedirs("tree/drop")
    assert rights("--root", "tree") == [("/drop/*", ["create"])]


def test_what_tries_the_machines_services_against_a_pattern(sandbox):
    for service in "sshd", "su":
        sandbox.service(service, "account required pam_permit.so")
    policy = sandbox.write("p.li", 'permit _ login(?s) if matches(?s, "ssh*");')
    assert sandbox.run(sandbox.built("lithium"), "what", "-p", policy, "root").stdout == (
        "login(sshd)\n")


def test_what_owns_up_to_missing_answers(write):
    write("p.li", "permit _ read(_); forbid ?u read(_) if member(?u, never-heard-of);")
    assert lithium("what", "-p", "p.li", "ann", status=2).stdout.split() == ["/", "read?"]


def week(write, policy, at="2027-01-06", zone="UTC", status=0):
    write("p.li", policy)
    ask = ["when", "-p", "p.li", "ann", "login(su)", "--at", at, "--zone", zone]
    return lithium(*ask, status=status).stdout.splitlines(), lithium_json(*ask)["periods"]


def test_when_draws_the_week(write):
    lines, _ = week(write, """permit _ login(_) if during("Mon,Tue 08:10-17:45");
                              permit _ login(_) if during("Sun 22:00-01:00");
                              always forbid _ login(_) if during("Tue 12:00-13:00");""")
    assert lines[:3] + lines[7:] == [
        "                0     3     6     9     12    15    18    21",
        "Mon 2027-01-04  ##..............+##################+............  "
        "00:00-01:00, 08:10-17:45",
        "Tue 2027-01-05  ................+#######xx#########+............  "
        "08:10-12:00, 13:00-17:45",
        "Sun 2027-01-10  ............................................####  22:00-24:00",
        "",
        "                # permitted   x forbidden   . unregulated   + permitted in part"]


def test_when_finds_a_change_to_the_second(write):
    lines, periods = week(write, "permit _ login(_) if now <= 2027-01-05T10:20:30;")
    assert lines[2].endswith("  00:00-10:20:31")
    assert [(period["start"], period["end"], period["verdict"]) for period in periods] == [
        ("2027-01-04", "2027-01-05T10:20:31", "permitted"),
        ("2027-01-05T10:20:31", "2027-01-11", "unregulated")]


@pytest.mark.parametrize("at, sunday", [
    ("2027-03-28", "Sun 2027-03-28  ..##  ##" + "." * 40 + "  01:00-04:00"),
    ("2027-10-31", "Sun 2027-10-31  ..######" + "." * 40 + "  01:00-04:00"),
])
def test_when_follows_the_clocks_as_they_change(write, at, sunday):
    lines, _ = week(write, 'permit _ login(_) if during("01:00-04:00");', at, "Europe/Paris")
    assert lines[7] == sunday


def test_when_exits_with_never_and_with_errors(write):
    assert week(write, "forbid _ login(_);", status=1)[0][1].endswith("x" * 48)
    lines, _ = week(write, """permit _ login(_);
        forbid ?u login(_) if during("Sun") and member(?u, never-heard-of);""", status=2)
    assert lines[7].endswith("?" * 48)
