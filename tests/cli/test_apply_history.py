"""The policies that apply keeps, and which of them a rollback goes to."""
import errno
import fcntl
import os
import shutil
import subprocess
import termios
import time
from datetime import datetime
from pathlib import Path
from struct import pack

import pytest

from tests.support.command import LITHIUM, lithium, lithium_json
from tests.support.sandbox import wait_until

TARGET = Path("etc/policy.d")
RULE = 'closed pred In(Subject) from "lists/in.txt"; permit ?u read(_) if In(?u);'


def apply(*words, status=0):
    return lithium("apply", "-p", TARGET, *words, status=status)


def lay_out(top, name):
    Path(top, "lists").mkdir(parents=True, exist_ok=True)
    Path(top, "site.li").write_text(RULE)
    Path(top, "lists/in.txt").write_text(name)


def install(*names):
    for name in names:
        lay_out("source", name)
        done = apply("source/site.li")
    return done


def reader(top=TARGET):
    name = Path(top, "lists/in.txt").read_text()
    lithium("query", "-p", top, name, 'read("/a")', status=0)
    return name


def history():
    return lithium_json("apply", "-p", TARGET, "--history", status=0)["revisions"]


def story():
    return [(one["how"], reader(one["path"]) if one["loads"] else None) for one in history()]


@pytest.fixture(autouse=True)
def in_a_folder(write):
    pass


def test_the_last_twenty_are_kept_with_their_lists():
    assert history() == []
    start = time.time()
    install(*(f"user{number}" for number in range(23)))
    assert story() == [("applied", f"user{number}") for number in range(22, 2, -1)]
    assert len(list(Path("etc").glob(".policy.d.revision-*"))) == 20
    assert start - 1 <= datetime.fromisoformat(history()[19]["time"]).timestamp() <= time.time()

    assert "no policy number 20" in apply("--rollback", 20, status=2).stderr
    apply("--rollback", 19)
    assert (reader(), story()[:2]) == ("user3", [("restored", "user3"), ("applied", "user22")])
    rows = apply("--history").stdout.splitlines()
    assert [row.split()[0] for row in rows] == ["N", *map(str, range(20))]
    assert ["in force" in row for row in rows[1:3]] == [True, False]


def test_what_changes_nothing_adds_nothing():
    install("ann", "bob", "ann", "ann")
    assert "already" in apply("--rollback", 2).stdout
    apply("--rollback", "--dry-run")
    assert story() == [("applied", "ann"), ("applied", "bob"), ("applied", "ann")]


EDITS = {
    "a slip": lambda: (TARGET / "site.li").write_text("permit"),
    "a list": lambda: (TARGET / "lists/in.txt").write_text("eve"),
    "a new file": lambda: (TARGET / "more.li").write_text("forbid _ read(_);"),
    "a lost list": lambda: (TARGET / "lists/in.txt").unlink(),
    "an open file": lambda: (TARGET / "site.li").chmod(0o666),
}


def contents(top):
    return {path.relative_to(top): (path.read_bytes(), path.stat().st_mode)
            for path in Path(top).rglob("*") if path.is_file()}


@pytest.mark.parametrize("edit", EDITS)
def test_a_rollback_undoes_a_hand_edit_and_never_returns_to_the_lock_out(edit):
    install("first", "good", "lockout")
    apply("--rollback")
    EDITS[edit]()
    edited = contents(TARGET)
    assert [one["how"] for one in history()[:2]] == ["edited", "restored"]

    said = apply("--rollback").stdout
    kept = history()[1]
    assert reader() == "good"
    assert contents(kept["path"]) == edited and kept["path"] in said
    assert (kept["how"], kept["by"]) == ("edited", None)

    assert "number 5" in apply("--rollback").stdout
    assert reader() == "first"


def test_a_hand_edit_comes_back_by_its_number():
    install("ann")
    EDITS["a list"]()
    assert "--rollback 1 -p" in apply("--rollback").stdout
    assert "--history" in apply("--rollback", status=2).stderr
    apply("--rollback", 1)
    assert reader() == "eve"


def test_a_copy_is_no_more_trusted_than_what_it_is_a_copy_of():
    install("ann")
    EDITS["an open file"]()
    install("bob")
    assert "not trusted" in apply("--rollback", 1, "--force", status=2).stderr
    apply("--rollback")
    assert reader() == "ann"


@pytest.mark.parametrize("then, back", [("cy", "eve"), ("bob", "ann")])
def test_a_new_policy_can_be_undone_but_a_repair_is_not(then, back):
    install("ann", "bob")
    EDITS["a list"]()
    install(then)
    apply("--rollback")
    assert reader() == back


def test_an_edit_that_is_applied_in_place_counts_as_applied():
    install("ann")
    EDITS["a list"]()
    assert "already" in apply(TARGET).stdout
    EDITS["a slip"]()
    apply("--rollback")
    assert story() == [("restored", "eve"), ("edited", None), ("applied", "eve"),
                       ("applied", "ann")]


def test_edits_that_are_applied_in_place_do_not_revive_an_old_policy():
    install("ann", "bob")
    for number in range(21):
        (TARGET / "lists/in.txt").write_text(f"user{number}")
        apply(TARGET)
        (TARGET / "lists/in.txt").write_text("eve")
        edit, last = history()[:2]
        assert (edit["how"], reader(last["path"])) == ("edited", f"user{number}")


def test_an_edit_during_the_review_is_not_lost():
    install("ann")
    lay_out("source", "bob")
    reading, writing = os.pipe()
    size = fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 1)
    os.write(writing, bytes(size - len("Check\n")))  # so the review's second line has to wait
    with subprocess.Popen([LITHIUM, "apply", "-p", TARGET, "--json", "source"], stderr=writing,
                          stdout=subprocess.PIPE) as process, open(reading, "rb") as review:
        os.close(writing)
        wait_until(lambda: fcntl.ioctl(reading, termios.FIONREAD, bytes(4)) == pack("i", size))
        EDITS["a list"]()
        assert b"edited during the review" in review.read()
    assert (process.returncode, reader()) == (2, "eve")


def test_a_policy_that_was_deleted_comes_back():
    install("ann", "bob")
    shutil.rmtree(TARGET)
    apply("--rollback")
    assert story() == [("restored", "bob"), ("applied", "bob"), ("applied", "ann")]


def test_a_stray_file_in_an_included_folder_goes_with_the_edit(write):
    write("source/rules/a.li", "permit ann read(_);")
    apply(write("source/site.li", 'include "rules";'))
    write(TARGET / "rules/b.li", "permit")
    assert not apply("--rollback").stderr
    assert os.listdir(TARGET / "rules") == ["a.li"]
    assert Path(history()[1]["path"], "rules/b.li").exists()


def test_a_fault_in_a_list_that_lies_elsewhere_is_no_hand_edit(write):
    install("ann")
    live = write("live.txt", "bob").resolve()
    apply(write("live.li", RULE.replace("lists/in.txt", str(live))))
    live.unlink()
    assert history()[0]["how"] != "edited"
    apply("--rollback")
    assert reader() == "ann"


def test_other_files_stay_as_they_are_now(write):
    write(TARGET / "README", "old")
    install("ann", "bob")
    (TARGET / "README").unlink()
    write(TARGET / "README", "new")
    apply("--rollback")
    assert (reader(), (TARGET / "README").read_text()) == ("ann", "new")


def test_copies_are_as_closed_as_the_policy():
    install("ann")
    TARGET.chmod(0o700)
    install("bob")
    assert os.stat(history()[0]["path"]).st_mode & 0o777 == 0o700


@pytest.mark.parametrize("damage", [lambda notes: notes.write_text("?"), Path.unlink])
def test_without_the_notes_every_policy_is_still_there(damage):
    install("ann", "bob", "cy")
    damage(Path("etc/.policy.d.revisions"))
    assert "--history" in apply("--rollback", status=2).stderr
    apply("--rollback", 2)
    assert story() == [("restored", "ann"), *(("unknown", name) for name in ("cy", "bob", "ann"))]


def test_the_way_back_that_apply_names_works_without_the_notes():
    install("ann")
    os.unlink("etc/.policy.d.revisions")
    apply(*install("bob").stdout.partition("To undo this: lithium apply")[2].split()[:2])
    assert reader() == "ann"


# What 0.1.0 and 0.2.0 leave

@pytest.fixture
def upgraded():
    lay_out(TARGET, "bob")
    lay_out("etc/policy.d.previous", "ann")
    Path("etc/.policy.d.lock").touch(0o600)


@pytest.mark.parametrize("keeps", [0, 2])
def test_the_previous_policy_of_an_earlier_release_is_restored(upgraded, keeps):
    for _ in range(keeps):
        apply("--keep")
    assert story() == [("found", "bob"), ("found", "ann")]
    for name in "ann", "bob":
        apply("--rollback")
        assert reader() == name


@pytest.mark.parametrize("edit", ["a slip", "a list"])
def test_once_it_is_kept_a_hand_edit_can_be_undone(upgraded, edit):
    before = contents(TARGET)
    apply("--keep")
    assert contents(TARGET) == before
    EDITS[edit]()
    for name in "bob", "ann":
        apply("--rollback")
        assert reader() == name


@pytest.mark.parametrize("rule", ["permit", RULE.replace("lists/", "{}/lists/")])
def test_what_cannot_be_kept_does_not_hide_the_previous_policy(upgraded, rule):
    (TARGET / "site.li").write_text(rule.format(TARGET.resolve()))
    assert "keep" in apply("--keep", status=2).stderr
    apply("--rollback")
    assert reader() == "ann"


def test_it_outlasts_the_first_applies(upgraded):
    install("bob", "cy")
    assert story() == [("applied", "cy"), ("applied", "bob"), ("found", "ann")]
    apply("--rollback", 2)
    assert reader() == "ann"


def test_it_keeps_its_links_and_its_paths_upwards(upgraded, write):
    live = write("etc/live.txt", "dee")
    write("etc/policy.d.previous/real/rules", RULE.replace("lists/in.txt", "../live.txt"))
    os.unlink("etc/policy.d.previous/site.li")
    os.symlink("real/rules", "etc/policy.d.previous/site.li")
    install("cy")
    assert not apply("--rollback", 2).stderr
    live.write_text("eve")
    lithium("query", "-p", TARGET, "eve", 'read("/a")', status=0)
    assert history()[0]["how"] == "restored"


def test_one_that_names_its_own_files_by_absolute_paths(upgraded):
    rule = RULE.replace("lists/", f"{TARGET.resolve()}/lists/")
    Path("etc/policy.d.previous/site.li").write_text(rule)
    apply("--rollback")
    assert (reader(), reader("etc/policy.d.previous")) == ("ann", "bob")


def test_what_an_earlier_release_applied_in_between_is_found():
    install("ann")
    lay_out(TARGET, "cy")
    lay_out("etc/policy.d.previous", "bob")
    apply("--rollback")
    assert story() == [("restored", "bob"), ("found", "cy"), ("found", "bob"), ("applied", "ann")]


# With root

@pytest.mark.parametrize("is_edited", [False, True])
def test_a_full_disk_stops_an_apply_but_not_a_rollback(sandbox, is_edited):
    subprocess.run("truncate -s 4M disk && mkfs.ext4 -q -m 0 disk && mkdir etc", shell=True,
                   check=True)
    subprocess.run(["mount", "-o", "loop,nodelalloc", "disk", "etc"], check=True)
    install("ann", "bob")
    if is_edited:
        EDITS["a list"]()
    with pytest.raises(OSError) as full, open("etc/filler", "wb", buffering=0) as filler:
        while True:
            filler.write(bytes(1024))
    assert full.value.errno == errno.ENOSPC

    lay_out("source", "cy")
    assert "No space" in apply("source", status=2).stderr
    assert "no record" in apply("--rollback").stderr
    assert story()[:2] == ([("found", "bob"), ("unknown", "eve")] if is_edited else
                           [("found", "ann"), ("found", "ann")])
    os.unlink("etc/filler")
    install("cy")
    assert {name for _, name in story()} == {"ann", "bob", "cy", *["eve"] * is_edited}


def test_it_names_who_is_behind_root(sandbox):
    ann = sandbox.add_user("ann")
    command = ["unshare", "--pid", "--fork", "--mount-proc", sandbox.built("lithium"), "apply"]
    lay_out(sandbox.path / "source", "bob")
    sandbox.run(*command, "-p", "root.d", "source", env={"SUDO_UID": str(ann.uid)}, check=True)
    sandbox.run(*command[4:], "-p", ann.home / "own.d", "source", user="ann", check=True)
    for target in sandbox.path / "root.d", ann.home / "own.d":
        assert " ann " in sandbox.run(*command[4:], "-p", target, "--history", user="ann").stdout
