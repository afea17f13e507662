"""What the review says, as CSV and JSON."""
import json
import os

import pytest

from tests.review.site import NOW, POLICY, furnish, report, rows
from tests.support.command import lithium


@pytest.fixture
def site(sandbox):
    return furnish(sandbox)


def rights(found, account, action="login"):
    return [(row["object"], row["conditions"], int(row["rule"].rpartition(":")[2]))
            for row in found if (row["account"], row["action"]) == (account, action)]


def test_a_row_for_each_right(site):
    found = rows(site, "--root", site.parent / "tree")
    assert list(found[0]) == ["account", "action", "object", "conditions", "rule"]
    assert rights(found, "ben") == [
        ("cron", "", 1),
        ("sshd", "from 10.0.0.0/8 on Monday to Friday between 08:00 and 18:00", 4),
        ("sshd", "while granted oncall", 6), ("sudo", "while granted oncall", 6),
        ("systemd-user", "", 1)]
    assert ("sshd", "before 2027-01-20", 9) in rights(found, "emil")
    assert [name for name, *_ in rights(found, "hana")] == ["cron", "systemd-user"]
    assert ("*", "", 3) in rights(found, "amara")
    assert rights(found, "gus") == []
    assert rights(found, "chen", "read") == [("/projects/apollo", "", 12),
                                             ("/projects/gemini", "", 12)]
    assert rights(found, "ben", "write") == [
        ("/projects/apollo", "except anything that matches /projects/*/released/**", 12)]
    assert rights(found, "dalia", "list") == [("/projects", "", 13)]


def test_what_an_auditor_looks_at_first(site):
    review = json.loads(report(site, "json"))
    assert review["complete"]
    assert {(right["account"], right["object"]) for right in review["standing_root"]
            if right["account"] != "root"} == {("amara", "sudo")}
    assert [(right["account"], right["until"]) for right in review["ending_soon"]] == [
        ("emil", "2027-01-20")]
    assert [rule["text"] for rule in review["idle_rules"]] == [
        "Members of interns may log in by ftp."]
    assert len(review["rights"]) == len(rows(site))


def test_live_grants(site, sandbox):
    state = ["--state", "/run/state"]
    lithium("grant", "-p", site, *state, "ben", "oncall", "--for", "4h", "--reason", "a", status=0)
    [grant] = json.loads(lithium("report", "-p", site, *state, "--json", status=0).stdout)["grants"]
    assert (grant["account"], grant["role"], grant["granter"]) == ("ben", "oncall", "root")

    sandbox.write("/run/state/grants", "rubbish\n")
    review = json.loads(report(site, "json", *state, status=2))
    assert not review["complete"] and "grants could not be read" in review["caveats"][0]


def test_since_shows_only_what_really_changed(site, sandbox):
    old = sandbox.write("old.li", POLICY
                        .replace("login(cron), login", "login(cron); permit _ login")
                        .replace("10.7.0.0/16", "10.7.1.0/24")
                        .replace("Ends(emil,", "Ends(ben,"))
    assert sorted((row["change"], row["account"], row["object"])
                  for row in rows(site, "--since", old) if row["change"]) == [
        ("gained", "emil", "sshd"), ("gained", "farah", "sshd"), ("lost", "ben", "sshd")]
    assert not any(row["change"] for row in rows(site, "--since", site))


def test_a_missing_group_that_refuses_takes_the_rights_away(site, sandbox):
    policy = sandbox.write("p.li", "permit ben login(su), login(cron);"
                                   "forbid ?u login(su) if member(?u, never-heard-of);")
    assert rights(rows(policy), "ben") == [("cron", "", 1)]


def test_a_rule_on_owners_names_the_real_directories(site, sandbox):
    policy = sandbox.write("p.li", 'permit ?u read(?p) if owner(?p) = ?u; permit ben list("/a");')
    ben = sandbox.add_user("bea")
    for folder in "gemini", "gemini/released":
        os.chown(site.parent / "tree/projects" / folder, ben.uid, 0)
    found = rows(policy, "--root", site.parent / "tree")
    assert [name for name, *_ in rights(found, "bea", "read")] == ["/", "/projects/gemini"]
    assert rights(found, "ben", "list") == [("/a", "this path only", 1)]


def test_other_actions_have_rows_too(site, sandbox):
    policy = sandbox.write("p.li", """action skip_otp;
        permit ben skip_otp if from("10.0.0.0/8");
        permit ben grant(?who, oncall, ?end) if ?end <= now + 8h;""")
    found = rows(policy)
    assert rights(found, "ben", "skip_otp") == [("", "from 10.0.0.0/8", 2)]
    [(_, conditions, _)] = rights(found, "ben", "grant")
    assert "the end of the grant is at or before 8 hours from now" in conditions


def test_a_spreadsheet_takes_names_as_text(sandbox):
    names = {"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "a;=b": "a;'=b", 'x,"y"': 'x,"y"',
             "007": "'007", "a\u202eb\u200b": r"a\xe2\x80\xaeb\xe2\x80\x8b"}
    for name in names:
        sandbox.add_user(name, primary="all")
    policy = sandbox.write("p.li", 'permit ?u login("-x") if member(?u, all);')
    found = rows(policy)
    assert {row["account"] for row in found} == set(names.values())
    assert {row["object"] for row in found} == {"'-x"}
    exact = json.loads(report(policy, "json"))["rights"]
    assert {right["account"] for right in exact} == set(names)


def test_a_mistake_is_named(site):
    assert "html, csv or json" in lithium("report", "-p", site, "--format", "pdf", status=2).stderr
    done = lithium("report", "-p", site, "--since", "absent.li", "--at", NOW, status=2)
    assert "absent.li" in done.stderr and not done.stdout
