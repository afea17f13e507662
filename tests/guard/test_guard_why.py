"""lithium why, on real mounts."""

import contextlib
import json
import os
import struct
import threading

import pytest

from tests.support.sandbox import wait_until

WHY = "system.lithium.why"
POLICY = """permit _ browse(_), create(_) if share("docs");
permit ?u write(?p) if owner(?p) = ?u and now < created(?p) + 1h;
always forbid _ delete(_) because "Ask the archivist.";
always forbid eve create(_) because "Eve is on leave.";
"""


@pytest.fixture(params=[False, True], ids=["apart", "in-place"])
def guard(request, new_guard, users):
    guard = new_guard(POLICY, in_place=request.param)
    guard.put("box/file", owner=users.ann)
    guard.policy.chmod(0o600)
    return guard.start_audited("name=docs")


def why(guard, user, *words, status=0):
    done = guard.sandbox.run(guard.sandbox.built("lithium"), "why", *words, user=user,
                             cwd=guard.path)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_a_user_learns_what_they_may_do_and_why_not(guard):
    assert why(guard, "bob", "box/file") == """What bob may do with box/file:
  read     yes
  write    no   No rule permits it.
  execute  no   No rule permits it.
  delete   no   Ask the archivist.
  setattr  no   No rule permits it.
"""
    assert "  write    yes\n" in why(guard, "ann", guard.path / "box/file")
    assert "create   no   Eve is on leave. (for a new file in it)" in why(guard, "eve", "box")
    assert "create   no   Eve is on leave.\n" in why(guard, "eve", "box/new/deeper", status=1)
    assert "archivist" in why(guard, "ann", "--action", "delete", "box/file", status=1)
    guard.stop()
    assert guard.records() == []


def test_a_user_learns_nothing_of_others_or_of_the_rules(guard, users):
    assert "only root" in why(guard, "bob", "--user", "ann", "box/file", status=2)
    told = why(guard, "bob", "--json", "box/file")
    assert json.loads(told)["user"] == "bob"
    assert not any(secret in told for secret in ("policy.li", "ann", "Eve", "docs", "private"))
    assert guard.attempt("bob", os.getxattr, guard.path, f"{WHY}:{users.ann.uid}") == "EPERM"
    for query in (":", ":-1", ":99999999999", "x", "/..", "/a/b", "/"):
        assert guard.attempt("root", os.getxattr, guard.path, WHY + query) == "EINVAL"


def test_root_gets_the_rules_for_any_user(guard):
    told = why(guard, "root", "--user", "bob", "box/file")
    assert f'delete("/box/file") is forbidden by {guard.policy}:3' in told
    assert "owner(" in told and "say otherwise" not in told
    told = why(guard, "root", "--user", "ann", "--action", "write", "box/file")
    assert "created(" in told and "say otherwise" not in told


def test_the_guards_verdict_stands_when_its_files_have_changed(sandbox, guard):
    sandbox.write(guard.policy, "permit everything")
    wait_until(lambda: "did not load" in guard.errors())
    assert "Ask the archivist." in why(guard, "root", "--user", "bob", "box/file")


def test_modes_count_where_they_do(guard):
    (guard.path / "box").stat()
    guard.put("shut", mode=0o600)
    for asker, words in (("bob", []), ("root", ["--user", "bob"])):
        assert "read     no   The mode" in why(guard, asker, *words, "shut", status=1)


def test_odd_names_and_other_places(guard):
    name = os.fsdecode(b"box/\xff\x1b[2J")
    guard.put(name)
    assert 'delete("/box/\\xff\\x1b[2J")' in why(guard, "root", name)
    assert "not in a directory that lithium-guard" in why(guard, "ann", guard.folder, status=2)
    assert "cannot find the user" in why(guard, "root", "--user", "absent", ".", status=2)
    assert "does not apply" in why(guard, "ann", "--action", "list", "box/file", status=2)
    assert "Not a directory" in why(guard, "ann", "box/file/below", status=2)


def impersonate(device, answer):
    """Serves an empty FUSE directory on which every attribute is `answer`."""
    replies = {3: struct.pack("16xQ52xII20x", 1, 0o40755, 2),  # GETATTR
               22: answer, 26: struct.pack("II56x", 7, 31)}  # GETXATTR, INIT
    with contextlib.suppress(OSError), open(device, "r+b", buffering=0) as kernel:
        while True:
            operation, unique = struct.unpack_from("4xIQ", kernel.read(1 << 16))
            body = replies.get(operation, b"")
            kernel.write(struct.pack("IiQ", 16 + len(body), 0 if body else -38, unique) + body)


@pytest.mark.parametrize("kind, mounter, asker, is_believed", [
    ("lithium-guard", "root", "root", True), ("lithium-guard", "eve", "eve", True),
    ("lithium-guard", "eve", "root", False), ("lithium-guard", "eve", "ann", False),
    ("bindfs", "root", "root", False)])
def test_only_roots_guard_or_ones_own_is_believed(sandbox, users, kind, mounter, asker,
                                                  is_believed):
    chosen, place = sandbox.write("chosen", "confidential words"), sandbox.path / "place"
    answer = {"user": "root", "policies": [{"path": str(chosen)}], "actions": [{"allowed": True}]}
    place.mkdir()
    device, uid = os.open("/dev/fuse", os.O_RDWR), users.eve.uid if mounter == "eve" else 0
    sandbox.run("mount", "-i", "-t", f"fuse.{kind}", "none", place, "-o",
                f"fd={device},rootmode=40000,user_id={uid},group_id=0,allow_other",
                pass_fds=[device], check=True)
    threading.Thread(target=impersonate, args=(device, json.dumps(answer).encode()),
                     daemon=True).start()
    try:
        done = sandbox.run(sandbox.built("lithium"), "why", place, user=asker)
    finally:
        sandbox.run("umount", place, check=True)
    assert done.returncode == (0 if is_believed else 2)
    assert (str(chosen) in done.stderr) == is_believed
