import re
import subprocess
from itertools import groupby
from operator import itemgetter

from tests.support.paths import REPOSITORY

SCRIPT = """
set encoding=utf-8 runtimepath^={runtime}
filetype plugin on
syntax on
edit site.li
let groups = map(range(1, line('$')), {{_, row -> join(map(range(1, col([row, '$']) - 1),
    \\ {{_, column -> synIDattr(synID(row, column, 1), 'name')}}), ',')}})
call writefile([&filetype, &commentstring] + groups, 'groups')
quit
"""


def highlight(folder, lines):
    """Each line's runs of highlighted text, with their groups."""
    (folder / "site.li").write_text("\n".join(lines) + "\n", encoding="utf-8")
    (folder / "script.vim").write_text(SCRIPT.format(runtime=REPOSITORY / "dist/vim"))
    subprocess.run(["vim", "-es", "-N", "-n", "-u", "NONE", "-i", "NONE", "-S", "script.vim"],
                   cwd=folder, stdin=subprocess.DEVNULL, check=True, timeout=120)
    filetype, comment, *rows = (folder / "groups").read_text().splitlines()
    assert (filetype, comment) == ("lithium", "# %s")
    return [" ".join(f"{group.removeprefix('lithium')}:{bytes(byte for byte, _ in run).decode()}"
                     for group, run in groupby(zip(line.encode(), row.split(",")), itemgetter(1))
                     if group)
            for line, row in zip(lines, rows, strict=True)]


def test_each_kind_of_token_has_its_group(tmp_path):
    wanted = {
        'always forbid ?user login(_) unless member(?user, ops); # no "x"':
            "Rule:always Rule:forbid Variable:?user Action:login Variable:_ Conditional:unless "
            'Builtin:member Variable:?user Comment:# no "x"',
        'closed pred Blocked(Subject) from "a#b";':
            'Declaration:closed Declaration:pred Sort:Subject Include:from String:"a#b"',
        'columns ("b" optional)': 'Include:columns String:"b" Include:optional',
        'from "a" columns ("b") dates day-first;':
            'Include:from String:"a" Include:columns String:"b" Include:dates day-first',
        "columns(dates);": "",
        "At(2027-03-31T18:00+01:00) if now - 6w <= ?t and ?n = 10;":
            "Time:2027-03-31T18:00+01:00 Conditional:if Builtin:now Number:6w Operator:<= "
            "Variable:?t Operator:and Variable:?n Operator:= Number:10",
        r'P("a\"\x41\tb\\", “c”);': r'String:"a Escape:\"\x41 Error:\ String:tb Escape:\\ String:" '
                                    "Lookalike:“ Lookalike:”",
        "permit ?u append(_), grant(_, _, today);":
            "Rule:permit Variable:?u Action:append Variable:_ Action:grant Variable:_ Variable:_ "
            "Builtin:today",
        'P("unclosed': 'String:"unclosed',
        "P(or-team, john.if, owner, _apt, web-1, error);": "",
        "expect refused bo go with at 2027-01-04;":
            "Rule:expect Verdict:refused Conditional:with Time:2027-01-04",
    }
    assert highlight(tmp_path, list(wanted)) == list(wanted.values())


def test_every_builtin_is_known(tmp_path):
    names = re.findall(r'X\(\w+, +"(\w+)"', (REPOSITORY / "engine/builtins/table.h").read_text())
    assert "member" in names
    assert highlight(tmp_path, [f"{name}(" for name in names]) == \
        [f"Builtin:{name}" for name in names]
