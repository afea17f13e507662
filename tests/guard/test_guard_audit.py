"""The audit log."""

import json
import os
import socket
import time
from datetime import datetime
from pathlib import Path

from tests.guard.mounts import outcome
from tests.support import linux
from tests.support.sandbox import wait_until

POLICY = 'permit _ read(_);\nforbid _ write(_) because "Frozen.";\n'


def test_a_record_says_who_did_what_and_why(new_guard, users, person):
    guard = new_guard(POLICY).start_audited("name=docs")
    ann, start = person("ann"), time.time()
    assert ann("open", guard.put("a/file"), os.O_RDWR) == "EACCES"
    guard.stop()
    (record,) = guard.records()
    assert start <= datetime.fromisoformat(record.pop("time")).timestamp() <= time.time()
    assert record == {"user": "ann", "uid": users.ann.uid, "pid": ann.pid, "action": "write",
                      "path": "/a/file", "verdict": "forbidden", "allowed": False,
                      "rule": f"{guard.policy}:2", "because": "Frozen.",
                      "mount": str(guard.path), "share": "docs"}
    assert guard.audit_file.stat().st_mode & 0o777 == 0o600


def test_level_all_adds_what_was_allowed(new_guard):
    guard = new_guard(POLICY).start_audited("audit_level=all")
    guard.put("file").read_text()
    assert outcome(os.listdir, guard.path) == "EACCES"
    guard.stop()
    logged = [(record["action"], record["allowed"], record["rule"]) for record in guard.records()]
    assert logged == [("read", True, f"{guard.policy}:1"), ("list", False, None)]


def test_any_name_stays_data(new_guard):
    guard = new_guard(POLICY).start_audited()
    names = [b'"},{"user":"root', b"two\nlines", b"\x1b[2J\\", "é\u2028😀".encode(), b"\xff\xfe",
             b"\xc0\xaf", b"\xed\xa0\x80", b"%s%n"]
    for name in names:
        assert outcome(os.mkdir, os.fsencode(guard.path) + b"/" + name) == "EACCES"
    guard.stop()
    assert [bytes.fromhex(record["path_hex"]) if "path_hex" in record else record["path"].encode()
            for record in guard.records()] == [b"/" + name for name in names]
    assert all(line.isascii() and line.isprintable()
               for line in guard.audit_file.read_text().split("\n"))


def test_without_a_file_refusals_go_to_syslog(sandbox, new_guard):
    guard = new_guard(POLICY).start()
    assert guard.attempt("eve", os.mkdir, guard.path / "a\nb") == "EACCES"
    (line,) = wait_until(lambda: sandbox.syslog.lines('"action"'))
    record = json.loads(line.split(": ", 1)[1])
    assert (record["user"], record["path"]) == ("eve", "/a\nb")


def test_the_log_survives_rotation(new_guard):
    guard = new_guard(POLICY).start_audited()
    rotations = [lambda: guard.audit_file.rename(guard.folder / "old"), guard.audit_file.unlink,
                 lambda: os.truncate(guard.audit_file, 0), lambda: None]
    for number, rotate in enumerate(rotations):
        outcome(os.mkdir, guard.path / str(number))
        assert [record["path"] for record in guard.records(1)] == [f"/{number}"]
        rotate()


def test_a_log_that_cannot_be_written_holds_nothing_up_and_owns_up(new_guard):
    guard = new_guard(POLICY)
    os.mkfifo(guard.audit_file)
    with open(os.open(guard.audit_file, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        guard.start_audited()
        for _ in range(2000):
            assert outcome(os.listdir, guard.path) == "EACCES"
        wait_until(lambda: "cannot write the audit log" in guard.errors())
        guard.audit_file.unlink()
        outcome(os.listdir, guard.path)
        guard.stop()
        records = [*map(json.loads, pipe.read().splitlines()), *guard.records()]
    assert any("dropped" in record for record in records)
    assert sum(record.get("dropped", 1) for record in records) == 2001


def test_a_stuck_syslog_holds_up_neither_requests_nor_reloads(new_guard):
    os.unlink("/dev/log")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as deaf:
        deaf.bind("/dev/log")
        guard = new_guard(POLICY).start()
        for _ in range(2000):
            assert outcome(os.listdir, guard.path) == "EACCES"
        for policy, expected in (("permit _ list(_);", "ok"), (POLICY, "EACCES")):
            guard.set_policy(policy)
            assert outcome(os.listdir, guard.path) == expected
        guard.stop()


def test_a_full_disk_spoils_at_most_one_line(sandbox, new_guard):
    guard = new_guard(POLICY)
    disk = sandbox.path / "disk"
    disk.mkdir()
    linux.mount("tmpfs", disk, "tmpfs", options="size=16k")
    (disk / "filler").write_bytes(bytes(12288))
    guard.start(f"audit={disk}/log")
    for _ in range(100):
        outcome(os.listdir, guard.path)
    wait_until(lambda: "No space left" in guard.errors())
    linux.mount("tmpfs", disk, flags=0x20, options="size=1m")  # MS_REMOUNT
    outcome(os.mkdir, guard.path / "last")
    guard.stop()
    lines = (disk / "log").read_text().splitlines()
    whole = [json.loads(line) for line in lines if line.endswith("}")]
    assert len(whole) >= len(lines) - 1
    assert sum(record.get("dropped", 1) for record in whole) == 101


def test_the_log_may_be_kept_in_the_guarded_directory(new_guard):
    for in_place in (False, True):
        guard = new_guard(POLICY, in_place=in_place)
        guard.start(f"audit={guard.path}/log", "audit_level=all")
        assert outcome(os.unlink, guard.path / "log") == "EACCES"
        wait_until(lambda: '"delete"' in Path(guard.path / "log").read_text())
        guard.stop()


def test_it_warns_of_a_log_that_another_user_controls(new_guard, users):
    guard = new_guard(POLICY).start_audited()
    assert guard.errors() == ""
    planted = guard.sandbox.write("planted", "")
    os.chown(planted, users.eve.uid, -1)
    planted.rename(guard.audit_file)
    outcome(os.listdir, guard.path)
    wait_until(lambda: "another user can change or replace the audit log" in guard.errors())


def test_a_log_that_cannot_be_started_anew_is_reported(sandbox, new_guard):
    log = sandbox.write("logs/audit.jsonl", "")
    guard = new_guard(POLICY).start(f"audit={log}")
    log.unlink()
    log.parent.rmdir()
    assert outcome(os.listdir, guard.path) == "EACCES"
    wait_until(lambda: "cannot write the audit log" in guard.errors())
    assert "cannot start a new audit log" in guard.errors()
