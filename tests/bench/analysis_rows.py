"""`lithium check` and `diff`, each as a whole command, on policies that are half forbids."""

import subprocess
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.bench.measure import Figures, Row, absolute, medians, seconds
from tests.support.paths import BUILD

TARGETS = {1000: 1, 10_000: 10}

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
}


def policy_lines(shape: str, rules: int) -> list[str]:
    return [rule.format(n=n, high=n // 256, low=n % 256) + "\n"
            for n in range(rules // 2) for rule in SHAPES[shape]]


def edited(lines: list[str]) -> list[str]:
    """In another order, and with one rule in a hundred narrowed."""
    return [line.replace(";", " and ?u != guest;") if number % 101 == 0 else line
            for number, line in enumerate(reversed(lines))]


def timed(status: int, *words: object) -> Figures:
    start = time.perf_counter()
    done = subprocess.run([BUILD / "lithium", *map(str, words)], capture_output=True, timeout=600)
    if done.returncode != status or b"cannot decide" in done.stdout:
        raise RuntimeError(f"{done.args} gave status {done.returncode}: {done.stdout[-200:]!r}")
    return {"time": time.perf_counter() - start}


def analyses(folder: Path, rounds: int) -> Iterator[Row]:
    for rules, target in TARGETS.items():
        trials = {}
        for shape in SHAPES:
            old, new = folder / f"{shape}-old.li", folder / f"{shape}-new.li"
            old.write_text("".join(lines := policy_lines(shape, rules)))
            new.write_text("".join(edited(lines)))
            trials["check", shape] = partial(timed, int(shape == "group"), "check", "-p", old)
            trials["diff", shape] = partial(timed, 1, "diff", old, new)
        for (command, shape), found in sorted(medians(trials, rounds).items()):
            yield absolute(f"`{command}`, {rules:,} rules by {shape}, half forbids", found["time"],
                           seconds, ("under", target))
