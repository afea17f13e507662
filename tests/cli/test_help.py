"""The help, the completion, the manual and the README know the same commands and flags."""
import re
import subprocess

import pytest

from tests.support.command import LITHIUM, lithium
from tests.support.paths import REPOSITORY

COMMANDS = sorted(path.stem for path in (REPOSITORY / "cli/commands").glob("*.c"))
MANUAL = (REPOSITORY / "docs/man/lithium.1.scd").read_text()
SHARED = MANUAL[MANUAL.index("\n# OPTIONS"):MANUAL.index("\n# COMMANDS")]


def section(command):
    return re.search(rf"^## lithium {command}\b.*?(?=^##? )", MANUAL, re.M | re.S)[0]


def flags_in_help(command):
    return re.findall(r"^  (?:-p, )?(--[a-z-]+)", lithium(command, "--help").stdout, re.M)


def flags_with_an_entry(text):
    entries = re.findall(r"^(?:\*-.*\+\+\n)?\*-.*(?=\n\t)", text, re.M)
    return re.findall(r"\*(--[a-z-]+)\*", " ".join(entries))


def offers(*words):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _lithium; '
              'echo "${COMPREPLY[@]}"')
    return subprocess.check_output(
        ["bash", "-c", script, REPOSITORY / "dist/lithium.bash", LITHIUM, *words],
        text=True).split()


def test_each_list_of_commands_has_each_once():
    table = re.search(r"^## Commands\n.*?^## ", (REPOSITORY / "README.md").read_text(), re.M | re.S)
    assert "query" in COMMANDS
    assert sorted(re.findall(r"^  (\w+) ", lithium("--help", status=0).stdout, re.M)) == COMMANDS
    assert sorted(re.findall(r"^## lithium (\w+)", MANUAL, re.M)) == COMMANDS
    assert sorted(re.findall(r"`(\w+)`", table[0])) == COMMANDS
    assert sorted(offers("")) == sorted([*COMMANDS, "help", "--help", "--version"])


@pytest.mark.parametrize("words", [["help"], ["-h"], ["help", "help"], ["help", "--help"]])
def test_each_way_to_ask_for_help_gives_it(words):
    assert lithium(*words, status=0).stdout == lithium("--help").stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_that_fits_a_terminal(command):
    text = lithium(command, "--help", status=0).stdout
    assert text.startswith(f"Usage: lithium {command}")
    assert text == lithium("help", command).stdout == lithium(command, "-h").stdout
    assert [line for line in text.splitlines() if len(line) > 80] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_flag_is_in_the_help_the_completion_and_its_commands_manual(command):
    flags = flags_in_help(command)
    assert "--help" in flags and len(set(flags)) == len(flags)
    assert offers(command, "--") == flags
    shared = {"--policy", "--zone", "--json", "--help", "--state"}
    if "--groups" in flags:
        shared = set(flags_with_an_entry(SHARED))
    assert [flag for flag in flags
            if flag not in shared and f"*{flag}*" not in section(command)] == []
    assert set(flags_with_an_entry(section(command))) <= set(flags)


def test_the_manual_has_each_shared_flag_once():
    assert sorted(flags_with_an_entry(SHARED)) == sorted(set(flags_in_help("query")) - {"--batch"})


def test_a_source_is_in_the_help_the_completion_and_the_manual():
    listed = set(re.findall(r"^  ([a-z][a-z-]*) ", lithium("import", "--help").stdout, re.M))
    described = set(re.findall(r"^\*([a-z][a-z-]*)\* .*\n\t", section("import"), re.M))
    assert "access" in listed
    assert listed - {"lithium"} == described == set(offers("import", ""))


@pytest.mark.parametrize("line, wanted", [
    ("wh", ["what", "when", "who", "why"]),
    ("query --gro", ["--groups", "--groups-of"]),
    ("apply --ro", ["--rollback"]),
    ("test --pol", ["--policy"]),
    ("import su", ["succeed-if"]),
    ("import --service cron su", ["succeed-if"]),
    ("import pam su", []),
    ("import --type au", ["auth"]),
    ("mode --force en", ["enforcing"]),
    ("report --format = c", ["csv"]),
    ("explain --invoker roo", ["root"]),
    ("explain roo", ["root"]),
    ("explain -p site.li --json roo", ["root"]),
    ("explain -p roo", []),
    ("explain ann roo", []),
    ("grant roo", ["root"]),
])
def test_completion(line, wanted):
    assert offers(*line.split()) == wanted
