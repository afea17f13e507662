"""File calls through the guard for a user whose directory server takes 20 ms to answer."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.bench.measure import Figures, Row, medians, relative, seconds
from tests.nss.fronts import TRIAL, add_sources, set_order
from tests.support.sandbox import Sandbox, wait_until

SECONDS = 3  # long enough for every remembered lookup to run out more than once
POLICY = """permit ?u access(_) if member(?u, dirgroup) or member(?u, staff);
always forbid ?u access(_) if member(?u, suspended);"""


def time_opens(file: Path) -> Figures:
    start, count = time.monotonic(), 0
    while (elapsed := time.monotonic() - start) < SECONDS:
        os.close(os.open(file, os.O_RDONLY))
        count += 1
    return {"open": elapsed / count}


def slow_directory(sandbox: Sandbox, rounds: int) -> Iterator[Row]:
    local = sandbox.add_user("ann", ["staff"]).uid
    sandbox.add_group("suspended")
    add_sources(sandbox)
    for flag in ("slow", "member-dir1"):
        (TRIAL / flag).touch()
    source, policy = sandbox.write("private/source/file", "").parent, sandbox.write("p.li", POLICY)
    source.parent.chmod(0o700)

    def trial(file: Path, order: str, uid: int) -> Figures:
        set_order(sandbox, order)
        time.sleep(2)  # until the guard has let go of what the other order told it
        return sandbox.call(uid, time_opens, file)

    for mode in ("check=open", "check=io"):
        mountpoint = sandbox.path / mode
        mountpoint.mkdir()
        sandbox.start(sandbox.built("lithium-guard"), source, mountpoint, "-f",
                      "-o", f"policy={policy},{mode}")
        wait_until(mountpoint.is_mount, "the mount")
        found = medians({"slow": partial(trial, mountpoint / "file", "files trial", 7001),
                         "local": partial(trial, mountpoint / "file", "files", local)}, rounds)
        yield relative(f"Guard, {mode}, open and close, a directory server that takes 20 ms",
                       found["slow"]["open"], ("local accounts", found["local"]["open"]), seconds,
                       ("under", 1.1))
