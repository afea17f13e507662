"""File calls by an ordinary user through the guard, through bindfs, and on the bare directory."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.bench.measure import Figures, Row, figures_of, medians, relative, seconds, throughput
from tests.support.sandbox import Sandbox, wait_until

RULES = 1000
INSIDE = "projects/d500/src/lib"
MODES = ("check=open", "check=io")


def mount_all(sandbox: Sandbox) -> dict[str, Path]:
    """Each has a tree of its own, on the same filesystem."""
    ann = sandbox.add_user("ann", groups=["g500"])
    policy = sandbox.write("policies/projects.li", "".join(
        f'permit ?u access(?p) if under(?p, "/projects/d{n}") and member(?u, g{n});\n'
        for n in range(RULES)))
    places = {}
    for number, name in enumerate(("bare", "bindfs", *MODES)):
        source, mountpoint = sandbox.path / f"private/{number}", sandbox.path / f"mount{number}"
        (source / INSIDE).mkdir(parents=True)
        os.chown(source / INSIDE, ann.uid, ann.gid)
        if name == "bare":
            places[name] = source.rename(mountpoint) / INSIDE
            continue
        source.parent.chmod(0o700)
        mountpoint.mkdir()
        if name == "bindfs":
            sandbox.start("bindfs", "-f", source, mountpoint)
        else:
            sandbox.start(sandbox.built("lithium-guard"), source, mountpoint, "-f",
                          "-o", f"policy={policy},{name}")
        wait_until(mountpoint.is_mount, f"the {name} mount")
        places[name] = mountpoint / INSIDE
    return places


def measure(sandbox: Sandbox, work: str, rounds: int) -> dict[str, Figures]:
    program, places = sandbox.built("tests/bench/files"), mount_all(sandbox)

    def trial(place: Path) -> Figures:
        figures = figures_of(sandbox.run(program, work, place, user="ann"))
        if work == "small":
            inside = figures_of(sandbox.run(program, work, ".", user="ann", cwd=place))
            figures |= {"in sum": sum(figures.values()),
                        "in sum, by relative paths": sum(inside.values())}
        return figures

    return medians({name: partial(trial, place) for name, place in places.items()}, rounds)


def streams(sandbox: Sandbox, rounds: int) -> Iterator[Row]:
    found = measure(sandbox, "stream", rounds)
    for mode, call, peer, target in (("check=open", "reads", "bare", 0.9),
                                     ("check=open", "writes", "bare", 0.9),
                                     ("check=io", "reads", "bindfs", 0.9),
                                     ("check=io", "writes", "bindfs", 5)):
        yield relative(f"Guard, {mode}, 128 KiB {call}", found[mode][call],
                       (peer, found[peer][call]), throughput, ("at least", target))


def small_files(sandbox: Sandbox, rounds: int) -> Iterator[Row]:
    found = measure(sandbox, "small", rounds)
    for mode in MODES:
        work = f"Guard, {mode}, 1,000 rules, small files"
        for call, cost in found[mode].items():
            yield relative(f"{work}: {call}", cost, ("bindfs", found["bindfs"][call]), seconds,
                           ("under", 1) if call == "in sum" else None)
