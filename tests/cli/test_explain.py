"""What `lithium explain` says, read from its JSON."""
import re
import shlex

import pytest

from tests.support.command import lithium, lithium_json
from tests.support.paths import REPOSITORY

CASES = REPOSITORY / "tests/cases"


def outline(reasons, depth=0):
    lines = []
    for reason in reasons or []:
        place = f" @{reason['statement']['line']}" if reason["statement"] else ""
        detail = f": {reason['detail']}" if reason["detail"] else ""
        lines.append(f"{' ' * depth}{reason['kind']} {reason['claim']}{place}{detail}")
        lines += outline(reason["reasons"], depth + 1)
    return lines


def explain(policy, request, part):
    return outline(lithium_json("explain", "-p", policy, *shlex.split(request))[part])


def test_a_case_split_is_shown_as_one():
    assert explain(CASES / "happy.li", "alice cry", "permitting") == [
        "cases permitted(alice, cry)",
        " case Happy(alice)",
        "  rule permitted(alice, cry) @4",
        "   supposed Happy(alice)",
        " case not Happy(alice)",
        "  rule permitted(alice, cry) @5",
        "   supposed not Happy(alice)"]


def test_a_rule_read_backwards_is_shown_as_one():
    assert explain(CASES / "naps.li", "alice nap", "permitting") == [
        "rule permitted(alice, nap) @6",
        " contrapositive not Faculty(alice) @4",
        "  rule not permitted(alice, chair) @5",
        "   fact Student(alice) @7"]


def test_a_recursive_closed_predicate_is_followed_to_its_source():
    assert explain(CASES / "nested-roles.li", "pat login(console) --groups ops", "permitting") == [
        "rule permitted(pat, login(console)) @8",
        " rule Holds(pat, guest) @4",
        "  rule Holds(pat, viewer) @4",
        "   rule Holds(pat, operator) @5",
        "    holds member(pat, ops): pat is in group ops",
        "   fact Includes(operator, viewer) @6",
        "  fact Includes(viewer, guest) @6"]


def test_recursion_through_or_is_not_explained_by_itself(write):
    policy = write("p.li", """closed pred In(Subject), Link(Subject, Subject); action go;
        In(?x) if (Link(?x, ?y) and In(?y)) or ?x = root;
        Link(root, ann); Link(ann, root);
        permit ?x go if In(?x);""")
    assert explain(policy, "ann go", "permitting") == [
        "rule permitted(ann, go) @4",
        " rule In(ann) @2",
        "  fact Link(ann, root) @3",
        "  rule In(root) @2",
        "   holds root = root"]


def test_a_spoilt_grant_shows_both_sides_of_the_contradiction():
    assert explain(CASES / "contested.li", "ann enter", "contradiction") == [
        "contradiction Member(ann)",
        " rule Member(ann) @4",
        "  fact Paid(ann) @9",
        " rule not Member(ann) @5",
        "  fact Lapsed(ann) @9"]
    assert explain(CASES / "contested.li", "cy enter", "contradiction") == [
        "contradiction Staff(cy)", " fact Staff(cy) @11", " fact not Staff(cy) @11"]


def test_the_proof_that_is_shown_is_the_one_that_avoids_the_contradiction():
    assert explain(CASES / "contested.li", "bob enter", "permitting")[0].endswith("@7")


def test_a_refusal_lists_the_nearest_rule_first():
    request = "bo login(sshd) --groups 'domain users' --from 10.1.2.3 --at 2027-01-04T18:00"
    assert explain(CASES / "office.li", request, "near_rules") == [
        "near-rule permitted(bo, login(sshd)) @3",
        ' fails during("Mon-Fri 08:00-18:00"): it is Monday 2027-01-04T18:00',
        "near-rule permitted(bo, login(sshd)) @2",
        ' fails member(bo, admins): bo is not in group admins, only in "domain users"']


def test_a_test_is_blamed_with_the_value_that_a_fact_gave_it():
    assert explain(CASES / "paid-fee.li", "alice download(a1) --at 2027-03-01", "near_rules") == [
        "near-rule permitted(alice, download(a1)) @5",
        " fails now - 6w < 2027-01-10: now - 6w is 2027-01-18"]


def test_a_missing_definition_is_traced_to_its_own_conditions():
    assert explain(CASES / "video-store.li", "bob ask_helpdesk", "near_rules")[2:] == [
        "  near-rule Adult(bob) @6", "   fails Over21(bob): no fact states it",
        "  near-rule Adult(bob) @7", "   fails InAK(bob): no fact states it"]


def test_an_error_names_the_condition_in_doubt():
    found = explain(CASES / "failed-facts.li", "ann login(c) --no-group ghosts", "near_rules")
    assert found[:2] == ["near-rule not permitted(ann, login(c)) @8",
                         " unknown member(ann, ghosts): group ghosts cannot be resolved"]


def test_being_on_a_block_list_is_shown_by_its_row(write):
    write("blocked.txt", "ann\nbob\n")
    policy = write("p.li", 'closed pred Blocked(Subject) from "blocked.txt";\n'
                           "permit ?u login(_) unless Blocked(?u);")
    assert explain(policy, "bob login(sshd)", "near_rules")[1:] == [
        " fails not Blocked(bob)", "  fact Blocked(bob) @2"]


def test_a_long_proof_and_a_long_list_of_rules_are_cut_short(write):
    policy = write("p.li", "pred Boss(Subject, Subject); action play; permit u0 play;\n"
                   "permit ?b play if permitted(?x, play) and Boss(?b, ?x);\n"
                   + "".join(f"Boss(u{n + 1}, u{n}); permit _ login(s) if host(h{n});\n"
                             for n in range(500)))
    proof = explain(policy, "u500 play", "permitting")
    assert len(proof) < 100 and any(line.endswith("the proof goes on") for line in proof)
    report = lithium_json("explain", "-p", policy, "ann", "login(s)", "--host", "other")
    assert (len(report["near_rules"]), report["near_rules_omitted"]) == (5, 495)


@pytest.mark.parametrize("policy", sorted(CASES.glob("*.li")), ids=lambda path: path.stem)
def test_every_worked_case_is_explained_with_the_verdict_of_query(policy):
    for line in policy.read_text().splitlines():
        request, _, verdict = line.removeprefix("#? ").rpartition(" => ")
        if not line.startswith("#? ") or request in ("fragment", "consistent"):
            continue
        report = lithium_json("explain", "-p", policy, *shlex.split(request))
        assert report["verdict"] == verdict
        assert bool(report["permitting"]) or verdict not in ("permitted", "conflict")
        assert bool(report["forbidding"]) or verdict != "forbidden"
        assert report["forbidding"] or report["contradiction"] or verdict != "conflict"
        assert lithium("explain", "-p", policy, *shlex.split(request)).stdout.startswith(verdict)


@pytest.fixture
def imported(write):
    write("access.conf", "+:root:LOCAL\n+:(staff):10.0.0.0/8\n-:ALL:ALL\n")
    return write("p.li", lithium("import", "access", "access.conf").stdout)


def kinds_and_claims(lines):
    """Without the places, which are the importer's to choose."""
    return [re.sub(r" @\d+", "", line).strip() for line in lines]


def test_a_refusal_goes_into_the_closed_predicate_under_its_unless(imported):
    lines = kinds_and_claims(
        explain(imported, "bo login(sshd) --groups staff --from 192.0.2.1", "forbidding"))
    assert lines[1].startswith("holds not AccessAllows")
    assert lines[3:4] == ['fails from("10.0.0.0/8"): the request comes from "192.0.2.1"']
    assert 'fails local: the request comes from "192.0.2.1"' in lines


def test_a_permission_shows_the_exception_that_lifted_a_forbid(imported):
    request = "bo login(sshd) --groups staff --from 10.0.0.1"
    lines = kinds_and_claims(explain(imported, request, "lifted"))
    assert lines[1].startswith("fails not AccessAllows")
    assert 'holds from("10.0.0.0/8"): the request comes from "10.0.0.1"' in lines
    assert "\nForbids that an exception lifts:\n" in lithium(
        "explain", "-p", imported, *request.split()).stdout


def test_definitions_are_followed_past_tests_that_lack_their_values(write):
    policy = write("p.li", """closed pred A(Subject), B(Number, Subject), C(Path), Listed(Subject);
        A(?u) if B(?n, ?u) and ?n < 6;
        B(1, ?u) if C(parent("/a/b")) and not Listed(?u);
        C(?p) if ?p = "/c";
        permit ?u read(_) unless A(?u) or Listed(?u);
        always forbid cy read(_) unless Listed(cy);""")
    assert explain(policy, "bo 'read(\"/x\")'", "permitting") == [
        'rule permitted(bo, read("/x")) @5',
        " holds not A(bo): nothing says otherwise, and these rules came closest",
        "  near-rule A(bo) @2",
        "   fails B(?n, bo): no fact states it, and no rule gives it",
        "    near-rule B(?n, bo) @3",
        '     fails C(parent("/a/b")): parent("/a/b") is "/a"',
        '      near-rule C("/a") @4',
        '       fails "/a" = "/c"',
        " holds not Listed(bo): nothing says otherwise"]
    assert explain(policy, "bo 'read(\"/x\")'", "lifted") == []


@pytest.mark.parametrize("condition, flags, reason", [
    ('granted(?u, "db")', "--granted-by db=ann", 'holds granted(bo, "db"): ann granted bo "db"'),
    ('granted(?u, "db")', "--granted ''", 'fails granted(bo, "db"): bo has no grant in force'),
    ('granted(?u, "db")', "--granted-by web=cy",
     'fails granted(bo, "db"): bo has no grant of that role; cy granted bo "web"'),
    ('granted_by(?u, "db", cy)', "--granted-by db=ann --granted web",
     'fails granted_by(bo, "db", cy): ann granted bo "db"'),
    ('granted_by(?u, "db", ?a) and granted_by(?u, "db", ?b) and ?a != ?b', "--granted-by db=ann",
     'fails ann != ann: ann granted bo "db"'),
    ("sessions(?u) < 2", "--sessions 2",
     "fails sessions(bo) < 2: sessions(bo) is 2, not counting this one"),
    ('authenticated_by("publickey")', "--authenticated-by password",
     'fails authenticated_by("publickey"): the user authenticated by password'),
    ('authenticated_by("publickey")', "", 'unknown authenticated_by("publickey"): the request does '
     "not say how the user authenticated"),
    ('during("Mon 09:00-17:00 Asia/Tokyo")', "--at 2040-01-02T10:00Z",
     'fails during("Mon 09:00-17:00 Asia/Tokyo"): it is Monday 2040-01-02T19:00 in Asia/Tokyo'),
    ("gid(?u) = 100", "--gid 7", "fails gid(bo) = 100: gid(bo) is 7"),
    ("today = 2040-01-01", "--at 2040-01-02T10:00",
     "fails today = 2040-01-01: today is 2040-01-02"),
    ('now < created("/a") + 10m', "--at 2040-01-02 --created /a=2040-01-01",
     'fails now < created("/a") + 10m: now is 2040-01-02; created("/a") is 2040-01-01; '
     'created("/a") + 10m is 2040-01-01T00:10')])
def test_what_a_built_in_saw(write, condition, flags, reason):
    policy = write("p.li", f"permit ?u login(_) if {condition};")
    part = "permitting" if reason.startswith("holds") else "near_rules"
    assert explain(policy, f"bo login(sshd) {flags}", part)[1:] == [f" {reason}"]


def test_a_new_file_is_said_to_be_the_requesters(write):
    policy = write("p.li", "permit ?u create(?p) if owner(?p) = ?u;")
    assert explain(policy, "bo 'create(\"/a\")'", "permitting")[1].endswith(
        'owner("/a") is bo, as it is being made')


@pytest.mark.parametrize("action, remark", [
    ('append("/a")', "do not permit `append`"), ('grant(bo, "db", 2040-01-01)', "names `grant`")])
def test_an_action_that_only_its_name_permits(write, action, remark):
    assert remark in lithium("explain", "-p", write("p.li", "permit _ _;"), "ann", action).stdout


def test_a_permit_of_any_action_is_shown_as_it_was_written(write):
    policy = write("p.li", "permit ann _;\npermit bo append(_);")
    assert explain(policy, "ann login(sshd)", "permitting") == [
        "rule permitted(ann, login(sshd)) @1"]
    assert explain(policy, "ann 'append(\"/a\")'", "near_rules")[1].endswith(
        ": only a rule that names this action permits it")
