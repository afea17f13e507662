"""`lithium check` and `diff`, each as a whole command, on policies that are half forbids."""

import subprocess
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.bench.measure import Figures, Row, absolute, medians, seconds
from tests.support.paths import BUILD

TARGETS = {1000: {"check": 1, "diff": 1}, 10_000: {"check": 5, "diff": 10}}

# A permit and a forbid that differ by {n}. Only those "by group" can collide, and they all do.
SHAPES = {
    "service": ('permit ?u login(s{n}) if member(?u, g{n}) and during("Mon-Fri 08:00-18:00");',
                'forbid ?u login(s{n}) if member(?u, h{n}) and during("Sat,Sun");'),
    "directory": ('permit ?u access(?p) if under(?p, "/srv/d{n}/open") and member(?u, g{n});',
                  'forbid ?u modify(?p) if matches(?p, "/srv/d{n}/shut/**/*.key");'),
    "network": ('permit ?u login(sshd) if from("10.{high}.{low}.0/24") and member(?u, staff);',
                'forbid ?u login(_) if member(?u, h{n}) and not from("10.0.0.0/8");'),
    "group": ("permit ?u login(sshd) if member(?u, g{n});",
              "forbid ?u login(_) if member(?u, h{n});"),
    "role": ('permit ?u login(sshd) if Holds(?u, r{n}) and during("Mon-Fri"); Holds(u{n}, r{n});',
             'forbid ?u login(_) if Holds(?u, q{n}) and during("Sun"); '
             "Holds(?u, q{n}) if member(?u, h{n});"),
    "host pattern": ('permit ?u login(sshd) if from("*.d{n}.example.com") and member(?u, staff);',
                     'forbid ?u login(_) if from("*.e{n}.example.com");'),
    "suffix": ('permit ?u access(?p) if matches(?p, "/**/*.a{n}") and member(?u, staff);',
               'forbid ?u modify(?p) if matches(?p, "/**/*.b{n}");'),
}
DECLARATIONS = "sort Role; closed pred Holds(Subject, Role);\n"

# A permit and a forbid over one list, which never collide, and a row of that list.
LISTS = {
    "networks": ("""closed pred Net(Text);
                 permit ?u login(sshd) if member(?u, staff) and Net(?n) and from(?n);
                 Listed if Net(?n) and from(?n); closed pred Listed;
                 forbid ?u login(_) unless Listed;""", 'Net("10.{high}.{low}.0/24");'),
    "directories": ("""closed pred Open(Path), Listed(Path);
                    permit ?u access(?p) if member(?u, staff) and Open(?d) and under(?p, ?d);
                    Listed(?p) if Open(?d) and under(?p, ?d);
                    forbid ?u modify(?p) unless Listed(?p);""", 'Open("/srv/d{n}");'),
    "expiry dates": ("""closed pred Until(Subject, Time);
                     permit ?u login(sshd) if Until(?u, ?end) and now < ?end;
                     forbid ?u login(_) if Until(?u, ?end) and now >= ?end;""",
                     "Until(u{n}, {year}-01-01T{hour:02}:{minute:02});"),
}


def filled(template: str, n: int) -> str:
    return template.format(n=n, high=n // 256, low=n % 256, year=2090 + n // 1440,
                           hour=n // 60 % 24, minute=n % 60) + "\n"


def policy_lines(shape: str, rules: int) -> list[str]:
    lines = [filled(rule, n) for n in range(rules // 2) for rule in SHAPES[shape]]
    return [DECLARATIONS] * (shape == "role") + lines


def list_lines(kind: str, rows: int) -> list[str]:
    rules, row = LISTS[kind]
    return [rules + "\n", *(filled(row, n) for n in range(rows))]


def edited(lines: list[str]) -> list[str]:
    """In another order, and with one rule in a hundred narrowed."""
    return [line.replace(";", " and ?u != guest;", 1) if number % 101 == 0 else line
            for number, line in enumerate(reversed(lines))]


def timed(status: int, *words: object) -> Figures:
    start = time.perf_counter()
    done = subprocess.run([BUILD / "lithium", *map(str, words)], capture_output=True, timeout=600)
    if done.returncode != status or b"cannot decide" in done.stdout:
        raise RuntimeError(f"{done.args} gave status {done.returncode}: {done.stdout[-200:]!r}")
    return {"time": time.perf_counter() - start}


def analyses(folder: Path, rounds: int) -> Iterator[Row]:
    for size, targets in TARGETS.items():
        pairs = {}
        for shape in SHAPES:
            lines = policy_lines(shape, size)
            pairs[f"{size:,} rules by {shape}, half forbids"] = lines, edited(lines)
        for kind in LISTS:
            lines = list_lines(kind, size)
            pairs[f"a permit and a forbid over {size:,} {kind}"] = lines, lines[:-1]
        trials = {}
        for number, (name, texts) in enumerate(pairs.items()):
            old, new = folder / f"{number}-old.li", folder / f"{number}-new.li"
            for file, lines in zip((old, new), texts):
                file.write_text("".join(lines))
            trials["check", name] = partial(timed, int("by group" in name), "check", "-p", old)
            trials["diff", name] = partial(timed, 1, "diff", old, new)
        for (command, name), found in sorted(medians(trials, rounds).items()):
            yield absolute(f"`{command}`, {name}", found["time"], seconds,
                           ("under", targets[command]))
