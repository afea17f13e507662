"""No new name gives anyone more than the old one did, or than a copy would."""

import os
from pathlib import Path

import pytest

from tests.guard.mounts import EXCHANGE, MODES, WHITEOUT, mount_ext4, rename

GAINS = ["read", "list", "write", "execute", "setattr"]
MOVES = {"rename": os.rename, "link": os.link,
         "exchange": lambda old, new: rename(old, new, EXCHANGE),
         "exchange-back": lambda old, new: rename(new, old, EXCHANGE)}


def all_but(action, pattern):
    return f'permit _ access(_); always forbid ann {action}(?p) if matches(?p, "{pattern}");'


@pytest.mark.parametrize("move", MOVES)
def test_a_file_with_another_name_gains_nothing(new_guard, move):
    guard = new_guard().start_audited("permissions=policy")
    for action in GAINS:
        guard.set_policy(all_but(action, "/*.locked"))
        old, new = guard.put(f"{action}.locked"), guard.path / f"{action}.free"
        os.link(guard.source / old.name, guard.source / f"{action}.other.locked")
        if "exchange" in move:
            guard.put(new.name)
        assert guard.attempt("ann", MOVES[move], old, new) == "EACCES"
        assert guard.attempt("bob", MOVES[move], old, new) == "ok"
    assert [(record["action"], record["path"]) for record in guard.records(len(GAINS))] == [
        (action, f"/{action}.locked") for action in GAINS]
    assert guard.records()[-1]["gained_at"] == "/setattr.free"


@pytest.mark.parametrize("action", GAINS)
def test_a_new_name_may_lose_something(new_guard, action):
    guard = new_guard(all_but(action, "/*.locked")).start()
    assert guard.attempt("ann", os.rename, guard.put("a.free"), guard.path / "a.locked") == "ok"
    assert guard.attempt("ann", os.rename, guard.path / "a.locked", guard.path / "b.locked") == "ok"


@pytest.mark.parametrize("action", [*GAINS, "delete"])
def test_a_directory_takes_nothing_out_of_reach_with_it(new_guard, action):
    guard = new_guard(all_but(action, "/project/**/key")).start()
    guard.put("project/a/b/c/key")
    os.link(guard.source / "project/a/b/c/key", guard.source / "other-name")
    old, new = guard.path / "project", guard.path / "elsewhere"
    assert guard.attempt("ann", os.rename, old, new) == "EACCES"
    assert guard.attempt("ann", rename, guard.put("decoy/"), old, EXCHANGE) == "EACCES"
    (old / "a/b/c/key").rename(old / "a/b/c/harmless")
    assert guard.attempt("ann", os.rename, old, new) == "ok"


def test_a_directory_brings_nothing_that_could_not_be_made_there(new_guard):
    guard = new_guard(all_but("create", "/site/**/*.php")).start()
    guard.put("upload/deep/shell.php")
    site = guard.put("site/")
    assert guard.attempt("ann", os.rename, guard.path / "upload", site / "new") == "EACCES"


def test_a_file_is_judged_as_what_it_will_be(new_guard, users):
    guard = new_guard("""permit _ create(_), delete(_), read(_);
                         permit ?u write(?p) if under(?p, "/home") and owner(?p) = ?u;
                         permit ?u setattr(?p) if owner(parent(?p)) = ?u;""").start()
    home, inbox = guard.put("home/"), guard.put("inbox/")
    guard.put("inbox/tree/", owner=users.ann)
    guard.put("inbox/tree/own", owner=users.ann)
    guard.put("inbox/other/foreign", owner=users.bob)
    guard.put("inbox/foreign", owner=users.bob)
    guard.put("inbox/own", owner=users.ann)
    for number, name in enumerate(("inbox/own", "inbox/tree/own", "inbox/foreign")):
        os.link(guard.source / name, guard.source / f"so-that-no-copy-would-do-{number}")
    outcomes = {name: guard.attempt("ann", os.rename, inbox / name, home / name)
                for name in ("own", "foreign", "tree", "other")}
    assert outcomes == {"own": "EACCES", "foreign": "ok", "tree": "EACCES", "other": "ok"}

    den = guard.put("den/", owner=users.ann)
    assert guard.attempt("ann", os.rename, home / "foreign", den / "foreign") == "EACCES"
    guard.put("den/box/", owner=users.ann)
    guard.put("den/box/thing")
    assert guard.attempt("ann", os.rename, den / "box", den / "crate") == "ok"


DROP = """permit _ browse(?p), delete(?p) if under(?p, "/drop");
          permit _ access(?p) if under(?p, "/team");"""


@pytest.mark.parametrize("mode", MODES)
def test_a_rename_may_gain_what_copying_and_deleting_would(new_guard, mode):
    guard = new_guard(DROP).start(mode)
    guard.put("drop/tree/deep/file"), guard.put("drop/file"), guard.put("team/")
    os.symlink("file", guard.source / "drop/tree/link")
    for name in ("file", "tree"):
        assert guard.attempt("ann", os.rename, guard.path / "drop" / name,
                             guard.path / "team" / name) == "ok"


@pytest.mark.parametrize("obstacle", [
    'always forbid _ read("/drop/box/file");', 'always forbid _ list("/drop/box");',
    'always forbid _ write(?p) if under(?p, "/team") unless exists(?p);',
    'always forbid ?u execute(?p) if owner(?p) = ?u;', "mode"])
def test_a_rename_gains_nothing_that_a_copy_would_not(new_guard, users, obstacle):
    guard = new_guard(DROP + obstacle.replace("mode", "")).start()
    guard.put("drop/box/", owner=users.ann), guard.put("team/")
    guard.put("drop/box/file", mode=0o622 if obstacle == "mode" else 0o666)
    assert guard.attempt("ann", os.rename, guard.path / "drop/box",
                         guard.path / "team/box") == "EACCES"


def test_a_file_is_copied_where_changing_it_would_reach_further(sandbox, new_guard, users, person):
    guard = new_guard(DROP).start()
    team, bob = guard.put("team/"), person("bob")
    bob("open", guard.put("drop/open"), os.O_RDONLY)
    assert guard.attempt("ann", os.rename, guard.path / "drop/open", team / "open") == "EXDEV"
    guard.set_policy(DROP + "permit bob execute(?p) if owner(?p) = root;")
    assert guard.attempt("ann", os.rename, guard.put("drop/trusted"), team / "trusted") == "EXDEV"
    sandbox.run("mv", *(guard.path / "drop" / name for name in ("open", "trusted")), team,
                user="ann", check=True)
    assert [path.stat().st_uid for path in guard.source.glob("*/*")] == [users.ann.uid] * 2


@pytest.mark.parametrize("fact", ["owner", "group"])
def test_a_foreign_directory_is_copied_where_rules_trust_it(new_guard, users, fact):
    guard = new_guard(DROP + f"permit _ execute(?p) if {fact}(parent(?p)) = root;").start()
    guard.put("drop/foreign/"), guard.put("drop/own/", owner=users.ann), guard.put("team/")
    assert [guard.attempt("ann", os.rename, guard.path / "drop" / name, guard.path / "team" / name)
            for name in ("foreign", "own")] == ["EXDEV", "ok"]


def test_a_gain_that_cannot_be_ruled_out_refuses(new_guard):
    guard = new_guard("""permit _ create(_), delete(_);
                         permit _ write(?p) if matches(?p, "/*.new");
                         always forbid ?u write(?p) if matches(?p, "/*.new")
                             and member(?u, unreachable);""").start()
    assert guard.attempt("ann", os.rename, guard.put("a"), guard.path / "a.new") == "EACCES"
    assert guard.attempt("ann", os.rename, guard.path / "a", guard.path / "b") == "ok"


def test_a_whiteout_is_a_creation(new_guard):
    guard = new_guard(all_but("create", "/old")).start()
    assert guard.attempt("ann", rename, guard.put("old"), guard.path / "new", WHITEOUT) == "EACCES"


def test_a_directory_too_large_to_check_is_to_be_copied(sandbox, new_guard):
    guard = new_guard()
    mount_ext4(sandbox, guard.source, "64M")
    for number in range(50001):
        if number % 25000 == 0:
            first = guard.source / guard.put(f"large/{number}").relative_to(guard.path)
        else:
            os.link(first, first.with_name(str(number)))
    guard.start()
    assert guard.attempt("ann", os.rename, guard.path / "large", guard.path / "moved") == "EXDEV"
    (guard.path / "large/0").unlink()
    assert guard.attempt("ann", os.rename, guard.path / "large", guard.path / "moved") == "ok"


def test_each_hard_link_is_judged_by_its_own_name(new_guard):
    guard = new_guard('permit root access(_); permit ann read("/public");')
    guard.put("secret")
    os.link(guard.source / "secret", guard.source / "public")
    guard.start()
    for _ in range(2):
        assert guard.attempt("ann", Path.read_text, guard.path / "public") == "ok"
        assert guard.attempt("ann", Path.read_text, guard.path / "secret") == "EACCES"


def test_a_symbolic_link_is_judged_by_where_it_leads(new_guard):
    guard = new_guard('permit ann access(?p) if under(?p, "/mine");').start()
    guard.put("secret")
    link = guard.put("mine/") / "link"
    assert guard.attempt("ann", os.symlink, "../secret", link) == "ok"
    assert guard.attempt("ann", Path.read_text, link) == "EACCES"


def test_a_removed_file_does_not_travel_with_its_old_directory(new_guard, person):
    guard = new_guard(all_but("read", "/box/secret")).start()
    ann = person("ann")
    held = ann("open", guard.put("box/secret"), os.O_PATH)
    assert ann("unlink", guard.path / "box/secret") is None
    assert ann("rename", guard.path / "box", guard.path / "crate") is None
    assert ann("fstat", held).st_size == 4
    assert ann("open", f"/proc/self/fd/{held}", os.O_RDONLY) == "EACCES"


@pytest.mark.parametrize("scheme", ["remake", "invert"])
def test_a_removed_file_gets_no_new_ancestors(new_guard, users, person, scheme):
    guard = new_guard("""permit _ create(_), delete(_);
                         permit _ read("/a"), read("/a/b"), read("/c"), read("/d");
                         permit ?u read(?p) if owner(parent(?p)) = ?u;""").start()
    guard.put("a/", owner=users.ann)
    ann = person("ann")
    held = ann("open", guard.put("a/b/secret"), os.O_PATH)
    own = ann("open", guard.put("a/own"), os.O_RDONLY)
    ann("chdir", guard.path)
    assert [ann("unlink", name) for name in ("a/b/secret", "a/own")] == [None, None]
    assert ann("pread", own, 9, 0) == b"text"
    steps = {"remake": [("rmdir", "a/b"), ("mkdir", "a/b")],
             "invert": [("rename", "a/b", "d"), ("rename", "a", "c"), ("rename", "d", "a"),
                        ("rename", "c", "a/b")]}[scheme]
    assert [ann(*step) for step in steps] == [None] * len(steps)
    assert (guard.path / "a/b").stat().st_uid == users.ann.uid
    assert ann("open", f"/proc/self/fd/{held}", os.O_RDONLY) == "EACCES"


def test_a_file_that_is_held_by_a_removed_name_is_copied(new_guard, person):
    guard = new_guard(DROP).start()
    file, spare, team = guard.put("drop/file"), guard.path / "drop/spare", guard.put("team/")
    os.link(guard.source / "drop/file", guard.source / "drop/spare")
    person("bob")("open", spare, os.O_PATH)
    spare.unlink()
    assert guard.attempt("ann", os.rename, file, team / "file") == "EXDEV"


@pytest.mark.parametrize("holder, final", [("bob", "access"), ("ann", "modify")])
def test_an_open_file_carries_nobodys_access_to_a_new_name(new_guard, person, holder, final):
    guard = new_guard(f"""permit _ read(?p), write(?p), delete(?p) if under(?p, "/drop");
                          permit ann {final}(?p) if under(?p, "/final");""").start("check=open")
    file, folder = guard.put("drop/file"), guard.put("final/")
    person(holder)("open", file, os.O_RDWR)
    assert guard.attempt("ann", os.rename, file, folder / "file") == "EXDEV"
    assert guard.attempt("ann", os.rename, guard.put("drop/closed"), folder / "closed") == "ok"


def test_a_rename_gains_nothing_by_a_group_that_a_copy_could_not_have(sandbox, new_guard, users):
    guard = new_guard("""permit _ read(_), write(_), create(_), delete(_);
        permit _ execute(?p) if under(?p, "/bin") and group(?p) = staff;""").start()
    file, folder = guard.put("file"), guard.put("bin/")
    os.chown(guard.source / "file", 0, sandbox.add_group("staff"))
    assert [guard.attempt(user, os.rename, file, folder / "file")
            for user in ("eve", "ann")] == ["EACCES", "ok"]
