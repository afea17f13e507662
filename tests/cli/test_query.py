import json
import subprocess

import pytest

from tests.support.command import LITHIUM, lithium, lithium_json

POLICY = """\
permit ?u login(_) if ?u in [ann, cy, "dee dee", "ann@corp.example"];
forbid ?u login(_) if ?u in [bob, cy] because "Ask the help desk.";
forbid ?u login(cron) if uid(?u) > 0;
func boss(Subject): Subject;
action greet(Subject, Subject);
permit boss(ann) greet(_, "b c");
"""


@pytest.fixture(autouse=True)
def policy(write):
    write("p.li", POLICY)


@pytest.mark.parametrize("subject, action, status, line", [
    ("ann", "login(sshd)", 0, "permitted by p.li:1\n"),
    ("ann@corp.example", "login(sshd)", 0, "permitted by p.li:1\n"),
    ("dee dee", "login(sshd)", 0, "permitted by p.li:1\n"),
    ('"dee dee"', "login(sshd)", 0, "permitted by p.li:1\n"),
    ("boss(ann)", 'greet(x, "b c")', 0, "permitted by p.li:6\n"),
    ("bob", "login(sshd)", 1, "forbidden by p.li:2: Ask the help desk.\n"),
    ("cy", "login(sshd)", 1, "conflict between p.li:1 and p.li:2: Ask the help desk.\n"),
    ("eve", "login(sshd)", 1, "unregulated ("),
    ("ann@corp.example", "login(cron)", 2, "error at p.li:3 ("),
])
def test_verdicts(subject, action, status, line):
    assert lithium("query", "-p", "p.li", subject, action, status=status).stdout.startswith(line)


def test_json():
    assert lithium_json("query", "-p", "p.li", "cy", "login(sshd)", status=1) == {
        "verdict": "conflict", "subject": "cy", "problem": None,
        "rule": {"file": "p.li", "line": 2, "because": "Ask the help desk."},
        "permit": {"file": "p.li", "line": 1, "because": None}}


@pytest.mark.parametrize("subject, action", [
    ("", "login(sshd)"), ("boss(", "login(sshd)"), ("ann", "logn(sshd)"), ("ann", "login(?x)"),
    ("ann", 'read("a/b")'), ("ann", 'read("/a/../b")'), ("ann", "login"), ("ann", ""),
])
def test_a_bad_term_gets_no_verdict(subject, action):
    done = lithium("query", "-p", "p.li", subject, action, status=2)
    assert "error: " in done.stderr
    assert not done.stdout


def test_policies_merge(write):
    write("more/a.li", "forbid ann login(sshd);")
    assert lithium("query", "-p", "p.li", "-p", "more", "ann", "login(sshd)").stdout == (
        "conflict between p.li:1 and more/a.li:1\n")


def test_warnings_are_left_to_check(write):
    write("p.li", "pred P(Subject); permit ann login(_) if P(?once); P(bob);")
    assert not lithium("query", "-p", "p.li", "ann", "login(sshd)", status=0).stderr


def batch(text, *flags, status):
    return lithium("query", "-p", "p.li", "--batch", *flags, input=text, status=status)


def test_batch_takes_lines_as_people_write_them():
    lines = ('\ufeffann login(sshd)\r\n\n  bob\t login( sshd ) \n"dee dee" login(su)\n'
             'boss( ann ) greet("a ) b", "b c")\n"a\\" b" login(su)\ncy login(su)')
    assert batch(lines, status=0).stdout.split() == [
        "permitted", "forbidden", "permitted", "permitted", "unregulated", "conflict"]
    assert batch("", status=0).stdout == ""


@pytest.mark.parametrize("bad", ["ann", "ann logn(sshd)", '"ann login(sshd)', "ann login(su) x",
                                 "ann login(su)\0x", "\0", "ann login(cron)",
                                 "ann " + "greet(" * 5000])
def test_batch_goes_on_after_a_bad_line(bad):
    done = batch(f"ann login(sshd)\n{bad}\nbob login(sshd)\n", status=2)
    assert done.stdout == "permitted\nerror\nforbidden\n"
    assert done.stderr.startswith("<stdin>:2: error: ")
    assert done.stderr.count("\n") == 1


def test_batch_json():
    first, second = map(json.loads, batch("ann logn(x)\nann login(su)\n", "--json",
                                          status=2).stdout.splitlines())
    assert first["verdict"] == "error" and "logn" in first["problem"]
    assert second["rule"]["line"] == 1


def test_batch_states_the_circumstances_of_each_line_afresh(write):
    write("p.li", """permit ?u login(_) if member(?u, staff) and not member(ann, staff);
                     permit ?u read(?p) if owner(?p) = ?u and not exists("/no/a");""")
    lines = ["ann login(su)", "bob login(su)", 'cy read("/no/a")', 'cy read("/no/b")'] * 2
    done = batch("\n".join(lines), "--groups", "staff", "--owner", "cy", status=0)
    assert done.stdout.split() == ["unregulated", "permitted"] * 4


def test_batch_answers_a_program_line_by_line():
    with subprocess.Popen(["timeout", "300", LITHIUM, "query", "-p", "p.li", "--batch"], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for subject, verdict in ("ann", "permitted\n"), ("bob", "forbidden\n"):
            print(subject, "login(sshd)", file=process.stdin, flush=True)
            assert process.stdout.readline() == verdict
