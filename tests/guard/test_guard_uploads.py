"""Write-once files, their age, and saves that replace a file."""

import fcntl
import mmap
import os
import signal
import time
from pathlib import Path

import pytest

from tests.guard.mounts import CHECKS, EXCHANGE, MODES, maps_files, opened, outcome, rename
from tests.guard.trees import acl
from tests.support.sandbox import wait_until

WRITE_ONCE = "permit root access(_); permit _ create(_); permit _ write(?p) unless exists(?p);"
EDIT = """permit root access(_); permit _ browse(_), create(_), write(_);
          permit ?u delete(?p), setattr(?p) if owner(?p) = ?u;"""
ACCESS_ACL, BIRTH = "system.posix_acl_access", "user.lithium.created"


@pytest.mark.parametrize("mode", MODES)
def test_the_descriptor_that_made_a_file_stays_its_creator(new_guard, person, mode):
    guard = new_guard(WRITE_ONCE + "permit _ setattr(?p) unless exists(?p);").start(mode)
    ann, path = person("ann"), guard.path / "file"
    file = ann("open", path, os.O_CREAT | os.O_WRONLY)
    assert [ann("write", file, b"once more"), ann("ftruncate", file, 4), ann("fchmod", file, 0o666),
            ann("utime", file, (1, 1))] == [9, None, None, None]
    assert ann("open", path, os.O_WRONLY) == "EACCES"
    assert guard.attempt("bob", os.utime, path) == "EACCES"
    ann("close", file)
    wait_until(lambda: ann("utime", path, (1, 1)) == "EACCES")
    assert (path.read_text(), path.stat().st_mtime) == ("once", 1)


@pytest.mark.parametrize("cause", ["policy", "owner", "name"])
def test_a_creator_can_lose_the_file(new_guard, person, cause):
    guard = new_guard(WRITE_ONCE + 'always forbid ann create("/final");').start()
    ann, path = person("ann"), guard.path / "file"
    file = ann("open", path, os.O_CREAT | os.O_WRONLY)
    assert ann("write", file, b"x") == 1
    {"policy": lambda: guard.set_policy("permit _ create(_);"),
     "owner": lambda: os.chown(path, 0, 0),
     "name": lambda: path.rename(guard.path / "final")}[cause]()
    assert ann("write", file, b"x") == "EACCES"


def send(file):
    return os.sendfile(os.pipe()[1], file, 0, 4)


@pytest.mark.parametrize("check", CHECKS)
@maps_files
def test_a_creator_who_may_not_read_opens_to_read_and_write_and_reads_nothing(new_guard, person,
                                                                              check):
    guard = new_guard(WRITE_ONCE).start(check)
    ann, path = person("ann", send=send), guard.path / "file"
    file = ann("open", path, os.O_CREAT | os.O_RDWR)
    assert ann("write", file, b"mine") == 4
    with opened(path, os.O_RDWR) as other, mmap.mmap(other, 0) as mapped:
        mapped[:] = b"ours"
        assert ann("pread", file, 4, 0) == "EACCES"
        assert ann("send", file) in ("EACCES", "EIO")


def aged(guard, policy):
    """Starts it with one old file, and rules by which `Young` holds of any later one."""
    old = guard.put("old")
    moment = int(time.time()) + 1
    wait_until(lambda: time.time() > moment + 0.05)
    since = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(moment))
    guard.sandbox.write(guard.policy, policy.replace("Young", f"created(?p) >= {since}"))
    guard.start("permissions=policy")
    return old


def replace_with(path, text):
    path.with_name("draft").write_text(text)
    path.with_name("draft").rename(path)


def test_nothing_done_to_a_file_or_its_name_makes_it_younger(sandbox, new_guard):
    guard = new_guard()
    old = aged(guard, """permit _ browse(_), modify(_); permit _ execute(?p) if Young;""")
    new, spare = guard.path / "new", guard.path / "spare"

    def is_young(path):
        path.chmod(0o755)
        return os.access(path, os.X_OK)

    def tricks():
        new.write_text("new")
        assert is_young(new)
        for trick in (lambda: old.write_text("copied"), lambda: os.utime(old),
                      lambda: (os.link(old, spare), old.unlink(), spare.rename(old)),
                      lambda: replace_with(old, "saved"), lambda: replace_with(old, "again"),
                      lambda: outcome(os.removexattr, old, BIRTH),
                      lambda: outcome(os.setxattr, old, BIRTH, b"9999999999"),
                      lambda: rename(old, new, EXCHANGE)):
            trick()
            assert not is_young(old)
        assert (os.listxattr(old), outcome(os.getxattr, old, BIRTH)) == ([], "ENODATA")
        spare.touch()
        assert outcome(os.setxattr, spare, BIRTH, b"1") != "ok" and is_young(spare)

    sandbox.call("ann", tricks)
    guard.stop()
    guard.start("permissions=policy")
    assert not sandbox.call("ann", is_young, old)


def test_a_save_does_not_make_a_file_young_enough_to_delete(new_guard):
    guard = new_guard()
    old = aged(guard, "permit _ read(_), create(_), write(_); permit _ delete(?p) if Young;")
    assert guard.attempt("ann", replace_with, old, "saved") == "ok"
    assert (old.read_text(), guard.attempt("ann", old.unlink)) == ("saved", "EACCES")


@pytest.mark.parametrize("mode", MODES)
def test_a_save_by_renaming_changes_only_the_content(new_guard, users, mode):
    guard = new_guard(EDIT).start(mode)
    file, backing = guard.put("file", owner=users.bob), guard.source / "file"
    os.setxattr(backing, ACCESS_ACL, acl(0o660, {users.ann.uid: 6}))
    os.setxattr(backing, "user.tag", b"kept")
    os.setxattr(backing, "security.NTACL", b"windows")

    def described():
        status = file.stat()
        return (status.st_uid, status.st_gid, status.st_mode,
                {name: os.getxattr(file, name) for name in os.listxattr(file)})

    def save():
        draft = guard.path / "draft"
        draft.write_text("saved")
        os.setxattr(draft, "user.planted", b"x")
        draft.chmod(0o777)
        draft.rename(file)

    before = described()
    assert guard.attempt("ann", save) == "ok"
    assert (file.read_text(), described()) == ("saved", before)
    assert guard.attempt("ann", file.unlink) == "EACCES"


def test_a_save_needs_what_copying_onto_the_file_would(new_guard, users, person):
    guard = new_guard(EDIT + 'always forbid ann read("/unread"), write("/unwritten");').start()
    draft = guard.put("draft", owner=users.ann)
    for target in (guard.put("unread"), guard.put("unwritten"), guard.put("shut", mode=0o644)):
        assert guard.attempt("ann", os.rename, draft, target) == "EACCES"
    assert guard.attempt("ann", os.rename, guard.put("unread", owner=users.ann),
                         guard.put("file")) == "EACCES"
    bob = person("bob")
    held = bob("open", draft, os.O_RDWR)
    assert guard.attempt("ann", os.rename, draft, guard.path / "file") == "EACCES"
    bob("close", held)
    os.link(draft, guard.path / "second")
    assert guard.attempt("ann", os.rename, draft, guard.path / "file") == "EACCES"
    assert Path.read_text(guard.path / "file") == "text"


@pytest.mark.parametrize("holder", ["ann", "bob"])
def test_a_drafts_removed_name_is_no_way_into_the_saved_file(new_guard, users, person, holder):
    guard = new_guard(EDIT).start()
    draft, spare = guard.put("draft", owner=users.ann), guard.path / "spare"
    os.link(draft, spare)
    holding = person(holder)
    held = holding("open", spare, os.O_PATH)
    spare.unlink()
    assert guard.attempt("ann", os.rename, draft, guard.put("file")) == "EACCES"
    holding("close", held)
    wait_until(lambda: guard.attempt("ann", os.rename, draft, guard.path / "file") == "ok")


def test_a_save_does_not_make_a_file_old_enough_to_delete(new_guard):
    guard = new_guard()
    old = aged(guard, "permit _ read(_), create(_), write(_); permit _ delete(?p) unless Young;")
    assert guard.attempt("ann", os.rename, old, guard.put("new")) == "EACCES"


def test_a_save_brings_its_times_only_where_they_could_be_set(new_guard, users):
    guard = new_guard(EDIT + 'permit ann setattr("/open");').start("permissions=policy")
    for name, is_kept in (("open", True), ("file", False)):
        draft, file = guard.put("draft", owner=users.ann), guard.put(name, owner=users.bob)
        assert guard.attempt("ann", os.utime, draft, (1, 1)) == "ok"
        assert guard.attempt("ann", os.rename, draft, file) == "ok"
        assert (file.stat().st_mtime == 1) == is_kept


def test_an_open_that_is_under_way_counts_against_a_save(new_guard, users, person):
    guard = new_guard(EDIT).start("check=open")
    draft, bob = guard.put("draft", owner=users.ann), person("bob")
    with opened(guard.source / "draft", os.O_RDONLY) as leased:  # which holds up the guard's open
        fcntl.fcntl(leased, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(leased, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        bob.begin("open", draft, os.O_RDWR)
        wait_until(lambda: fcntl.fcntl(leased, fcntl.F_GETLEASE) == fcntl.F_UNLCK)
        assert guard.attempt("ann", os.rename, draft, guard.put("file")) == "EACCES"
    assert isinstance(bob.finish(), int)
