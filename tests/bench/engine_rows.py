"""Deciding and loading, in the engine alone."""

import ipaddress
import itertools
import os
import random
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.bench.measure import (Figures, Row, absolute, figures_of, medians, megabytes, relative,
                                 seconds)
from tests.support.paths import BUILD

USERS = 100
REQUESTS = 100_000

# A rule that differs by {n}, and a request that only it permits.
SHAPES = {
    "group": ("permit ?u read(_) if member(?u, g{n});", "u{user} read /data/file{serial} -"),
    "service": ('permit ?u login(s{n}) if member(?u, staff) and from("10.0.0.0/8");',
                "u{user} login s{n} {address}"),
    "directory": ('permit ?u access(?p) if under(?p, "/projects/d{n}") and member(?u, staff);',
                  "u{user} read /projects/d{n}/src/file{serial} -"),
}


def engine(*words: object) -> Figures:
    return figures_of(subprocess.run([BUILD / "tests/bench/engine", *map(str, words)],
                                     capture_output=True, text=True, timeout=300))


def workload(folder: Path, shape: str, rules: int, count: int) -> tuple[Path, Path]:
    """No two of the requests are the same, and they are spread over the rules."""
    rule, request = SHAPES[shape]
    draw = random.Random(1)
    users = [draw.randrange(rules) for _ in range(USERS)]
    policy, requests = folder / f"{shape}{rules}.li", folder / f"{shape}{rules}.txt"
    policy.write_text("".join(rule.format(n=n) + "\n" for n in range(rules)))
    requests.write_text("".join(
        request.format(user=draw.choice(users), n=draw.randrange(rules), serial=serial,
                       address=ipaddress.IPv4Address((10 << 24) + serial)) + "\n"
        for serial in range(count)))
    return policy, requests


def new_decisions(folder: Path, rounds: int) -> Iterator[Row]:
    found = medians({kind: partial(engine, "new", *workload(folder, *kind, REQUESTS))
                     for kind in itertools.product(SHAPES, (10, 10_000))}, rounds)
    for shape in SHAPES:
        work, cost = f"New decision, 10,000 rules by {shape}", found[shape, 10_000]["time"]
        yield absolute(work, cost, seconds, ("under", 1e-6))
        yield relative(work, cost, ("10 rules", found[shape, 10]["time"]), seconds, ("at most", 2))


def repeated_decisions(folder: Path, rounds: int) -> Iterator[Row]:
    files = workload(folder, "directory", 10_000, 64)
    cores = min(len(os.sched_getaffinity(0)), 64)
    found = medians({threads: partial(engine, "repeated", *files, threads)
                     for threads in (1, cores)}, rounds)
    yield absolute("Repeated decision", found[1]["time"], seconds, ("under", 100e-9))
    yield relative(f"Repeated decision, {cores} threads together", found[cores]["time"],
                   ("1 thread", found[1]["time"]), seconds, ("at least", 0.8 * cores),
                   as_speed=True)


def large_policy(folder: Path, size: int, effects: tuple[str, ...]) -> Path:
    """All the heads unify and the predicate is open, so each permit resolves with each forbid."""
    policy = folder / f"large{size}-{len(effects)}.li"
    policy.write_text("sort Role; pred Holds(Subject, Role);\n" + "".join(
        f'{effects[n % len(effects)]} ?u read(?p) if under(?p, "/d{n}") and Holds(?u, r{n});\n'
        f"Holds(u{n}, r{n});\n" for n in range(size)))
    return policy


def loading(folder: Path, rounds: int) -> Iterator[Row]:
    mixes = {"permits": ("permit",), "rules, half forbids,": ("permit", "forbid")}
    found = medians({(mix, size): partial(engine, "load", large_policy(folder, size, effects))
                     for mix, effects in mixes.items() for size in (10_000, 100_000)}, rounds)
    for mix in mixes:
        work, whole = f"Loading 100,000 {mix} and 100,000 facts", found[mix, 100_000]
        yield absolute(work, whole["time"], seconds, ("under", 1))
        yield absolute(work, whole["memory"], megabytes, ("under", 150e6))
        yield relative(work, whole["time"], ("a tenth", found[mix, 10_000]["time"]), seconds,
                       ("at most", 15))
