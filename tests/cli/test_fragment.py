"""What `lithium check` says of a policy's fragment and its consistency."""
import pytest

from tests.support.command import lithium, lithium_json

DECLARATIONS = """pred A(Subject), B(Subject), C(Subject), R(Subject, Subject);
func f(Subject): Subject; action go, stay; const a, b: Subject;
"""


@pytest.fixture
def check(write):
    return lambda policy: lithium_json("check", "-p", write("p.li", DECLARATIONS + policy))


@pytest.mark.parametrize("fragment, policy", [
    ("lithium", "permit ?x go if A(?x) and B(?x); A(?x) if C(?x);"),
    ("lithium", "permit a go if A(a); forbid b go if not A(b);"),
    ("convertible", "permit a go if A(a); forbid b go if not A(b); a = b;"),
    ("lithium", "permit ?x go if R(?x, f(?x)) and A(?x); R(?y, ?y) if C(?y); A(?x) if B(?x);"),
    ("convertible", "permit ?x go if R(?x, ?x) and A(?x); R(?y, ?y) if C(?y); A(?x) if B(?x);"),
    ("convertible", "permit ?x go if A(?x); A(?x) if B(?x); B(?x) if A(?x);"),
    ("convertible", "permit ?x go if permitted(f(?x), go); permit _ go;"),
    ("outside", "permit ?x go if permitted(f(?x), go); permit a go;"),
    ("outside", "permit ?x go if R(?x, a); R(?x, ?z) if R(?x, ?y) and R(?y, ?z);")])
def test_the_fragment(check, fragment, policy):
    assert check(policy)["fragment"] == fragment


def test_thousands_of_rules_that_separate_are_convertible(check):
    policy = "".join(f"permit ?x login(s{n}) if A(?x); forbid ?x login(s{n}) unless A(?x);"
                     for n in range(1500))
    assert check(policy)["fragment"] == "convertible"


def test_the_warning_names_the_conditions_that_feed_each_other(write):
    policy = write("p.li", DECLARATIONS + "permit ?x go if A(?x);\n"
                                          "A(?x) if B(?x) and R(?x, ?y) and A(?y);")
    warning = lithium("check", "-p", policy, status=0).stderr
    assert warning.startswith("p.li:4:34: warning: A(?x) and A(?y) can feed into each other")
    assert "declare it 'closed pred'" in warning and "p.li:3" not in warning


def clash(report):
    return [rule["text"] for finding in report["findings"] if finding["kind"] == "inconsistent"
            for rule in finding["rules"]]


@pytest.mark.parametrize("statements", [
    ["A(a);", "not A(a);"],
    ["A(a);", "not A(b);", "a = b;"],
    ["a = b;", "a != b;"],
    ["A(a);", "B(?x) if A(?x);", "not B(a);"],
    ["A(a) if B(a);", "A(a) if not B(a);", "not A(a) if B(a);", "not A(a) if not B(a);"],
    ["permit _ go;", "forbid ?x go if ?x != a;"],
    ['permit _ read(?p) if under(?p, "/a");', 'forbid _ read(?p) if under(?p, "/a/b");'],
    ['permit _ read(?p) if under(?p, "/a/b");', 'forbid _ read(?p) if under(?p, "/a");'],
    ["A(a);", "A(f(?x)) if A(?x);", "not A(f(f(f(f(f(f(a)))))));"]])
def test_a_clash_is_picked_out_from_what_surrounds_it(check, statements):
    others = "".join(f"C(u{n}); permit u{n} stay if C(u{n});\n" for n in range(20))
    report = check(others + others.join(statements) + others)
    assert report["consistent"] is False
    assert clash(report) == statements


@pytest.mark.parametrize("policy", [
    "permit _ go; always forbid a go;",
    "permit ?x go if member(?x, staff); forbid ?x go if member(?x, interns);",
    "permit ?x go if A(?x); forbid ?x go if B(?x); A(a); B(b);",
    "closed pred K(Subject); K(a); permit ?x go unless K(?x); forbid a go;",
    "A(a); A(f(?x)) if A(?x); not A(b);"])
def test_what_is_consistent(check, policy):
    assert check(policy)["consistent"] is True
