"""Deciding and loading, in the engine alone."""

import os
import random
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tests.bench.measure import (Figures, Row, absolute, figures_of, medians, megabytes, relative,
                                 seconds)
from tests.support.paths import BUILD

USERS = 100
REQUESTS = 100_000


class Shape(NamedTuple):
    """`each` is written for every {n}, and `request` is permitted by way of one of them alone."""

    each: str
    request: str
    once: str = ""
    target: float = 2e-6


LOGIN = "u{user} login sshd {address} "
FROM_NETWORK = "u{user} login s{serial} {network}.7 -"
READ = "u{user} read /data/file{serial} - -"
IN_DIRECTORY = "u{user} read /projects/d{n}/src/file{serial} - -"
ROLES = "sort Role; closed pred Holds(Subject, Role), Gives(Group, Role);"
SHAPES = {
    "rules by group": Shape("permit ?u read(_) if member(?u, g{n});", READ, target=0.33e-6),
    "rules by service": Shape(
        'permit ?u login(s{n}) if member(?u, staff) and from("10.0.0.0/8");',
        "u{user} login s{n} {address} -", target=0.36e-6),
    "rules by directory": Shape(
        'permit ?u access(?p) if under(?p, "/projects/d{n}") and member(?u, staff);',
        IN_DIRECTORY, target=0.48e-6),
    "rules by network": Shape('permit _ login(_) if from("{network}.0/24");', FROM_NETWORK),
    "rules by remote host": Shape('permit _ login(_) if from("*.site{n}.example.com");',
                                  LOGIN + "pc.site{n}.example.com"),
    "rules by host": Shape('permit _ login(_) if host("web{n}-*");', LOGIN + "web{n}-eu"),
    "rules by terminal": Shape('permit _ login(_) if terminal("pts/{n}");', LOGIN + "pts/{n}"),
    "rules by suffix": Shape('permit _ read(?p) if matches(?p, "/**/*.e{n}");',
                             "u{user} read /data/src/file{serial}.e{n} - -"),
    "rules by role": Shape("permit ?u read(_) if Holds(?u, r{n}); Holds(u{n}, r{n});", READ, ROLES),
    "rules by a role that a group gives": Shape(
        "permit ?u read(_) if Holds(?u, r{n}); Gives(g{n}, r{n});", READ,
        ROLES + "Holds(?u, ?r) if member(?u, ?g) and Gives(?g, ?r);"),
    "forbids by network": Shape('forbid _ login(_) if from("{network}.0/30");', FROM_NETWORK,
                                "permit _ login(_);"),
    "networks in a list": Shape(
        'Office("{network}.0/24");', FROM_NETWORK,
        "closed pred Office(Text); permit _ login(_) if Office(?net) and from(?net);"),
    "directories in a list": Shape(
        'Open("/projects/d{n}");', IN_DIRECTORY,
        "closed pred Open(Path); permit _ read(?p) if Open(?dir) and under(?p, ?dir);"),
    "groups in a list": Shape(
        "Staff(g{n});", READ,
        "closed pred Staff(Group); permit ?u read(_) if Staff(?g) and member(?u, ?g);"),
}
CHAIN = Shape("In(r{n}, r{next}); Holds(u{n}, r0);", READ, """sort Role;
    closed pred In(Role, Role), Holds(Subject, Role); In(?a, ?c) if In(?a, ?b) and In(?b, ?c);
    permit ?u read(_) if Holds(?u, ?r) and In(?r, r1000);""", 1e-3)


def engine(*words: object) -> Figures:
    return figures_of(subprocess.run([BUILD / "tests/bench/engine", *map(str, words)],
                                     capture_output=True, text=True, timeout=300))


def workload(folder: Path, shape: Shape, size: int, count: int) -> tuple[Path, Path]:
    """No two of the requests are the same, and they are spread over the policy."""
    def fill(template: str, n: int, **more: object) -> str:
        return template.format(n=n, next=n + 1, network=f"10.{n >> 8}.{n & 255}", **more) + "\n"

    draw = random.Random(1)
    users = [draw.randrange(size) for _ in range(USERS)]
    place = Path(tempfile.mkdtemp(dir=folder))
    policy, requests = place / "policy.li", place / "requests.txt"
    policy.write_text(shape.once + "\n" + "".join(fill(shape.each, n) for n in range(size)))
    requests.write_text("".join(
        fill(shape.request, draw.randrange(size), user=draw.choice(users), serial=serial,
             address=f"10.{serial >> 16}.{serial >> 8 & 255}.{serial & 255}")
        for serial in range(count)))
    return policy, requests


def new_decisions(folder: Path, rounds: int) -> Iterator[Row]:
    for name, shape in SHAPES.items():
        found = medians({size: partial(engine, "new", *workload(folder, shape, size, REQUESTS))
                         for size in (10, 10_000)}, rounds)
        work, cost = f"New decision, 10,000 {name}", found[10_000]["time"]
        yield absolute(work, cost, seconds, ("under", shape.target))
        yield relative(work, cost, ("with 10", found[10]["time"]), seconds, ("at most", 2))
    found = medians({"chain": partial(engine, "new", *workload(folder, CHAIN, 1000, 200))}, rounds)
    yield absolute("New decision, a transitive rule over a chain of 1,000 roles",
                   found["chain"]["time"], seconds, ("under", CHAIN.target))


def repeated_decisions(folder: Path, rounds: int) -> Iterator[Row]:
    files = workload(folder, SHAPES["rules by directory"], 10_000, 64)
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
