"""Checks what each part includes, directly or through a header. `make lint` runs it."""

import re
import sys
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

BASE = ["engine/base/*"]
VALUES = [*BASE, "engine/values/*", "engine/limits.h"]
# What decides requests, and the tools that hold no state of the engine's.
ENFORCING = [*VALUES, "engine/lithium.h", "engine/system/*"]
# A policy as it was written, and what the engine can tell of it. Never the prover or the image.
EXAMINING = [*ENFORCING, "engine/compile.h", "engine/explain.h", "engine/inspect.h",
             "engine/load.h", "engine/builtins/table.h", "engine/syntax/program.h",
             "engine/syntax/print.h", "engine/syntax/walk.h"]

# The first folder that fits a file says what it may include, besides its own folder.
ALLOWED: dict[str, list[str]] = {
    "engine/base": [], "engine/values": VALUES, "engine": [],
    "pam_lithium": ENFORCING, "fuse_guard": ENFORCING, "cli": EXAMINING}


def includes(file: str) -> list[str]:
    path = Path(file)
    return re.findall(r'^#include "(.*)"', path.read_text(), re.M) if path.exists() else []


def trespasses(file: str, allowed: list[str]) -> Iterator[str]:
    """Each header that is not allowed, with the one that brings it in."""
    seen, waiting = {file}, [file]
    while waiting:
        includer = waiting.pop()
        for header in set(includes(includer)) - seen:
            seen.add(header)
            if any(fnmatch(header, pattern) for pattern in allowed):
                waiting.append(header)
            else:
                yield header + ("" if includer == file else f", as it does through {includer}")


def main() -> int:
    faults = 0
    for file in sys.argv[1:]:
        folder = next((folder for folder in ALLOWED if file.startswith(folder + "/")), None)
        if not folder:
            continue
        for header in trespasses(file, ALLOWED[folder] + [f"{folder}/*"]):
            print(f"{file}: {folder}/ may not include {header}")
            faults += 1
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
