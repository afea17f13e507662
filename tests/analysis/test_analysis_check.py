"""What `lithium check` finds, and how it tells it."""
import os
import pty
import subprocess

import pytest
from reports import PRESENT, analyse, lines_of, pasted_verdicts, warned

from tests.bench.analysis_rows import LISTS, SHAPES, list_lines, policy_lines
from tests.support.command import LITHIUM, lithium

DECLARATIONS = """
pred Faculty(Subject), Student(Subject), Staff(Subject), Escorts(Subject, Subject);
closed pred Grants(Group, Service), Owns(Subject, Path);
Grants(ops, sshd); Grants(dev, cron); Owns(ann, "/a"); Owns(bo, "/b");
const deadline: Time; deadline = 2027-03-31;
action spend(Number); func age(Subject): Number;
"""

# A head, the permit's condition, one that meets it, and one that only just does not.
BOUNDARIES = [
    ("login(_)", 'from("10.0.0.0/8")', 'from("10.255.255.255")', 'from("11.0.0.0")'),
    ("login(_)", 'from("10.0.0.0/8")', 'from("::ffff:10.1.0.0/112")', 'from("::/0")'),
    ("login(_)", 'from("fe80::%eth0/64")', 'from("fe80::/10")', 'from("fe80::%eth1/64")'),
    ("login(_)", 'from("10.0.0.0/30") and not from("10.0.0.0/31")', 'not from("10.0.0.2")',
     'not from("10.0.0.2") and not from("10.0.0.3")'),
    ("login(_)", 'from("*.example.com")', 'from("A.*.com.")', 'from("*.example.org")'),
    ("login(_)", 'from("@trusted")', 'from("10.0.0.1")', "local"),
    ("login(_)", 'during("Fri 22:00-06:00")', 'during("Sat 05:59-07:00")',
     'during("Sat 06:00-07:00")'),
    ("login(_)", 'during("Sun 23:00-01:00")', 'during("Mon")', 'during("Tue-Sat")'),
    ("login(_)", 'during("Sat")', "now >= 2027-01-04 and now <= 2027-01-09",
     "now >= 2027-01-04 and now < 2027-01-09"),
    ("login(_)", "now < deadline", "now + 2s > 2027-03-31", "now + 1s > 2027-03-31"),
    ("login(_)", "uid(?u) < 1000", "uid(?u) > 998", "uid(?u) > 999"),
    ("login(_)", "invoker(?i) and uid(?i) < uid(?u)", "uid(?u) < 2", "uid(?u) < 1"),
    ("login(_)", "invoker(?i) and member(?i, wheel)", "invoker(?u)",
     "invoker(?u) and not member(?u, wheel)"),
    ("login(_)", 'terminal("tty[1-6]")', 'terminal("tty[!1-5]")', 'terminal("tty[!0-9]")'),
    ("login(_)", 'host("web-*")', 'host("*-DB")', 'host("db-*")'),
    ("login(_)", 'matches(shell(?u), "/bin/*sh")', 'shell(?u) = "/bin/bash"',
     'matches(shell(?u), "**/nologin")'),
    ("login(_)", "netgroup(?u, lab)", "netgroup(?u, office)", "not netgroup(?u, lab)"),
    ("login(_)", "member(?u, a)", "member(?u, _)", "not member(?u, _)"),
    ("login(_)", "member(?u, a)", "not is_group(b)", "not is_group(a)"),
    ("login(_)", 'member(?u, ?g) and matches(?g, "adm-*")', "member(?u, a)", "not is_user(?u)"),
    ("login(?x)", "member(?u, ?g) and Grants(?g, ?x)", "?x = cron",
     "?x = cron and not member(?u, dev)"),
    ("read(?x)", 'under(?x, "/a/b")', 'matches(?x, "/a/b*")', 'matches(?x, "/a/b?*")'),
    ("read(?x)", 'matches(?x, "/*/.*")', 'matches(?x, "/a/???")', 'matches(?x, "/a/?")'),
    ("read(?x)", 'matches(?x, "/é?")', 'matches(?x, "/?[à-ü]")', 'matches(?x, "/???")'),
    ("read(?x)", 'under(?x, "/h") and segment(?x, 2) = ?u', '?u = bo and under(?x, "/h/bo")',
     '?u = bo and under(?x, "/h/ann")'),
    ("read(?x)", "segment(?x, 1) = segment(?x, 2)", 'under(?x, "/a")', 'under(?x, "/a/b")'),
    ("read(?x)", "Owns(?u, ?d) and under(?x, ?d)", 'under(?x, "/b/c")',
     'under(?x, "/b/c") and ?u != bo'),
    ("read(?x)", 'owner(parent(?x)) = ?u', 'owner("/a") != ?u', 'owner("/a") != ?u and '
     'exists("/a") and matches(?x, "/a/*")'),
    ("read(?x)", "member(?u, group(?x))", "group(?x) = a", "group(?x) = a and not member(?u, a)"),
    ("read(?x)", 'share("x")', 'not share("y")', 'share("y")'),
    ("read(?x)", "uid(?u) = segment(?x, 1)", 'under(?x, "/7")', 'under(?x, "/07")'),
    ("read(?x)", "now < created(?x) + 10m", "now >= created(?x) + 599s",
     "now >= created(?x) + 600s"),
    ("create(?x)", "created(?x) < 2027-01-04", "now > 2027-01-03", "now > 2027-01-04"),
    ("login(_)", "today <= 2027-01-04", "now > 2027-01-04T23:59:58", "now >= 2027-01-05"),
    ("login(_)", "now >= today + 23h", 'during("23:00-23:01")', 'during("22:00-23:00")'),
    ("login(_)", 'during("09:00-10:00 Europe/Paris")', 'during("07:00-08:00")',
     'during("09:00-10:00")'),
    ("login(_)", "99 < gid(?u) <= 100", "gid(?u) = uid(?u)", "gid(?u) != 100"),
    ("login(_)", "sessions(?u) < 3", "sessions(?u) > 1", "sessions(?u) > 2"),
    ("login(_)", 'authenticated_by("keyboard-interactive/pam")', 'authenticated_by("publickey")',
     'not authenticated_by("keyboard-interactive")'),
    ("login(_)", "granted(?u, oncall)", "not granted_by(?u, oncall, ann)",
     "not granted_by(?u, oncall, _)"),
    ("login(_)", "granted_by(?u, dba, ?a) and granted_by(?u, dba, ?b) and ?a != ?b",
     "granted_by(?u, dba, ?u)", "not granted(?u, _)"),
    ("login(_)", "age(?u) >= 18", "age(?u) <= 18", "age(?u) < 18"),
    ("grant(_, _, ?x)", "?x <= now + 4h", "?x >= now + 4h", "?x > now + 4h"),
    ("append(?x)", 'under(?x, "/log")', 'matches(?x, "/*/a")', 'under(?x, "/logs")'),
    ("create(?x)", "owner(?x) = bo", "?u != ann", "?u = ann"),
    ("spend(?x)", "?x <= 500", "?x >= 500", "?x > 500"),
    ("login(_)", "Faculty(?u)", "Student(?u)", "not Faculty(?u)"),
    ("login(_)", "Escorts(?y, ?u) and Staff(?y)", "local", "local and not local"),
]


@pytest.mark.parametrize("head, permit, meeting, apart", BOUNDARIES)
def test_rules_collide_exactly_where_they_meet(tmp_path, head, permit, meeting, apart):
    report = analyse(tmp_path, "check", f"permit ?u {head} if {permit};\n"
                     f"forbid ?u {head} if {meeting};\nforbid ?u {head} if {apart};{DECLARATIONS}")
    conflicts = [finding for finding in report["findings"] if finding["kind"] == "conflict"]
    assert (list(map(lines_of, conflicts)), report["complete"]) == ([(2, 1)], True)
    assert pasted_verdicts(tmp_path, conflicts) == [("conflict",)]


def test_a_conflict_in_words(tmp_path):
    (tmp_path / "site.li").write_text(
        'permit ?user login(sshd) if member(?user, staff) and from("10.0.0.0/8")\n'
        '    and during("Mon-Fri 08:00-18:00");\nforbid ?u login(sshd) if member(?u, interns);\n')
    done = lithium("check", "-p", "site.li", *PRESENT, cwd=tmp_path, status=1)
    assert "someone in both staff and interns, by sshd from 10.0.0.1, Monday 08:00" in done.stdout
    assert "unless member(?u, staff) and from(" in done.stdout
    assert "always forbid" in done.stdout


def test_each_cure_that_is_spelt_out_cures(tmp_path):
    permit = "permit ?a login(sshd) if Faculty(?a) and member(?a, staff)"
    forbid = "forbid ?b login(sshd) if Student(?b)"
    [conflict] = analyse(tmp_path, "check", f"{permit}; {forbid}; {DECLARATIONS}")["findings"]
    for_permit, for_forbid, fact = (cure.split(": ")[1] for cure in conflict["cures"])
    assert fact == "not Faculty(?a) if Student(?a) and member(?a, staff);"
    for cured in (f"{permit} {for_permit}; {forbid};", f"{permit}; {forbid} {for_forbid};",
                  f"{permit}; {forbid}; {fact}"):
        assert analyse(tmp_path, "check", cured + DECLARATIONS)["status"] == 0


@pytest.mark.parametrize("cure, status", [
    ("", 1), ("always forbid ?u login(_) if member(?u, b);", 0),
    ("always forbid ?u login(sshd) if member(?u, b);", 1),
    ("always forbid _ login(_) if local; always forbid _ login(_) unless local;", 0)])
def test_always_settles_what_it_covers(tmp_path, cure, status):
    pair = "permit ?u login(_) if member(?u, a); forbid ?u login(_) if member(?u, b);"
    assert analyse(tmp_path, "check", pair + cure)["status"] == status


@pytest.mark.parametrize("environment", [
    "not Student(?x) if Faculty(?x);", "Staff(?x) if Faculty(?x); not Staff(?x) if Student(?x);",
    "not Faculty(ann);"])
def test_the_environment_can_keep_rules_apart(tmp_path, environment):
    pair = "permit ann login(_) if Faculty(ann); forbid ?u login(_) if Student(?u);"
    assert analyse(tmp_path, "check", pair + environment + DECLARATIONS)["status"] == 0


def test_a_merger_collides_across_its_files(tmp_path):
    books = "sort Book; pred Minor(Subject), Adult(Book); action borrow(Book);"
    first = "permit _ borrow(_);"
    second = "forbid ?x borrow(?b) if Minor(?x) and Adult(?b);"
    report = analyse(tmp_path, "check", books + first, second)
    assert [rule["file"] for rule in report["findings"][0]["rules"]] == ["2.li", "1.li"]
    assert pasted_verdicts(tmp_path, report["findings"]) == [("conflict",)]


@pytest.mark.parametrize("policy", [
    "action sing, dance; permit ?x sing if member(?x, a); permit ?x dance if permitted(?x, sing);"
    "forbid ?x dance if member(?x, b);",
    "const ann, annie: Subject; ann = annie; permit ann login(_); forbid annie login(sshd);",
    "func boss(Subject): Subject; permit boss(_) login(_); forbid ?u login(sshd) if ?u != ann;",
    "permit root _; forbid _ delete(?p) if under(?p, \"/etc\");",
    'permit ?u login(?s) if follows("team.li", ?u, login(?s)); forbid _ login(cron);',
    "pred Fit(Subject); Fit(?x) if member(?x, a); not Fit(?x) if member(?x, b);"
    "permit ?x login(_) if Fit(?x);",
])
def test_indirect_conflicts_are_found(tmp_path, policy):
    (tmp_path / "team.li").write_text("permit ?u login(_) if member(?u, a);")
    report = analyse(tmp_path, "check", policy)
    conflicts = [finding for finding in report["findings"] if finding["kind"] == "conflict"]
    assert (pasted_verdicts(tmp_path, conflicts), report["complete"]) == ([("conflict",)], True)


def test_a_grant_that_rests_on_a_forbid(tmp_path):
    policy = ("permit ?u login(sshd) if member(?u, staff);\n"
              "forbid ?u login(sshd) unless Trained(?u);\n"
              "permit ?u login(sudo) if Trained(?u);\n")
    report = analyse(tmp_path, "check", policy + "pred Trained(Subject);")
    [grant] = [finding for finding in report["findings"] if finding["kind"] == "grant-from-forbid"]
    assert lines_of(grant) == (3, 1, 2)
    assert pasted_verdicts(tmp_path, [grant]) == [("permitted",)]
    assert "--fact" not in grant["example"]["queries"][0]["command"]
    cured = policy.replace("forbid", "always forbid") + "closed pred Trained(Subject); Trained(bo);"
    assert analyse(tmp_path, "check", cured)["status"] == 0


def test_a_grant_for_being_forbidden(tmp_path):
    report = analyse(tmp_path, "check", "forbid ?u login(sshd) if member(?u, a);"
                     "permit ?u login(ftp) if not permitted(?u, login(sshd));")
    assert [finding["kind"] for finding in report["findings"]] == ["grant-from-forbid"]


def test_clashing_statements_are_named(tmp_path):
    report = analyse(tmp_path, "check", "pred A, B;\nA;\nB if A;\nnot B;\npermit _ login(_);")
    assert (report["consistent"], report["status"]) == (False, 1)
    assert sorted(lines_of(report["findings"][0])) == [2, 3, 4]


def test_what_is_beyond_the_analysis_is_never_called_clean(tmp_path):
    report = analyse(tmp_path, "check", 'permit ?u login(_) if matches(?u, shell(?u));'
                     'forbid ?u login(_) if matches(shell(?u), ?u);')
    assert (report["status"], report["findings"], report["complete"]) == (2, [], False)
    assert "cannot decide" in lithium("check", "-p", tmp_path / "1.li").stdout


@pytest.mark.parametrize("name", ["it's", "$(touch hit)", "-rf", 'a\\"b', "a\\x0ab", "\\x1b[2J",
                                  "caf\\xe9", "a,b", "(x)", "`id`"])
def test_examples_paste_whatever_the_names(tmp_path, name):
    report = analyse(tmp_path, "check", f'permit "{name}" read("/{name}");'
                     f'forbid ?u read(_) if member(?u, "{name}");')
    assert pasted_verdicts(tmp_path, report["findings"]) == [("conflict",)]
    assert not (tmp_path / "hit").exists()
    assert "\x1b" not in lithium("check", "-p", tmp_path / "1.li").stdout


def test_windows_follow_the_zone(tmp_path):
    (tmp_path / "p.li").write_text('permit _ login(_) if during("02:00-03:00");'
                                   "forbid _ login(_) if now >= 2027-03-28 and now < 2027-03-29;")
    lithium("check", "-p", tmp_path / "p.li", "--zone", "UTC", status=1)
    lithium("check", "-p", tmp_path / "p.li", "--zone", "Europe/Paris", status=0)


@pytest.mark.parametrize("code, policy, lines", [
    ("never-applies", 'permit _ login(_) if local and from("10.0.0.0/8");', [1]),
    ("never-applies", "permit root login(_);\nalways forbid _ login(_);", [1]),
    ("never-applies", 'forbid _ login(_) if from("10.0.0.0/8") and from("11.0.0.0/8");', []),
    ("only-errors", 'forbid _ login(_) if from("10.0.0.0/8") and from("11.0.0.0/8");', [1]),
    ("never-applies", "func age(Subject): Number; permit ?u login(_) if age(?u) >= 18;", []),
    ("covered", 'permit _ read(?p) if under(?p, "/a/b");\n'
     'permit _ access(?p) if under(?p, "/a");', [1]),
    ("covered", "forbid root login(_);\nforbid root login(_);", [2]),
    ("expired", "permit _ login(_) if now > 2020-01-01\n and now < 2026-11-30;", [2]),
    ("expired", "permit _ login(_) if now > 2020-01-01 and now < 2026-12-02;", []),
    ("expired", "closed pred Ends(Subject, Time); Ends(root, 2020-01-01);\n"
     "permit ?u login(_) if Ends(?u, ?t) and now < ?t;", [2]),
    ("system-service", "permit _ login(sshd);", [None]),
    ("system-service", 'permit _ login(_) if from("10.0.0.0/8");', [None]),
    ("system-service", "permit _ login(sshd), login(cron), login(systemd-user);", []),
    ("system-service", "permit _ read(_);", []),
    ("single-variable", "pred A(Subject); permit ?user login(_) if A(?usr);", [1, 1]),
    ("unknown-name", "permit ?u login(_) if member(?u, no-such-group) or ?u = root;", [1]),
    ("unknown-denying-name", "forbid _ login(shhd);", [1]),
    ("unknown-denying-name", "permit ?u login(_) unless member(?u, no-such-group);", [1]),
    ("unknown-denying-name", "forbid ?u login(_) unless member(?u, no-such-group);", []),
    ("unknown-denying-name", "forbid ?u login(_) if is_group(nix) and member(?u, nix);", []),
    ("unknown-denying-name", "closed pred Bad(Subject), Ok(Subject);"
     "permit ?u login(_) if Ok(?u);\n"
     "Ok(?u) if is_user(?u) and not Bad(?u);\nBad(no-such-user);\nOk(nor-this-one);", [3]),
])
def test_warnings_alone_leave_a_policy_clean(tmp_path, code, policy, lines):
    report = analyse(tmp_path, "check", policy)
    assert [warning["line"] for warning in warned(report, code)] == lines
    assert (report["status"], report["findings"]) == (0, [])


def test_a_misspelt_service_gets_a_guess(tmp_path):
    [warning] = warned(analyse(tmp_path, "check", "forbid _ login(shhd);"), "unknown-denying-name")
    assert warning["hint"] == "did you mean sshd?"


def test_a_policy_that_does_not_load(tmp_path):
    (tmp_path / "p.li").write_text("permit ?u login(_) if membr(?u, a);")
    done = lithium("check", "-p", "p.li", cwd=tmp_path, status=2)
    assert (done.stdout, done.stderr[:18]) == ("", "p.li:1:23: error: ")
    assert '"errors": [{' in lithium("check", "--json", "-p", "p.li", cwd=tmp_path, status=2).stdout


@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"group"}))
def test_thousands_of_disjoint_rules_are_proved_so_within_the_work_limit(tmp_path, shape):
    report = analyse(tmp_path, "check", "".join(policy_lines(shape, 2000)))
    assert (report["status"], report["complete"]) == (0, True)


@pytest.mark.parametrize("kind", LISTS)
def test_a_list_of_ten_thousand_rows_is_decided(tmp_path, kind):
    text = "".join(list_lines(kind, 10_000))
    report = analyse(tmp_path, "check", text)
    assert (report["status"], report["complete"]) == (0, True)


def test_one_row_of_a_long_list_that_collides_is_found(tmp_path):
    text = "".join(list_lines("expiry dates", 1000)) + "Until(u777, 2100-01-01);"
    report = analyse(tmp_path, "check", text)
    assert [finding["example"]["subject"] for finding in report["findings"]] == ["u777"]


def test_an_example_has_only_the_flags_that_it_needs(tmp_path):
    report = analyse(tmp_path, "check", """
        permit ?u login(sshd) if member(?u, a); forbid ?u login(sshd) if member(?u, b);
        permit ?u login(cron) if during("Sun") and host("db*") and uid(?u) > 9 and netgroup(?u, n);
        forbid ?u read(?p) if granted(?u, r) and owner(?p) != ?u;""")
    [conflict] = report["findings"]
    [query] = conflict["example"]["queries"]
    assert query["circumstances"] == [{"name": "groups", "value": "a,b"}]


def test_a_long_report_is_summarised(tmp_path):
    report = analyse(tmp_path, "check", "".join(policy_lines("group", 80)))
    assert (len(report["findings"]) < 1600, report["complete"]) == (True, False)
    assert {lines_of(finding)[0] for finding in report["findings"]} == set(range(2, 81, 2))
    done = lithium("check", "-p", tmp_path / "1.li", status=1)
    assert done.stdout.count("lithium query") == 20
    assert "more not shown" in done.stdout and done.stdout.startswith("at least ")
    assert done.stderr.count("[unknown-name]") <= 11

    report = analyse(tmp_path, "check", "".join(policy_lines("group", 80)), flags=("--all",))
    assert (len(set(map(lines_of, report["findings"]))), report["complete"]) == (1600, True)


def test_progress_shows_on_a_terminal_only(tmp_path):
    (tmp_path / "p.li").write_text("".join(policy_lines("service", 12_000)))
    assert "\r" not in lithium("check", "-p", tmp_path / "p.li", status=0).stderr
    ours, theirs = pty.openpty()
    with subprocess.Popen([LITHIUM, "check", "-p", tmp_path / "p.li"], stderr=theirs,
                          stdout=subprocess.DEVNULL, env={**os.environ, "TERM": "xterm"}) as child:
        os.close(theirs)
        shown = b""
        try:
            while more := os.read(ours, 65536):
                shown += more
        except OSError:
            pass
    os.close(ours)
    assert child.returncode == 0
    assert b" of 12000\r\x1b[K" in shown


def test_a_search_for_strings_that_does_not_converge_is_given_up(tmp_path):
    report = analyse(tmp_path, "check", "permit _ read(?p) if segment(?p, 2) = segment(?p, 3);"
                                        'forbid _ read(?p) if matches(?p, "/a/x*/*y");')
    assert (report["status"], len(report["undecided"])) == (2, 1)


@pytest.mark.parametrize("condition, status", [("owner(?p) != ?u", 2), ('under(?p, "/a")', 1)])
def test_a_collision_on_create_that_only_a_write_reveals_is_not_called_clean(tmp_path, condition,
                                                                             status):
    report = analyse(tmp_path, "check", f"""permit ?u write(?p) if {condition};
        permit ?u create(?p) if permitted(?u, write(?p));
        forbid ?u create(?p) if permitted(?u, write(?p));""")
    assert report["status"] == status
    asked = lithium("query", "-p", tmp_path / "1.li", "ann", 'write("/a/f")', "--owner", "cy")
    assert asked.stdout.startswith("conflict")
