"""File calls by an ordinary user through the guard, through bindfs, and on the bare directory."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.bench.measure import Figures, Row, figures_of, medians, relative, seconds, throughput
from tests.support.sandbox import Sandbox, wait_until

RULES = 1000
INSIDE = "projects/d500/src/lib"
MODES = ("check=open", "check=io")
FOLDERS, FILES_EACH = 300, 30
CACHE_SECONDS = 1.1  # after which the kernel has forgotten names and attributes, for every mount
GREP = "grep -r absent tree || [ $? = 1 ]"
TREE_STEPS = {  # in order: the command, who runs it at once, and whether it is timed
    "untar": ("tar -xf {archive}", ["ann"], True),
    "ls -lR": ("ls -lR tree >/dev/null", ["ann"], True),
    "grep -r": (GREP, ["ann"], True),
    "grep -r by two users at once": (GREP, ["ann", "bob"], True),
    "git add": ("git -C tree add -A", ["ann"], False),
    "git status": ("git -C tree status -s >/dev/null", ["ann"], True),
    "rm -r": ("rm -r tree", ["ann"], True),
}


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
                           ("under", 0.9) if call == "in sum" else None)


def make_archive(sandbox: Sandbox) -> Path:
    for folder in range(FOLDERS):
        place = sandbox.path / f"tree/part{folder % 10}/folder{folder}"
        place.mkdir(parents=True)
        for number in range(FILES_EACH):
            (place / f"file{number}.c").write_text("a line of a small source file\n" * 8 * number)
    sandbox.run("tar", "-cf", "tree.tar", "tree", check=True)
    return sandbox.path / "tree.tar"


def tree(sandbox: Sandbox, rounds: int) -> Iterator[Row]:
    """Git keeps its own files outside the mounts, so that only the tree is measured."""
    places, archive = mount_all(sandbox), make_archive(sandbox)
    del places["bare"]
    repository = sandbox.add_user("bob", groups=["g500"]).home.with_name("repository")
    repository.mkdir()
    os.chown(repository, places["bindfs"].stat().st_uid, -1)
    git = {"GIT_DIR": str(repository), "GIT_WORK_TREE": "."}
    sandbox.run("git", "init", "-q", user="ann", env=git, check=True)

    def trial(place: Path) -> Figures:
        figures = {}
        for name, (command, users, is_timed) in TREE_STEPS.items():
            time.sleep(CACHE_SECONDS)
            start = time.perf_counter()
            running = [sandbox.start("sh", "-c", command.format(archive=archive), user=user,
                                     cwd=place, env=git) for user in users]
            if any([process.wait() for process in running]):
                raise RuntimeError(f"{name} failed in {place}")
            if is_timed:
                figures[name] = time.perf_counter() - start
        return figures

    found = medians({name: partial(trial, place) for name, place in places.items()}, rounds)
    for mode in MODES:
        for name, cost in found[mode].items():
            yield relative(f"Guard, {mode}, a tree of {FOLDERS * FILES_EACH:,} files: {name}", cost,
                           ("bindfs", found["bindfs"][name]), seconds, ("at most", 1))
