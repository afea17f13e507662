"""`lithium export --tptp`, judged by what the E prover makes of it."""

import shlex

import pytest

from tests.oracle.differential import ask
from tests.oracle.logic_policies import Generator
from tests.oracle.prover import szs_status
from tests.oracle.trees import text
from tests.support.command import lithium
from tests.support.paths import REPOSITORY


def proves(policy, *request, given=""):
    """Whether E proves the conjecture; None where it can neither prove nor refute it."""
    problem = lithium("export", "--tptp", "-p", policy, *request, status=0).stdout
    status = szs_status(problem.replace("\ntff(request", f"\n{given}\ntff(request"))
    return {"Theorem": True, "ContradictoryAxioms": True, "CounterSatisfiable": False}.get(status)


def assert_verdict(verdict, policy, *request):
    for side, flags in (("permitted", []), ("forbidden", ["--forbidden"])):
        assert bool(proves(policy, *request, *flags)) == (verdict == side), (policy, request, side)


@pytest.fixture
def policy_of(tmp_path):
    def save(source):
        (tmp_path / "policy.li").write_text(source)
        return tmp_path / "policy.li"
    return save


@pytest.mark.parametrize("name", ["accompanied", "bad-credit", "blackball", "bosses", "happy",
                                  "librarians", "naps", "two-names", "video-store", "wife"])
def test_the_worked_cases_that_need_no_built_in(name):
    policy = REPOSITORY / f"tests/cases/{name}.li"
    expectations = [line[3:].split(" => ") for line in policy.read_text().splitlines()
                    if line.startswith("#? ") and not line.startswith("#? fragment")]
    assert expectations
    for question, verdict in expectations:
        assert_verdict(verdict, policy, *shlex.split(question))


def test_random_policies_mean_what_they_mean_to_the_engine(policy_of):
    settled = 0
    for seed in range(25):
        case = Generator(seed).case()
        policy = policy_of(case.policy())
        if szs_status(lithium("export", "--tptp", "-p", policy).stdout) != "Satisfiable":
            continue
        requests = case.requests[:4]
        for request, verdict in zip(requests, ask(policy, requests)):
            proved = proves(policy, *map(text, request.arguments))
            if proved is not None and verdict != "error":
                assert proved == (verdict == "permitted"), (seed, text(request))
                settled += 1
    assert settled > 40


CLOSED = """
closed pred Sponsors(Subject, Subject), Vouched(Subject), Banned(Subject);
Sponsors(ann, bob); Sponsors(bob, cy); Vouched(ann);
Vouched(?x) if Sponsors(?y, ?x) and Vouched(?y);
action enter, apply, sing;
permit ?x enter if Vouched(?x) and not Banned(?x);
forbid ?x enter unless Vouched(?x);
permit ?x apply unless Sponsors(_, ?x);
permit _ sing; always forbid ?x sing if ?x in [bob, "it's \\"\\xff\\" 100%\\\\"];
"""


@pytest.mark.parametrize("subject, action, verdict", [
    ("cy", "enter", "permitted"), ("dee", "enter", "forbidden"),
    ("ann", "apply", "permitted"), ("bob", "apply", "unregulated"),
    ("ann", "sing", "permitted"), ("bob", "sing", "forbidden"),
    ('"it\'s \\"\\xff\\" 100%\\\\"', "sing", "forbidden"),
    ("it's %22%FF%22 100%25%5C", "sing", "permitted"),
])
def test_closed_predicates_always_and_odd_names(policy_of, subject, action, verdict):
    assert_verdict(verdict, policy_of(CLOSED), subject, action)


def test_a_name_is_another_thing_in_another_sort(policy_of):
    policy = policy_of("""sort Host; action use(Host);
        const web, db: Subject; web = db;
        permit web use(?h) if ?h != db;""")
    assert_verdict("permitted", policy, "db", "use(web)")
    assert_verdict("unregulated", policy, "db", "use(db)")


def test_a_function_without_a_value_may_have_any(policy_of):
    policy = policy_of("""func strikes(Subject): Number; action enter;
        strikes(ann) = 3; strikes(cy) = 1; permit ?u enter if strikes(?u) != 3;""")
    for subject, verdict in ("ann", "unregulated"), ("bo", "unregulated"), ("cy", "permitted"):
        assert_verdict(verdict, policy, subject, "enter")


@pytest.mark.parametrize("more", ["", "permit lee append(_), grant(_, _, _);"])
def test_append_and_grant_are_given_only_by_name(policy_of, more):
    policy = policy_of("permit root _; forbid bo modify(_);" + more)
    assert_verdict("permitted", policy, "root", 'write("/a")')
    assert_verdict("forbidden", policy, "bo", 'append("/a")')
    for action in 'append("/a")', "grant(bo, oncall, 2027-01-04)":
        assert_verdict("unregulated", policy, "root", action)
        assert_verdict("permitted" if more else "unregulated", policy, "lee", action)


def test_built_ins_are_left_to_further_axioms(policy_of):
    policy = policy_of("permit ?u read(?p) if member(?u, segment(?p, 1));")
    path_and_place = """'the Path'("/ops"), 'the Number'("1")"""
    machine = f"""tff(machine, axiom, 'has segment'({path_and_place})
        & 'built-in segment'({path_and_place}) = 'the Text'("ops")
        & 'built-in member'('the Subject'("ann"), 'the Group'("ops")))."""
    assert proves(policy, "ann", 'read("/ops")') is False
    assert proves(policy, "ann", 'read("/ops")', given=machine)


@pytest.mark.parametrize("policy", sorted([*REPOSITORY.glob("policies/**/*.li"),
                                           REPOSITORY / "tests/cases/office.li",
                                           REPOSITORY / "tests/cases/paid-fee.li"]),
                         ids=lambda policy: policy.name)
def test_real_policies_are_well_typed(policy):
    assert szs_status(lithium("export", "--tptp", "-p", policy, status=0).stdout) != "Unsatisfiable"


@pytest.mark.parametrize("words", [[], ["--tptp", "ann"], ["--tptp", "--forbidden"],
                                   ["--tptp", "ann", "fly"], ["--tptp", "--fact", "Nope(ann)"]])
def test_a_mistake_prints_no_theory(policy_of, words):
    done = lithium("export", "-p", policy_of("permit _ login(_);"), *words, status=2)
    assert not done.stdout and "error" in done.stderr
