"""What every command shares: mistakes, diagnostics, colour and safe output."""
import os
import pty
import re
import subprocess

import pytest

from tests.support.command import LITHIUM, lithium, lithium_json
from tests.support.paths import REPOSITORY

ASK = ["query", "-p", "p.li", "ann", "login(sshd)"]


def test_the_version_is_the_packages():
    version = re.match(r"lithium \((.*?)\)", (REPOSITORY / "debian/changelog").read_text())[1]
    assert lithium("--version", status=0).stdout == f"lithium {version}\n"


@pytest.mark.parametrize("words, message", [
    ([], "Usage: lithium COMMAND"),
    (["qeury"], 'did you mean "query"?'),
    (["-p", "p.li", "query"], "the command comes first"),
    ([*ASK, "--grups", "a"], "did you mean --groups?"),
    ([*ASK, "--gro", "a"], "has no option --gro"),
    ([*ASK, "-x"], "has no option -x"),
    ([*ASK, "--at"], "--at must be followed by TIME"),
    ([*ASK, "--json=yes"], "--json takes no value"),
    ([*ASK, "--batch"], "either SUBJECT ACTION or --batch"),
    ([*ASK, "extra"], 'does not expect "extra"'),
    (["test", "p.li"], "a policy is named with -p"),
    (["explain", "ann"], "explain needs SUBJECT ACTION"),
    (["query", "-p", "absent.li", "ann", "login(sshd)"], "No such file"),
])
def test_a_mistake_is_named(write, words, message):
    write("p.li", "permit _ login(_);")
    done = lithium(*words, status=2)
    assert message in done.stderr
    assert not done.stdout


@pytest.mark.parametrize("words", [
    ["-pp.li", "--from=10.0.0.1", "--", "-ann", "login(sshd)"],
    ["--from", "10.0.0.1", "--policy=p.li", "--", "-ann", "login(sshd)"],
    ['"-ann"', "--policy", "p.li", "login(sshd)", "--from", "10.0.0.1"],
])
def test_flags_take_the_usual_forms(write, words):
    write("p.li", 'permit "-ann" login(_) if from("10.0.0.0/8");')
    lithium("query", *words, status=0)


@pytest.mark.parametrize("start, columns", [("", 0), ("\t", 4), ('P("漢字"); ', 11)])
def test_the_caret_is_under_the_fault(write, start, columns):
    write("p.li", f"pred P(Subject);\n{start}permit ?u login(_) if membr(?u, staff);\n")
    head, source, caret, hint = lithium(*ASK, status=2).stderr.splitlines()
    assert head.startswith(f"p.li:2:{len(start) + 23}: error: ")
    assert source == f"    2 | {start.expandtabs(4)}permit ?u login(_) if membr(?u, staff);"
    assert caret == "      | " + " " * (columns + 22) + "^~~~~"
    assert "member" in hint


def test_a_long_line_is_cut_around_the_fault(write):
    good = "permit ann login(_); " * 15
    write("p.li", f"{good}permit ?u login(_) if membr(?u, staff); {good}")
    _, source, caret, _ = lithium(*ASK, status=2).stderr.splitlines()
    assert len(source) < 250
    assert source.index("membr") == caret.index("^")


def on_terminal(words, **environment):
    master, slave = pty.openpty()
    with open(master, "rb", buffering=0) as screen, open(slave, "wb") as terminal:
        subprocess.run([LITHIUM, *words], stdout=terminal, env=environment, timeout=300)
        return screen.read(4096)


def test_colour_is_only_for_a_terminal_that_wants_it(write):
    write("p.li", "permit _ login(_);")
    assert on_terminal(ASK, TERM="xterm").startswith(b"\033[")
    assert on_terminal(ASK, TERM="xterm", NO_COLOR="").startswith(b"\033[")
    assert on_terminal(ASK, TERM="xterm", NO_COLOR="1").startswith(b"permitted")
    assert on_terminal(ASK, TERM="dumb").startswith(b"permitted")
    assert lithium(*ASK).stdout.startswith("permitted")


def test_nothing_reaches_the_terminal_as_a_control(write):
    write("p.li", r'forbid _ login(_) because "é\x1b[2J\x0apermitted\xc2\x9b\xe2\x80\xae";')
    assert lithium(*ASK).stdout == (
        r"forbidden by p.li:1: é\x1b[2J\x0apermitted\xc2\x9b\xe2\x80\xae" + "\n")


@pytest.mark.parametrize("name",
                         [b"caf\xe9", b"a\n\\uf7ff\x1b", "\uf780é😀".encode(), b"\xed\xa0\x80"])
def test_json_keeps_any_bytes(write, name):
    write("p.li", "permit _ login(_);")
    answer = lithium_json("query", "-p", "p.li", os.fsdecode(name), "login(sshd)", status=0)
    assert os.fsencode(answer["subject"]) == name


@pytest.mark.parametrize("words", [ASK, [*ASK, "--json"], ["--help"], ["query", "--help"]])
def test_an_answer_that_cannot_be_written_is_no_answer(write, words):
    write("p.li", "permit _ login(_);")
    with open("/dev/full", "w") as full:
        assert "cannot write" in lithium(*words, stdout=full, status=2).stderr
