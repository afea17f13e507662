"""lithium test."""
import pytest

from tests.support.command import lithium, lithium_json

RULES = """\
pred Student(Subject), Enrolled(Subject);
Student(?x) if Enrolled(?x);
permit ?u login(lab) if Student(?u);
permit ?u login(sshd) if member(?u, staff) and during("Mon-Fri");
always forbid ?u login(_) if member(?u, out);
"""


def unexercised():
    return [rule["line"] for rule in lithium_json("test", "-p", "p.li", status=0)["unexercised"]]


def test_rules_outside_every_proof_are_listed(write):
    write("p.li", RULES + 'expect unregulated ann login(sshd) with groups "";')
    assert unexercised() == [2, 3, 4, 5]

    write("p.li", RULES + 'expect permitted ann login(lab) with fact "Enrolled(ann)", groups "";'
                          'expect forbidden ann login(su) with groups out, zone UTC;')
    assert unexercised() == [4]
    assert lithium("test", "-p", "p.li").stdout.splitlines() == [
        "No expectation exercises:", "  p.li:4: " + RULES.splitlines()[3], "2 passed, 0 failed"]


def test_a_definition_that_holds_off_a_forbid_is_exercised(write):
    write("p.li", """closed pred Near; permit _ login(_); always forbid _ login(_) unless Near;
                     Near if local;
                     Near if from("10.0.0.0/8");
                     expect permitted ann login(su);
                     expect forbidden ann login(su) with from "11.0.0.1";""")
    assert unexercised() == [3]


def test_a_fact_lasts_for_one_expectation(write):
    write("p.li", RULES + 'expect permitted ann login(lab) with fact "Student(ann)", groups "";'
                          'expect unregulated ann login(lab) with groups "";')
    lithium("test", "-p", "p.li", status=0)


def test_a_failure_is_explained_and_the_rest_run(write):
    write("p.li", RULES + 'expect permitted ann login(sshd) with groups staff, at "Sat 09:00";\n'
                          'expect permitted ann login(sshd) with groups staff, at "Fri 09:00";')
    text = lithium("test", "-p", "p.li", status=1).stdout
    assert text.startswith("p.li:6: failed: expected permitted, got unregulated")
    assert "  lithium query -p p.li ann 'login(sshd)' --groups staff --at 'Sat 09:00'\n" in text
    assert 'fails: during(' in text
    assert text.endswith("1 passed, 1 failed\n")

    first = lithium_json("test", "-p", "p.li", status=1)["expectations"][0]
    assert (first["line"], first["passed"], first["expected"], first["got"]["verdict"]) == (
        6, False, ["permitted"], "unregulated")


@pytest.mark.parametrize("setting, message", [
    ("grups staff", "did you mean 'groups'?"),
    ("at someday", "2027-01-04T09:00"),
    ('from "10.0.0.0/8"', "neither one address"),
    ('fact "Nope(ann)"', "Nope"),
    ('zone "Nowhere/Town"', "Nowhere/Town"),
])
def test_a_bad_setting_is_pointed_at(write, setting, message):
    write("p.li", f"{RULES}expect unregulated ann login(su) with {setting};")
    done = lithium("test", "-p", "p.li", status=2)
    assert "p.li:6:" in done.stderr and message in done.stderr
    assert done.stdout.endswith("0 passed, 0 failed, 1 could not be run\n")


def test_root_is_relative_to_the_policy(write):
    write("site/tree/a", "")
    write("site/p.li", """permit _ read(?p) if exists(?p);
                          expect permitted ann read("/a") with root tree;""")
    lithium("test", "-p", "site", status=0)


def test_a_policy_without_expectations_is_shown_one_that_works(write):
    write("p.li", "permit root login(_);")
    example = lithium("test", "-p", "p.li", status=0).stdout.splitlines()[-1]
    write("p.li", "permit root login(_);" + example)
    assert lithium("test", "-p", "p.li", status=0).stdout == "1 passed, 0 failed\n"


def test_grants_sessions_and_file_ages_are_tested_and_covered(write):
    report = lithium_json("test", "-p", write("p.li", """closed pred Approved(Subject);
        Approved(?u) if granted_by(?u, "db", ?a) and granted_by(?u, "db", ?b) and ?a != ?b;
        permit ?u login(sshd) if granted(?u, "web") and sessions(?u) < 2 and gid(?u) = 100;
        always forbid ?u login(sshd) unless authenticated_by("publickey") or Approved(?u);
        permit ?lead grant(?u, "db", ?end) if ?lead != ?u and ?end <= now + 4h;
        permit _ append(?p) if today < created(?p) + 1d;
        permit ?u login(su) if granted(?u, "never-tested");
        expect permitted bo login(sshd) with granted web, granted-by "db=ann,cy", sessions 1,
            gid 100, authenticated-by password;
        expect forbidden bo login(sshd) with granted-by "db=ann", authenticated-by password;
        expect permitted ann grant(bo, "db", 2040-01-01T12:00) with at 2040-01-01T08:00;
        expect refused ann grant(ann, "db", 2040-01-01T12:00) with at 2040-01-01T08:00;
        expect permitted bo append("/log") with at 2040-01-01T23:00, created 2040-01-01;
        expect permitted bo append("/log") with at 2040-01-02, created 2040-01-01;"""))
    assert [result["passed"] for result in report["expectations"]] == [True] * 5 + [False]
    assert [rule["line"] for rule in report["unexercised"]] == [7]
