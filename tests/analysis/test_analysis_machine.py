"""What the analyses say of this machine's own accounts and names."""
import json

import pytest


def report_of(sandbox, *words):
    return json.loads(sandbox.run(sandbox.built("lithium"), *words, "--json").stdout)


def add_staff(sandbox):
    sandbox.add_user("ann", ["staff", "interns"])
    sandbox.add_user("bo", ["staff"])
    sandbox.add_user("cy", ["staff", "interns", "suspended"])
    sandbox.add_user("di", ["staff", "interns"], shell="/bin/false")


def test_a_conflict_names_the_accounts_that_it_hits(sandbox):
    add_staff(sandbox)
    policy = sandbox.write("site.li", """
        permit ?u login(_) if member(?u, staff) and shell(?u) != "/bin/false";
        forbid ?u login(_) if member(?u, interns) and during("Sun");
        always forbid ?u login(_) if member(?u, suspended);
        permit ?u read(?p) if member(?u, segment(?p, 1));
        forbid _ read(?p) if under(?p, "/suspended");""")
    report = report_of(sandbox, "check", "-p", policy)
    assert [finding["accounts"] for finding in report["findings"]] == [["ann"], ["cy"]]
    assert report["warnings"] == []


def test_a_difference_names_the_accounts_that_lose(sandbox):
    add_staff(sandbox)
    old = sandbox.write("old.li", "permit ?u login(_) if member(?u, staff);")
    new = sandbox.write("new.li", "permit ?u login(_) if member(?u, interns) or ?u = root;")
    report = report_of(sandbox, "diff", old, new)
    assert {finding["kind"]: finding["accounts"] for finding in report["differences"]} == {
        "gain": ["root"], "loss": ["bo"]}


def test_people_are_listed_before_system_accounts(sandbox):
    sandbox.add_user("zoe", [])
    policy = sandbox.write("site.li",
                           "permit _ login(_) if local; forbid ?u login(_) if ?u in [root, zoe];")
    assert report_of(sandbox, "check", "-p", policy)["findings"][0]["accounts"] == ["zoe", "root"]


def test_a_second_name_for_a_group_is_reported(sandbox):
    sandbox.add_group("second", sandbox.add_group("first"))
    policy = sandbox.write("site.li", "forbid ?u login(_) if member(?u, second);")
    [warning] = report_of(sandbox, "check", "-p", policy)["warnings"]
    assert (warning["code"], warning["hint"]) == ("unknown-denying-name", 'write "first"')


@pytest.mark.parametrize("rules, names", [
    ('forbid ?u login(_) if netgroup(?u, "lost") or netgroup(?u, "ops");', ["netgroup lost"]),
    ('forbid _ login(_) if from("@lost") or from("@ops");', ["netgroup lost"]),
    ("closed pred B(Text); B(mallroy); B(root); forbid ?u login(_) if B(?u);", ["user mallroy"]),
    ('permit ?u ?a if follows("team.li", ?u, ?a);', ["user mallroy"]),
    ('forbid ?u ?a if follows("team.li", ?u, ?a);', ["user stranger", "user mallroy"]),
])
def test_an_unknown_name_is_found_wherever_it_denies(sandbox, rules, names):
    sandbox.write("/etc/netgroup", "ops (,root,)\n")
    sandbox.write("team.li", "permit stranger login(_); always forbid mallroy login(_);")
    report = report_of(sandbox, "check", "-p", sandbox.write("site.li", rules))
    assert [warning["message"] for warning in report["warnings"]
            if warning["code"] == "unknown-denying-name"] == [
                f"the {name} is unknown on this machine" for name in names]


def test_equivalence_says_when_it_needs_a_group_that_is_not_here(sandbox):
    old = sandbox.write("old.li", "permit _ login(_);")
    new = sandbox.write("new.li", "permit ?u login(_) if member(?u, a) or not member(?u, a);")
    done = sandbox.run(sandbox.built("lithium"), "diff", old, new)
    assert done.returncode == 0 and "assumes that the group a exists" in done.stderr
    sandbox.add_group("a")
    assert sandbox.run(sandbox.built("lithium"), "diff", old, new).stderr == ""
