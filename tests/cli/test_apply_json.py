"""apply as configuration management runs it: with --json, and first as a dry run."""
import json
import os
from pathlib import Path

import pytest

from tests.cli.test_apply import LAYOUTS, LISTED, TARGET, apply
from tests.support.command import lithium


def everything():
    return {path: (path.lstat().st_mtime_ns, path.lstat().st_ctime_ns)
            for path in Path("etc").rglob("*")} | {"etc": os.stat("etc").st_mtime_ns}


def answer(*words, status=0, **options):
    """Of the real run, which the dry run must foretell without leaving a trace."""
    os.makedirs("scratch", exist_ok=True)
    before = everything()
    dry = json.loads(apply("--json", "--dry-run", *words, status=status, **options,
                           env={"TMPDIR": os.path.abspath("scratch")}).stdout)
    assert everything() == before and not os.listdir("scratch")
    real = json.loads(apply("--json", *words, status=status, **options).stdout)
    assert (dry.pop("dry_run"), real.pop("dry_run")) == (True, False)
    assert {**dry, "errors": len(dry["errors"])} == {**real, "errors": len(real["errors"])}
    return real


@pytest.fixture(autouse=True)
def installed(write):
    write(f"{TARGET}/README", "kept")
    apply(write("old.li", "permit ann read(_);"))


def test_a_change_and_its_rollback(write):
    write("new.li", "permit bob read(_);")
    assert answer("new.li") == {"changed": True, "result": "accepted", "policy": TARGET,
                                "objections": [], "errors": []}
    assert not answer("new.li")["changed"]
    assert answer("--rollback")["changed"]
    assert not answer("--rollback", 2)["changed"]
    assert "lithium query" in apply("--json", "new.li").stderr, "the review is still there to read"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_changes_once(write, layout):
    sources, entries, _ = LAYOUTS[layout]
    for name, content in sources.items():
        write(f"work/{name}", content)
    words = [f"work/{entry}" for entry in entries]
    assert [answer(*words)["changed"] for _ in range(2)] == [True, False]


@pytest.mark.parametrize("target", ["etc/site.li", "etc/new/site.d"])
def test_a_first_policy_changes_once(target):
    assert [answer("old.li", target=target)["changed"] for _ in range(2)] == [True, False]


def test_a_list_beside_both_the_source_and_the_destination(write):
    write("etc/in.txt", "bob")
    write("etc/source/p.li", LISTED.format("../in.txt"))
    assert [answer("etc/source")["changed"] for _ in range(2)] == [True, False]


@pytest.mark.parametrize("spell", [str, os.path.abspath])
def test_the_same_files_from_another_folder_are_no_change(write, spell):
    live = write("live.txt", "cy").resolve()
    for folder, is_changed in ("first", True), ("second", False):
        write(f"{folder}/in.txt", "bob")
        write(f"{folder}/src/p.li",
              LISTED.format("../in.txt") + f'closed pred Out(Subject) from "{live}";')
        assert answer(spell(f"{folder}/src"))["changed"] == is_changed


@pytest.mark.parametrize("target, name", [(TARGET, "../in.txt"), ("etc/site.li", "in.txt")])
def test_a_list_of_which_the_destination_has_a_twin(write, target, name):
    for folder in "etc", "work", "work/src":
        write(f"{folder}/in.txt", "bob")
    write("work/src/p.li", LISTED.format(name))
    assert [answer("work/src/p.li", target=target)["changed"] for _ in range(2)] == [True, False]


def test_a_list_alone_is_a_change(write):
    write("new.li", LISTED.format("in.txt"))
    for name, is_changed in ("bob", True), ("bob", False), ("cy", True):
        write("in.txt", name)
        assert answer("new.li")["changed"] == is_changed


def test_two_lists_that_say_the_same_are_no_change(write):
    live = write("etc/live.txt", "").resolve()
    write("in.txt", "")
    write("new.li", LISTED.format("in.txt") + f'closed pred Out(Subject) from "{live}";')
    assert [answer("new.li")["changed"] for _ in range(2)] == [True, False]
    kept = json.loads(apply("--history", "--json").stdout)["revisions"]
    assert [one["how"] for one in kept] == ["applied", "applied", "found"]


def test_mending_what_is_not_trusted_is_a_change():
    os.chmod(f"{TARGET}/old.li", 0o666)
    assert answer("old.li")["changed"]


def test_a_refusal(write):
    write("new.li", 'permit bob read(_); expect forbidden bob read("/a");')
    refusal = answer("new.li", status=1)
    assert refusal["objections"] == ["expectations that do not hold"]
    assert (refusal["changed"], refusal["result"]) == (False, "refused")
    assert answer("new.li", "--force") == {**refusal, "changed": True, "result": "accepted",
                                           "errors": []}


def failure(*words):
    found = answer(*words, status=2)
    assert (found["changed"], found["result"]) == (False, "failed")
    return found["errors"][0]


def test_errors(write):
    error = failure(write("new.li", "\npermit bob raed(_);"))
    assert (error["file"], error["line"]) == ("new.li", 2)
    assert "No such file" in failure("absent.li")["message"]
    assert "no policy number 7" in failure("--rollback", 7)["message"]


def test_a_dry_run_makes_the_trust_checks(write):
    live = write("lists/in.txt", "bob").resolve()
    write("new.li", LISTED.format(live))
    for path in live, live.parent:
        path.chmod(0o777)
        assert f"others than its owner can write to {path}" in failure("new.li")["message"]
        path.chmod(0o755)
    write("leaning.li", f'include "{Path(TARGET).resolve()}/old.li";')
    assert "which it would replace" in failure("leaning.li")["message"]
    os.chmod("etc", 0o777)
    assert "not trusted" in failure("new.li")["message"]


def test_a_dry_run_sees_a_file_that_would_join_the_policy(write):
    write(f"{TARGET}/rules/stray.li", "permit eve read(_);")
    write("rules/a.li", "permit bob read(_);")
    assert "other files" in failure(write("new.li", 'include "rules";'))["message"]


def test_a_temporary_folder_that_is_open_to_all_is_not_the_policys_fault():
    os.mkdir("open")
    os.chmod("open", 0o777)
    lithium("apply", "-p", TARGET, "--dry-run", "old.li", status=0,
            env={"TMPDIR": os.path.abspath("open")})


def test_a_dry_run_needs_no_rights(sandbox):
    sandbox.add_user("ann")
    command = [sandbox.built("lithium"), "apply", "-p", "/etc/site.d", "--json",
               sandbox.write("site.li", "permit bob read(_);")]
    os.makedirs("/etc/site.d/.git", 0o700)
    os.chmod("/etc/site.d", 0o755)
    for is_changed in True, False:
        done = sandbox.run(*command, "--dry-run", user="ann", check=True)
        assert json.loads(done.stdout)["changed"] == is_changed
        sandbox.run(*command, check=True)
