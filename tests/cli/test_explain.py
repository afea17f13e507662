"""What `lithium explain` says, read from its JSON."""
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
