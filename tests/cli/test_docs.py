"""
Runs the examples of README.md and docs/, page by page, in a scratch folder that has policies/.

A `lithium` fence is a policy that loads and meets its expectations. A `console` fence holds
commands after "$ ", each with its exact output. A fence whose kind is followed by a file name is
saved under that name. In a man page, the comment line before a block says the same: "; console".
"""
import re
import shutil
import subprocess
import textwrap
from typing import NamedTuple

import pytest

from tests.support.command import LITHIUM, lithium
from tests.support.paths import REPOSITORY

PAGES = sorted([*REPOSITORY.glob("*.md"), *REPOSITORY.glob("docs/**/*.md"),
                *REPOSITORY.glob("docs/man/*.scd")])
FENCE = re.compile(r"^(?:; (.*)\n)?([ \t]*)```(.*)\n((?:.*\n)*?)\2```$", re.MULTILINE)
EXAMPLE = re.compile(r"^\s*(\$ lithium |(permit|forbid|always forbid|expect) .*;)", re.MULTILINE)
MARK = "\x1e"


class Fence(NamedTuple):
    kind: str
    name: str
    text: str


def fences(page):
    for comment, _, label, text in FENCE.findall(page.read_text()):
        kind, name, *_ = (label or comment).split() + ["", ""]
        yield Fence(kind, name, textwrap.dedent(text))


def transcript(text):
    """The commands of a console fence, each with what it really prints."""
    commands = re.findall(r"^\$ ((?:.*\\\n)*.*\n)", text, re.MULTILINE)
    script = "".join(f"{command}status=$?; printf '{MARK}'; (exit $status)\n"
                     for command in commands)
    done = subprocess.run(["bash", "-c", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          stdin=subprocess.DEVNULL, text=True, timeout=600,
                          env={"PATH": f"{LITHIUM.parent}:/usr/bin:/bin", "LC_ALL": "C.UTF-8"})
    return "".join(f"$ {command}{output}"
                   for command, output in zip(commands, done.stdout.split(MARK)))


def without_gaps(text):
    """A page may put a blank line before a command."""
    return re.sub(r"\n+(?=\$ |\Z)", "\n", text)


@pytest.mark.parametrize("page", [page for page in PAGES if any(fences(page))],
                         ids=lambda page: page.name)
def test_examples(write, page):
    shutil.copytree(REPOSITORY / "policies", "policies")
    for fence in reversed(list(fences(page))):
        if fence.name:
            write(fence.name, fence.text)  # a policy may come before its list

    for fence in fences(page):
        if fence.name or fence.kind == "lithium":
            path = write(fence.name or "example.li", fence.text)
        if fence.kind == "lithium":
            lithium("test", "-p", path, status=0)
        elif fence.kind == "console":
            assert without_gaps(transcript(fence.text)) == without_gaps(fence.text)
        elif fence.kind == "sh":
            subprocess.run(["bash", "-n"], input=fence.text, text=True, check=True)
        elif not fence.name:
            assert not EXAMPLE.search(fence.text), f"no test runs this:\n{fence.text}"
