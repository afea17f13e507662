"""With check=io access ends on open files too; with check=open it lasts."""

import mmap
import os
import signal
import time
from datetime import datetime, timezone

import pytest

from tests.guard.mounts import CHECKS, KERNEL, LIBFUSE, PERMIT_ALL, fallocate, maps_files, opened
from tests.state.site import be_plain_root
from tests.support.sandbox import wait_until

ONLY_ROOT = "permit root access(_);"
STAFF = ONLY_ROOT + "permit ?u access(_) if member(?u, staff);"
PROMISED_DELAY = 2


def uses(who, file, directory):
    """The calls that were refused."""
    who("lseek", directory, 0, os.SEEK_SET)
    results = {"read": who("pread", file, 4, 0), "write": who("pwrite", file, b"text", 0),
               "ftruncate": who("ftruncate", file, 99),
               "fallocate": who("allocate", file, 0, 0, 99),
               "copy": who("copy_file_range", file, file, 4, 0, 8),
               "list": who("listdir", directory)}
    assert {result for result in results.values() if isinstance(result, str)} <= {"EACCES"}
    return [name for name, result in results.items() if result == "EACCES"]


EVERY_USE = ["read", "write", "ftruncate", "fallocate", "copy", "list"]


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("cause", ["edit", "signal", "group", "group-and-signal", "clock"])
def test_access_to_an_open_file_ends(sandbox, new_guard, person, check, cause):
    guard = new_guard(STAFF).start(check)
    ann = person("ann", allocate=fallocate)
    file = ann("open", guard.put("file"), os.O_RDWR)
    directory = ann("open", guard.path, os.O_RDONLY)
    assert uses(ann, file, directory) == []

    if cause == "signal":
        guard.set_policy(ONLY_ROOT)
    elif cause == "edit":
        sandbox.write(guard.policy, ONLY_ROOT)
        wait_until(lambda: "reloaded" in guard.errors())
    elif cause == "clock":
        end = int(time.time()) + 2
        moment = datetime.fromtimestamp(end, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
        guard.set_policy(f"permit _ access(_) if now < {moment};")
        assert uses(ann, file, directory) == [] or time.time() >= end
        wait_until(lambda: time.time() > end + 0.05)
    else:
        sandbox.set_groups("ann", [])
        if cause == "group":
            time.sleep(PROMISED_DELAY)
        else:
            guard.process.send_signal(signal.SIGHUP)

    assert uses(ann, file, directory) == (EVERY_USE if check == "check=io" else [])
    assert ann("open", guard.path / "file", os.O_RDONLY) == "EACCES"
    assert ann("open", f"/proc/self/fd/{file}", os.O_RDONLY) == "EACCES"
    assert ann("close", file) is None


def test_a_grant_begins_and_ends_on_an_open_file(sandbox, new_guard, person):
    guard = new_guard('permit root access(_); permit ?u access(_) if granted(?u, oncall);')
    state = sandbox.path / "state"
    guard.start(f"state={state}")
    ann, path = person("ann"), guard.put("file")

    be_plain_root(sandbox)

    def change(*words):
        sandbox.run(sandbox.built("lithium"), *words, "-p", guard.policy, "--state", state,
                    check=True)

    assert ann("open", path, os.O_RDONLY) == "EACCES"
    change("grant", "ann", "oncall", "--for", "1h", "--reason", "outage")
    time.sleep(PROMISED_DELAY)
    file = ann("open", path, os.O_RDONLY)
    assert ann("pread", file, 4, 0) == b"text"
    change("revoke", "ann", "oncall")
    time.sleep(PROMISED_DELAY)
    assert ann("pread", file, 4, 0) == "EACCES"

    end = int(time.time()) + 6
    change("grant", "ann", "oncall", "--reason", "again",
           "--until", datetime.fromtimestamp(end, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ"))
    time.sleep(PROMISED_DELAY)
    while time.time() < end + 0.05:
        assert ann("pread", file, 4, 0) == b"text" or time.time() >= end
        time.sleep(0.05)
    assert ann("pread", file, 4, 0) == "EACCES"


def test_an_open_file_follows_renames(new_guard, person):
    guard = new_guard(ONLY_ROOT + 'permit ann access(?p) if under(?p, "/public");').start()
    ann = person("ann")
    file = ann("open", guard.put("public/box/file"), os.O_RDONLY)
    for old, new, expected in [("public/box", "box", "EACCES"),
                               ("box/file", "public/file", b"text"),
                               ("public/file", "file", "EACCES"),
                               ("file", "public/last", b"text")]:
        (guard.path / old).rename(guard.path / new)
        assert ann("pread", file, 9, 0) == expected
    (guard.path / "public/last").unlink()
    assert ann("pread", file, 9, 0) == b"text"
    guard.set_policy(ONLY_ROOT)
    assert ann("pread", file, 9, 0) == "EACCES"


def test_an_open_file_is_judged_for_its_opener(new_guard, person):
    guard = new_guard(ONLY_ROOT).start()
    with opened(guard.put("file"), os.O_RDONLY) as file:
        eve = person("eve")
    assert eve("pread", file, 9, 0) == b"text"
    guard.set_policy("permit eve access(_);")
    assert eve("pread", file, 9, 0) == "EACCES"


def send(file):
    reader, writer = os.pipe()
    try:
        return os.read(reader, os.sendfile(writer, file, 0, 4))
    finally:
        os.close(reader)
        os.close(writer)


def test_the_page_cache_is_no_lasting_way_round(new_guard, person):
    guard = new_guard().start()
    ann = person("ann", send=send)
    file = ann("open", guard.put("file"), os.O_RDONLY)
    assert ann("send", file) == b"text"
    guard.set_policy(ONLY_ROOT)
    wait_until(lambda: ann("send", file) in ("EACCES", "EIO"))


def scribble(file, text):
    with mmap.mmap(file, 0) as mapped:
        mapped[:] = text
        mapped.flush()


@maps_files
def test_a_mapping_is_written_back_only_while_someone_may_write(new_guard, person):
    guard = new_guard(PERMIT_ALL).start()
    ann = person("ann", scribble=scribble)
    file = ann("open", guard.put("file"), os.O_RDWR)
    assert ann("scribble", file, b"good") is None
    guard.set_policy("permit _ read(_);")
    assert ann("scribble", file, b"evil") in ("EACCES", "EIO")
    assert (guard.source / "file").read_text() == "good"


def test_with_passthrough_data_does_not_pass_through_the_guard(new_guard):
    if KERNEL < (6, 9) or LIBFUSE < (3, 14):
        pytest.skip("this kernel or libfuse has no passthrough")
    guard = new_guard().start("check=open")
    with opened(guard.put("file"), os.O_RDWR) as first, opened(guard.path / "file", 0) as second:
        before = guard.bytes_moved()
        for _ in range(100):
            assert os.pwrite(first, bytes(1 << 16), 0) == 1 << 16
            assert os.pread(second, 1 << 16, 0) == bytes(1 << 16)
        assert guard.bytes_moved() - before < 1 << 20


def test_check_open_works_where_the_kernel_cannot_pass_through(sandbox, new_guard):
    guard = new_guard()
    layers = {name: sandbox.path / name for name in ("lowerdir", "upperdir", "workdir")}
    for folder in layers.values():
        folder.mkdir()
    sandbox.write("lowerdir/old/file", "")
    sandbox.run("mount", "-t", "overlay", "overlay", guard.source, "-o",
                ",".join(f"{name}={folder}" for name, folder in layers.items()), check=True)
    guard.start("check=open")
    sandbox.run("sh", "-ec", "echo a >>file; mkdir new; echo b >>file", cwd=guard.path / "old",
                check=True)
    with opened(guard.put("file"), os.O_RDWR) as file:
        scribble(file, b"mine")
        os.link(guard.path / "file", guard.path / "link")
        assert (guard.path / "link").read_text() == "mine"
        os.pwrite(file, b"longer", 0)
        assert (guard.path / "link").read_text() == "longer"
        guard.set_policy("permit eve access(_);")
        assert os.pwrite(file, b"L", 0) == 1
    assert (guard.source / "file").read_text() == "Longer"
