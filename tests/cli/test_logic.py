"""The engine on policies that are too large, or span too many files, to be worked cases."""
import pytest

from tests.support.command import lithium


@pytest.fixture
def verdict(write):
    def ask(policy, subject, action, *flags):
        done = lithium("query", "-p", write("p.li", policy), subject, action, *flags)
        assert done.stdout, done.stderr
        return done.stdout.split()[0]
    return ask


@pytest.mark.parametrize("rule", ["Above(?a, ?c) if Above(?a, ?b) and Boss(?b, ?c);",
                                  "Above(?a, ?c) if Boss(?a, ?b) and Above(?b, ?c);"])
@pytest.mark.parametrize("kind", ["closed pred", "pred"])
def test_recursion_runs_round_a_ring_of_ten_thousand(verdict, rule, kind):
    policy = (f"{kind} Above(Subject, Subject), Boss(Subject, Subject); action see(Subject);"
              f"Above(?a, ?b) if Boss(?a, ?b); {rule} permit ?a see(?b) if Above(?a, ?b);"
              + "".join(f"Boss(u{n}, u{(n + 1) % 10000});" for n in range(10000)))
    assert verdict(policy, "u1", "see(nobody)") == "unregulated"
    assert verdict(policy, "u1", "see(u0)") == "permitted"
    assert verdict(policy, "u1", "see(u50)") == "permitted"


def test_independent_conditions_are_not_joined(verdict):
    policy = ("pred A(Subject), B(Subject), C(Subject), D(Subject), E(Subject); action go;"
              "permit _ go if A(?a) and B(?b) and C(?c) and D(?d) and E(?d);"
              + "".join(f"A(u{n}); B(u{n}); C(u{n}); D(u{n}); E(v{n});" for n in range(2000)))
    assert verdict(policy, "ann", "go") == "unregulated"
    assert verdict(policy, "ann", "go", "--fact", "E(u1999)") == "permitted"


def test_a_long_search_through_lists_is_not_cut_short_by_a_closure(verdict):
    policy = ("closed pred Locked(Path), Owns(Text, Path);"
              "pred Team(Subject, Text), Chief(Subject), Embargo(Subject, Path);"
              "Team(?u, ?t) if Chief(?u) and Team(?v, ?t) and Chief(?v);"
              "always forbid _ read(?p) if Locked(?d) and under(?p, ?d);"
              "permit ?u read(?p) if Team(?u, ?t) and Owns(?t, ?d) and under(?p, ?d);"
              "forbid ?u read(?p) if Embargo(?u, ?p);"
              + "".join(f'Locked("/x/{n}"); Owns(t, "/d/{n}");' for n in range(30000))
              + "".join(f'Team(u{n}, t); Embargo(u{n}, "/e/{n}");' for n in range(1000)))
    assert verdict(policy, "u1", 'read("/d/1/f")') == "permitted"


def test_a_thousand_decided_ors_make_one_clause(verdict):
    ors = " and ".join(f"(?u != a{n} or host(h{n}))" for n in range(1000))
    policy = f"pred Open(Subject); permit ?u login(_) if Open(?u) and {ors}; Open(ann); Open(a999);"
    assert verdict(policy, "ann", "login(s)", "--host", "other") == "permitted"
    assert verdict(policy, "a999", "login(s)", "--host", "other") == "unregulated"


@pytest.mark.parametrize("facts, problem", [
    ("a = f(a);", "a part of itself"),
    ("a = f(b); b = g(a);", "a part of itself"),
    ("f(a) = g(b);", "two function terms"),
    ("f(a) = c; c = g(b);", "two function terms"),
    ("a = f(b); c = f(d); b = d;", "two function terms"),
    ("const n: Number; n = 1; n = 2;", "two different values"),
    ("a = b; closed pred Listed(Text); permit ?u go if Listed(?u);", "both as Text")])
def test_equalities_that_cannot_be_rewritten_away_are_refused(write, facts, problem):
    policy = write("p.li", "func f(Subject): Subject; func g(Subject): Subject; action go;"
                           f"const a, b, c, d: Subject; permit _ go; {facts}")
    assert problem in lithium("query", "-p", policy, "ann", "go", status=2).stderr


def test_a_followed_policy_is_read_on_its_own(verdict, write):
    write("team.li", "pred Friend(Subject); action sing, play(Subject); const bob, rob: Subject;"
                     "bob = rob; permit ann play(rob); permit ?x sing if Friend(?x); permit cy _;")
    policy = ("action dance, play(Subject), sing; pred Friend(Subject); Friend(ann);"
              'permit ?x ?a if follows("team.li", ?x, ?a);')
    assert verdict(policy, "ann", "play(bob)") == "permitted"
    assert verdict(policy, "ann", "play(dee)") == "unregulated"
    assert verdict(policy, "ann", "sing") == "unregulated"
    assert verdict(policy, "cy", "dance") == "permitted"


@pytest.mark.parametrize("followed, wanted", [
    ("permit ?u login(_) if member(?u, ghosts);", "error"),
    ("forbid ?u login(_) if member(?u, ghosts);", "permitted")])
def test_a_doubt_in_a_followed_policy_matters_where_it_might_permit(
        verdict, write, followed, wanted):
    write("team.li", followed)
    policy = 'permit _ login(_); forbid ?u login(?s) if follows("team.li", ?u, login(?s));'
    assert verdict(policy, "ann", "login(s)", "--no-group", "ghosts") == wanted


@pytest.mark.parametrize("own, theirs, action", [
    ("sort Book; action read(Book);", "sort Book; action read(Book);", "read(secret)"),
    ("action sing;", "const sing: Action;", "sing"),
    ("const sing: Action;", "action sing;", "sing")])
def test_a_followed_policy_takes_an_action_by_its_name(verdict, write, own, theirs, action):
    write("team.li", f"{theirs} permit _ _; always forbid ann {action};")
    policy = own + 'permit ?u ?a if follows("team.li", ?u, ?a);'
    assert [verdict(policy, user, action) for user in ("ann", "bob")] == [
        "unregulated", "permitted"]


@pytest.mark.parametrize("text, problem", [
    ("const alice: Subject; const wheel: Group; alice = wheel;", "declared of sort Group"),
    ("const alice: Subject; const wheel: Group; wheel = alice;", "declared of sort Subject"),
    ("closed pred Bad(Text); Bad(SSHD); forbid _ login(?s) if Bad(?s);", "has capitals"),
    ("closed pred Bad(Text); Bad(?t) if ?t in [SSHD]; forbid _ login(?s) if Bad(?s);", "capitals"),
    *((f"closed pred Bad(Text), Via(Text); {facts} forbid _ read(?p) if Bad(?p);", "as a path")
      for facts in ['Bad("/a/");', 'Bad("etc/shadow");', 'Via("//a"); Bad(?t) if Via(?t);',
                    'Bad(?t) if ?t = "/a/..";', 'Bad(?t) if matches(?t, "*.key");']),
    ('forbid _ read(?p) if matches(?p, "**/../x");', "cannot have . or .."),
    ("closed pred In(Subject); In(?u) if member(?u, a); permit _ login(_) if In(_);",
     "nothing gives"),
    pytest.param("".join(f"pred T{n}(Text); T{n}(?t) if T{n + 1}(?t);" for n in range(500, 0, -1))
                 + "pred T501(Text); permit _ read(?p) if T1(?p);", "limit of 200", id="chain")])
def test_what_could_never_match_is_refused(write, text, problem):
    done = lithium("query", "-p", write("p.li", text), "ann", "login(su)")
    assert done.returncode == 2 and problem in done.stderr


def test_a_long_conjunction_takes_a_step_for_each_part(verdict):
    policy = "permit ?u login(_) unless " + " or ".join(f"?u = u{n}" for n in range(50000)) + ";"
    assert verdict(policy, "ann", "login(s)") == "permitted"
    assert verdict(policy, "u49999", "login(s)") == "unregulated"


def test_a_policy_that_is_followed_by_many_ways_is_analysed_once(write):
    for layer in range(7):
        for number in range(8):
            ways = " or ".join(f'follows("{layer + 1}-{n}.li", ?u, login(su))' for n in range(8))
            write(f"{layer}-{number}.li",
                  f"permit ?u login(su) if {ways if layer < 6 else '?u = a'};")
    assert "no conflicts" in lithium("check", "-p", "0-0.li", status=0).stdout
