"""With `append` alone, no call changes a byte that is already there."""

import contextlib
import fcntl
import mmap
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.guard.mounts import CHECKS, EXCHANGE, fallocate, maps_files, opened, outcome, rename

POLICY = "permit root access(_); permit _ read(_), append(_), create(_);"
OLD = b"old bytes" * 1000
APPENDING = {"a": os.O_WRONLY | os.O_APPEND, "a+": os.O_RDWR | os.O_APPEND,
             "a+ or create": os.O_RDWR | os.O_APPEND | os.O_CREAT}
RWF_NOAPPEND, PUNCH_HOLE, ZERO_RANGE = 0x20, 3, 0x10


def through_mapping(file, _):
    with mmap.mmap(file, 4) as mapped:
        mapped[:] = b"EVIL"
        mapped.flush()


def through_pipe(file, _):
    reader, writer = os.pipe()
    os.write(writer, b"EVIL")
    os.splice(reader, file, 4, offset_dst=0)


ATTACKS = [
    lambda file, _: os.pwrite(file, b"EVIL", 0),
    lambda file, _: os.pwritev(file, [b"EVIL"], 0, RWF_NOAPPEND),
    lambda file, _: os.ftruncate(file, 1),
    lambda file, _: fallocate(file, PUNCH_HOLE, 0, 4096),
    lambda file, _: fallocate(file, ZERO_RANGE, 0, 4096),
    lambda file, other: os.copy_file_range(other, file, 4, 0, 0),
    lambda file, other: (os.lseek(file, 0, os.SEEK_SET), os.sendfile(file, other, 0, 4)),
    lambda file, _: os.pwrite(os.open(f"/proc/self/fd/{file}", os.O_WRONLY), b"EVIL", 0),
    lambda file, _: os.open(f"/proc/self/fd/{file}", os.O_WRONLY | os.O_APPEND | os.O_TRUNC),
    through_mapping, through_pipe]


def attack(path, flags):
    with opened(path, flags) as file, opened(path.with_name("other"), os.O_RDONLY) as other:
        assert os.write(file, b"first") == 5
        for file_flags in (os.O_APPEND, 0):
            fcntl.fcntl(file, fcntl.F_SETFL, file_flags)
            for each in ATTACKS:
                outcome(each, file, other)


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("how", APPENDING)
@pytest.mark.parametrize("company", ["alone", "beside a writer's mapping"])
@maps_files
def test_old_bytes_stay(new_guard, check, how, company):
    guard = new_guard(POLICY).start(check)
    log, _ = guard.put("log", OLD), guard.put("other", "EVIL")
    with contextlib.ExitStack() as stack:
        if company != "alone":
            mapped = stack.enter_context(mmap.mmap(stack.enter_context(opened(log, os.O_RDWR)), 0))
            assert mapped[:] == OLD
        guard.sandbox.call("ann", attack, log, APPENDING[how])
        if company != "alone":
            assert mapped[:] == OLD
            mapped[5:6] = OLD[5:6]
            mapped.flush()
    assert log.read_bytes() == (guard.source / "log").read_bytes()
    assert log.read_bytes().startswith(OLD + b"first")


@pytest.mark.parametrize("check", CHECKS)
def test_the_maker_of_a_log_only_appends_too(new_guard, check):
    guard = new_guard(POLICY).start(check)
    guard.put("other", "EVIL")
    guard.sandbox.call("ann", attack, guard.path / "log", APPENDING["a+ or create"] | os.O_TRUNC)
    assert (guard.source / "log").read_bytes().startswith(b"first")


@pytest.mark.parametrize("check", CHECKS)
def test_many_append_and_read_back_at_once(new_guard, check):
    guard = new_guard(POLICY).start(check)
    log = guard.put("log", "")

    def work(mode):
        for _ in range(100):
            with open(log, mode) as file:
                print(mode, file=file)
                if "+" in mode:
                    file.seek(0)
                    assert mode in file.read().split()

    with ThreadPoolExecutor() as pool:
        list(pool.map(guard.sandbox.call, ["ann"] * 2 + ["bob"] * 2, [work] * 4, ["a", "a+"] * 2))
    assert sorted(log.read_text().split()) == ["a"] * 200 + ["a+"] * 200


def append(path):
    with open(path, "a") as file:
        file.write("more")


@pytest.mark.parametrize("policy, expected", [
    ("permit _ write(_);", "ok"), ("permit _ append(_); forbid _ write(_);", "ok"),
    ("permit _ write(_); forbid _ append(_);", "ok"),
    ("permit _ append(_); always forbid _ modify(_);", "EACCES"),
    ("permit _ append(_); always forbid _ access(_);", "EACCES"),
    ("permit _ access(_); always forbid _ write(_);", "EACCES"),
    ("permit ann _; always forbid _ write(_);", "EACCES"),
    ("action append(Path); permit _ append(_); forbid _ write(_);", "EACCES"),
    ("forbid _ write(_);", "EACCES"), ("forbid _ write(_); permit bob append(_);", "EACCES")])
def test_which_rules_let_one_append(new_guard, policy, expected):
    guard = new_guard(policy).start("unregulated=allow")
    assert guard.attempt("ann", append, guard.put("log")) == expected


def test_a_refusal_names_the_rule_that_refused(new_guard):
    guard = new_guard("""permit _ append(_); always forbid _ append("/shut") because "Shut.";
                         """).start_audited()
    assert guard.attempt("ann", append, guard.put("shut")) == "EACCES"
    assert guard.attempt("ann", Path.write_text, guard.put("log"), "") == "EACCES"
    assert [(record["action"], record.get("because")) for record in guard.records(2)] == [
        ("append", "Shut."), ("write", None)]


def test_a_new_name_does_not_gain_append(new_guard):
    guard = new_guard('permit _ create(_), delete(_); permit _ append("/new");').start()
    assert guard.attempt("ann", os.rename, guard.put("old"), guard.path / "new") == "EACCES"


def test_appending_ends_on_an_open_file(new_guard, person):
    guard = new_guard(POLICY).start()
    ann = person("ann")
    file = ann("open", guard.put("log"), APPENDING["a"])
    assert ann("write", file, b"x") == 1
    guard.set_policy("permit bob append(_);")
    assert ann("write", file, b"x") == "EACCES"


def rename_onto_itself(path, flags):
    """After this open each lookup gives a new private node, so the kernel sees two files."""
    with opened(path, os.O_RDONLY) as file:
        assert outcome(os.open, f"/proc/self/fd/{file}", APPENDING["a+"]) == "ESTALE"
    time.sleep(1.1)  # until the kernel looks the name up again
    rename(path, path, flags)
    return path.read_bytes()


@pytest.mark.parametrize("flags", [0, EXCHANGE])
def test_renaming_a_name_onto_itself_changes_nothing(new_guard, flags):
    guard = new_guard(POLICY + "permit _ delete(_);").start()
    log = guard.put("log", OLD)
    assert guard.sandbox.call("ann", rename_onto_itself, log, flags) == OLD
    guard.stop()
