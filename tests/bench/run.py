"""Measures Lithium beside its peers, and prints a Markdown table. `make bench` runs it."""

import argparse
import dataclasses
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from tests.bench import (analysis_rows, directory_rows, engine_rows, guard_rows, pam_rows,
                         review_rows)
from tests.bench.measure import Row
from tests.support.sandbox import Sandbox

IN_A_FOLDER = {"new": engine_rows.new_decisions, "repeated": engine_rows.repeated_decisions,
               "load": engine_rows.loading, "analysis": analysis_rows.analyses}
IN_A_SANDBOX = {"pam": pam_rows.logins, "streams": guard_rows.streams,
                "small-files": guard_rows.small_files, "tree": guard_rows.tree,
                "directory": directory_rows.slow_directory, "report": review_rows.reports}
NAMES = [*IN_A_FOLDER, *IN_A_SANDBOX]


def hardware() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2 ** 30
    filesystem = subprocess.check_output(["findmnt", "-nro", "FSTYPE", "-T", "/tmp"], text=True)
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"{memory:.0f} GiB; {platform.freedesktop_os_release()['PRETTY_NAME']}, "
            f"Linux {platform.release()}, {filesystem.split()[-1]}")


def rows_of(name: str, rounds: int) -> Iterator[Row]:
    if name in IN_A_FOLDER:
        with tempfile.TemporaryDirectory() as folder:
            yield from IN_A_FOLDER[name](Path(folder), rounds)
    else:
        with Sandbox() as sandbox:
            yield from IN_A_SANDBOX[name](sandbox, rounds)


def print_line(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(NAMES)}; by default all")
    parser.add_argument("--rounds", type=int, default=9, help="of which the median is taken")
    arguments = parser.parse_args()
    names = arguments.rows or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no row {', '.join(sorted(unknown))}; there are {', '.join(NAMES)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if os.geteuid() != 0 and IN_A_SANDBOX.keys() & names:
        sys.exit(f"bench: without root, choose among {', '.join(IN_A_FOLDER)}")

    print(f"{hardware()}. Medians of {arguments.rounds} interleaved rounds.\n")
    print_line(("Work", "Lithium", "Beside", "Ratio", "Target", "Met"))
    print_line(["---"] * len(dataclasses.fields(Row)))
    for name in names:
        for row in rows_of(name, arguments.rounds):
            print_line(dataclasses.astuple(row))


if __name__ == "__main__":
    main()
