"""What apply installs, and what it refuses. Lock-outs are in test_apply_lockout.py."""
import os
import shutil
import stat
import subprocess
from pathlib import Path

import pytest

from tests.support.command import lithium

TARGET = "etc/policy.d"


def apply(*words, status=0, target=TARGET, **options):
    return lithium("apply", "-p", target, *words, status=status, **options)


def readers(policy=TARGET):
    names = ["ann", "bob", "cy"]
    done = lithium("query", "-p", policy, "--batch", status=0,
                   input="".join(f'{name} read("/a")\n' for name in names))
    return [name for name, verdict in zip(names, done.stdout.split()) if verdict == "permitted"]


def files(top=TARGET):
    return sorted(str(path.relative_to(top)) for path in Path(top).rglob("*") if not path.is_dir())


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.fixture(autouse=True)
def installed(write):
    apply(write("old.li", "permit ann read(_);"))


def test_it_replaces_the_whole_policy_and_can_go_back(write):
    output = apply(write("a/one.li", "permit bob read(_);"),
                   write("b/two", "permit cy read(_);")).stdout
    assert "lithium query" in output, "the changes come with examples"
    assert (files(), readers()) == (["one.li", "two.li"], ["bob", "cy"])
    apply("--rollback")
    assert (files(), readers()) == (["old.li"], ["ann"])
    apply("--rollback")
    assert readers() == ["bob", "cy"]
    assert sorted(os.listdir("etc")) == [
        ".policy.d.lock", *(f".policy.d.revision-{serial}" for serial in (1, 2, 3, 4)),
        ".policy.d.revisions", "policy.d", "policy.d.previous"]


@pytest.mark.parametrize("umask", [0, 0o077])
def test_modes_owe_nothing_to_the_source_or_the_umask(write, umask):
    write("sub/more.li", "permit bob read(_);").chmod(0o600)
    write("new.li", 'include "sub/more.li";').chmod(0o777)
    apply("new.li", target="fresh/policy.d", umask=umask)
    assert [mode(Path("fresh", name)) for name in
            (".", "policy.d", "policy.d/sub", "policy.d/new.li", "policy.d/sub/more.li")] == [
                0o755, 0o755, 0o755, 0o644, 0o644]


@pytest.mark.parametrize("before, after", [(0o700, 0o700), (0o777, 0o755)])
def test_a_closed_directory_stays_closed_and_an_open_one_is_mended(before, after):
    os.chmod(TARGET, before)
    apply("old.li")
    assert mode(TARGET) == after


def test_the_same_policy_again_keeps_the_way_back(write):
    apply(write("new.li", "permit bob read(_);"))
    assert "already" in apply("new.li").stdout
    assert "already" in apply(TARGET).stdout
    apply("--rollback")
    assert readers() == ["ann"]


LISTED = 'closed pred In(Subject) from "{}"; permit ?u read(_) if In(?u);'
LAYOUTS = {
    "below": ({"src/p.li": 'include "parts/a.li";', "src/parts/a.li": LISTED.format("../in.txt"),
               "src/in.txt": "bob\r\n".encode("utf-16"), "src/unused.li": "permit cy read(_);"},
              ["src/p.li"], ["in.txt", "p.li", "parts/a.li"]),
    "directory": ({"src/p.li": LISTED.format("in.txt"), "src/in.txt": "bob", "src/p.li~": "x"},
                  ["src/"], ["in.txt", "p.li"]),
    "above": ({"src/p.li": LISTED.format("../in.txt"), "in.txt": "bob"},
              ["src"], ["files/in.txt", "files/src/p.li", "policy.li"]),
    "up and down": ({"src/p.li": LISTED.format("../src/in.txt"), "src/in.txt": "bob"},
                    ["src/p.li"], ["files/src/in.txt", "files/src/p.li", "policy.li"]),
    "followed": ({"p.li": 'permit ?u read(?p) if follows("team.li", ?u, read(?p)) and ?u = bob;',
                  "team.li": "permit bob read(_); permit cy read(_);"},
                 ["p.li"], ["files/p.li", "files/team.li", "policy.li"]),
    "namesakes": ({"a/p.li": "permit bob read(_);", "b/p.li": "permit cy list(_);"},
                  ["a/p.li", "b/p.li"], ["files/a/p.li", "files/b/p.li", "policy.li"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_what_the_policy_reaches_goes_with_it(write, layout):
    sources, entries, copies = LAYOUTS[layout]
    for name, content in sources.items():
        write(f"work/{name}", content)
    apply(*(f"work/{entry}" for entry in entries))
    shutil.rmtree("work")
    assert (files(), readers()) == (copies, ["bob"])
    assert "already" in apply(TARGET).stdout


def test_a_list_named_by_an_absolute_path_stays_where_it_is(write):
    live = write("lists/in.txt", "bob").resolve()
    live.parent.chmod(0o755)
    live.chmod(0o644)
    apply(write("new.li", LISTED.format(live)))
    live.write_text("cy")
    assert (os.listdir(TARGET), readers()) == (["new.li"], ["cy"])

    live.chmod(0o666)
    assert "not trusted" in apply("new.li", "--force", status=2).stderr


def test_a_policy_may_not_lean_on_the_one_it_replaces(write):
    write("new.li", f'include "{Path(TARGET).resolve()}/old.li"; permit bob read(_);')
    assert "which it would replace" in apply("new.li", "--force", status=2).stderr
    assert readers() == ["ann"]


def test_nor_on_a_kept_copy_which_goes_in_time(write):
    write("new.li", f'include "{Path("etc").resolve()}/.policy.d.revision-1";')
    assert "which it would replace" in apply("new.li", "--force", status=2).stderr
    apply("etc/.policy.d.revision-1")


def test_other_files_in_the_directory_are_kept(write):
    write("sub/in.txt", "bob")
    apply(write("listed.li", LISTED.format("sub/in.txt")))
    write(f"{TARGET}/README", "ours")
    write(f"{TARGET}/.git/HEAD", "ref")
    os.mkdir(f"{TARGET}/.git/empty", 0o700)
    for name in "bob", "cy":
        apply(write("new.li", f"permit {name} read(_);"))
    assert sorted(os.listdir(TARGET)) == [".git", "README", "new.li"]
    assert Path(TARGET, ".git/HEAD").read_text() == "ref"
    assert mode(f"{TARGET}/.git/empty") == 0o700


def test_a_single_file_can_be_the_target(write):
    apply("old.li", target="etc/site.li")
    os.symlink("site.li", "etc/link")
    apply(write("new.li", "permit bob read(_);"), target="etc/link")
    assert readers("etc/site.li") == ["bob"]

    write("in.txt", "cy")
    done = apply(write("listed.li", LISTED.format("in.txt")), target="etc/site.li", status=2)
    assert "needs a directory" in done.stderr
    apply("--rollback", target="etc/site.li")
    assert readers("etc/site.li") == ["ann"]


@pytest.mark.parametrize("text, objection", [
    ("forbid ?u write(_) if member(?u, root); permit bob write(_);", "1 conflict"),
    ("pred Trained(Subject); permit ?u write(_) if member(?u, root);"
     "forbid ?u write(_) unless Trained(?u); permit ?u list(_) if Trained(?u);", "forbid"),
    ("closed pred In(Subject); In(ann); permit ?user write(_) if In(?usr);", "misspelt"),
    ("always forbid ?u write(_) if member(?u, never-heard-of);", "unknown name"),
    ('expect forbidden bob read("/a");', "expectations"),
    ('expect permitted bob read("/a") with grups a;', "expectations"),
])
def test_findings_are_refused_unless_forced(write, text, objection):
    write("new.li", "permit bob read(_);" + text)
    assert objection in apply("new.li", status=1).stderr.splitlines()[-1]
    assert readers() == ["ann"]
    assert objection in apply("new.li", "--force").stdout
    assert readers() == ["bob"]


def test_force_cannot_install_what_does_not_load(write):
    apply(write("new.li", "permit bob raed(_);"), "--force", status=2)
    apply(write("empty.li", ""), "--force", status=2)
    assert readers() == ["ann"]


def test_a_broken_policy_can_be_replaced_but_not_gone_back_to(write):
    write(f"{TARGET}/broken.li", "permit")
    apply("old.li")
    apply("--rollback", "--force", status=2)
    assert (files(), readers()) == (["old.li"], ["ann"])


def test_a_dry_run_writes_nothing(write):
    write("new.li", "permit bob read(_);")
    before = files(".")
    apply("new.li", "--dry-run")
    apply("new.li", "--dry-run", target="elsewhere/policy.d")
    assert files(".") == before and readers() == ["ann"]


def test_a_place_that_the_module_would_not_trust_is_refused(write):
    os.chmod("etc", 0o777)
    assert "not trusted" in apply(write("new.li", "permit bob read(_);"), status=2).stderr
    assert readers() == ["ann"]


@pytest.mark.parametrize("words", [[], ["--rollback", "old.li"], ["--rollback"],
                                   ["old.li", "-p", "b"], ["old.li", "--unregulated", "no"],
                                   ["--rollback", "0"], ["--rollback", "1"],
                                   ["--history", "old.li"], ["--history", "--rollback"],
                                   ["--keep", "old.li"], ["--keep", "--dry-run"]])
def test_misuse_changes_nothing(words):
    assert "error: " in apply(*words, status=2).stderr
    assert readers() == ["ann"]


def test_one_file_of_a_policy_directory_is_not_replaced_alone(write):
    extra = write("extra.li", "permit bob read(_);")
    assert "only a part" in apply(extra, target=f"{TARGET}/extra.li", status=2).stderr
    assert files() == ["old.li"]
    apply(TARGET, extra)
    assert (files(), readers()) == (["extra.li", "old.li"], ["ann", "bob"])


def test_a_link_to_the_source_gives_way_to_a_copy():
    os.unlink(f"{TARGET}/old.li")
    os.symlink(Path("old.li").resolve(), f"{TARGET}/old.li")
    assert "Installed" in apply("old.li").stdout
    assert not Path(TARGET, "old.li").is_symlink()


def test_readers_that_an_acl_names_are_kept(write):
    os.chmod(TARGET, 0o750)
    subprocess.run(["setfacl", "-m", "u:4242:rx", TARGET], check=True)
    apply(write("new.li", "permit bob read(_);"))
    assert "user:4242:r-x\n" in subprocess.check_output(["getfacl", "-n", TARGET], text=True)
