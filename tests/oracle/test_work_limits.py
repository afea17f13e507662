"""Policies that are costly by design end in the right answer or in a clear refusal.

The caps are far above what is needed, and count processor time, so a busy machine passes too.
"""

import itertools
import re
import resource

import pytest

from tests.support.command import lithium

CAPS = {resource.RLIMIT_AS: 1 << 30, resource.RLIMIT_CPU: 30, resource.RLIMIT_STACK: 1 << 20}
CLEAR_REASON = re.compile(r"limit|too (many|much|long|large|deep)|more than")


def each(count, template, separator=" "):
    return separator.join(template.format(n=n, next=n + 1) for n in range(count))


def ors(kind):
    return (f"{kind} {each(40, 'A{n}(Subject), B{n}(Subject)', ', ')}; {each(40, 'B{n}(ann);')}"
            f"permit ?x go if {each(40, '(A{n}(?x) or B{n}(?x))', ' and ')};")


def clique(kind):
    """Twelve nodes that are all linked, in a graph that has no more than eleven such."""
    edges = "".join(f"Link(n{a}, n{b});" for a, b in itertools.permutations(range(33), 2)
                    if a % 11 != b % 11)
    links = " and ".join(f"Link(?v{a}, ?v{b})" for a, b in itertools.combinations(range(12), 2))
    return f"{kind} Link(Subject, Subject); {edges} permit _ go if {links};"


def pigeons(holes):
    """Permitted only because one more pigeon than there are holes cannot be housed."""
    birds, places = range(holes + 1), range(holes)
    return "pred In(Number, Number);" + "".join(
        [f"permit _ go if {' and '.join(f'not In({bird}, {hole})' for hole in places)};"
         for bird in birds]
        + [f"not In({a}, {hole}) if In({b}, {hole});"
           for hole in places for a, b in itertools.combinations(birds, 2)])


# The policy, the verdict on `ann go`, and whether a refusal will do in its place.
COSTLY = {
    "open ors": (ors("pred"), "permitted", True),
    "decided ors": (ors("closed pred"), "permitted", False),
    "many rules of many clauses": (
        f"pred {each(13, 'A{n}(Subject), B{n}(Subject)', ', ')};" + each(
            2000, f"permit u{{n}} go if {each(13, '(A{n}(?x) or B{n}(?x))', ' and ')};"),
        "unregulated", True),
    "a long in": (f"permit ?x go if ?x in [{each(100000, 'u{n}', ', ')}, ann];",
                  "permitted", False),
    "doubling definitions": (
        f"pred {each(61, 'A{n}(Subject), B{n}(Subject)', ', ')}; A60(ann); permit ?x go if A0(?x);"
        + each(60, "A{n}(?x) if A{next}(?x) and B{next}(?x); B{n}(?x) if A{next}(?x);"
               "A{n}(?x) if B{next}(?x);"), "permitted", True),
    "doubling closed definitions": (
        f"closed pred {each(61, 'A{n}(Subject)', ', ')}; A60(ann); permit ?x go if A0(?x);"
        + each(60, "A{n}(?x) if A{next}(?x) and A{next}(?y);"), "permitted", False),
    "growing terms": (
        "pred P(Subject); func f(Subject, Subject): Subject; P(bob); permit ?x go if P(?x);"
        "P(?x) if P(f(?x, ?x)); P(f(?x, ?y)) if P(?x) and P(?y);", "unregulated", True),
    "doubling equalities": (
        f"func f(Subject, Subject): Subject; {each(100, 'c{n} = f(c{next}, c{next});')}"
        "pred P(Subject); P(c0); permit _ go if P(c0);", "permitted", True),
    "doubling unifiers": (
        "func f(Subject, Subject): Subject; pred Same(Subject, Subject); Same(?x, ?x);"
        f"permit _ go if {each(100, 'Same(?v{n}, f(?v{next}, ?v{next}))', ' and ')};",
        "permitted", True),
    "pigeonholes": (pigeons(11), "permitted", True),
    "an open join": (clique("pred"), "unregulated", True),
    "a closed join": (clique("closed pred"), "unregulated", True),
    "independent conditions": (
        f"pred P(Subject), Q(Subject); {each(1000, 'P(u{n});')}"
        f"permit ?x go if {each(10, 'P(?v{n})', ' and ')} and P(?last) and Q(?last);",
        "unregulated", False),
    "a wide closed predicate": (
        f"closed pred P(Subject), Wide({each(8, 'Subject', ', ')}); {each(100, 'P(u{n});')}"
        f"Wide({each(8, '?v{n}', ', ')}) if {each(8, 'P(?v{n})', ' and ')};"
        f"permit ?x go if Wide({each(8, '?v{n}', ', ')}) and ?v7 = ?x;", "unregulated", True),
    "a long chain": (
        f"closed pred Next(Subject, Subject), Good(Subject); {each(50000, 'Next(u{n}, u{next});')}"
        "Next(ann, u0); Good(u50000); Good(?x) if Next(?x, ?y) and Good(?y);"
        "permit ?x go if Good(?x);", "permitted", True),
    "a backtracking glob": (
        f'permit _ go if matches("{"a" * 4000}", "{"*a" * 2000}b");', "unregulated", False),
    "many backtracking globs": (
        f'closed pred Name(Text); Name("{"a" * 4000}");' + each(
            3000, f'permit _ go if Name(?t) and matches(?t, "{"**a" * 1300}{{n}}");'),
        "unregulated", True),
}


def apply_caps():
    for limit, value in CAPS.items():
        resource.setrlimit(limit, (value, value))


@pytest.mark.parametrize("command", ["query", "explain"])
@pytest.mark.parametrize("name", COSTLY)
def test_a_request_ends(name, command, tmp_path):
    source, verdict, may_refuse = COSTLY[name]
    (tmp_path / "p.li").write_text(f"action go; {source}".replace(";", ";\n"))
    done = lithium(command, "-p", "p.li", "ann", "go", cwd=tmp_path, preexec_fn=apply_caps)
    if done.returncode == 2 and may_refuse:
        assert CLEAR_REASON.search(done.stdout + done.stderr), (done.stdout + done.stderr)[:500]
    else:
        assert re.match(verdict, done.stdout), (done.stdout + done.stderr)[:500]
