"""Real programs, run by ordinary users under a real policy, in each mode."""

import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.guard.mounts import MODES, Guard, maps_files
from tests.guard.trees import acl, snapshot, statuses

POLICY = """permit root access(_);
permit ?user access(?path) if under(?path, "/team") and member(?user, team);
"""


@pytest.fixture(scope="module")
def team(module_sandbox):
    for name in ("ann", "bob"):
        module_sandbox.add_user(name, ["team"])
    return module_sandbox.add_group("team")


@pytest.fixture(scope="module", params=MODES)
def guard(request, module_sandbox, team):
    guard = Guard(module_sandbox, POLICY)
    guard.put("team/")
    os.chown(guard.source / "team", 0, team)
    (guard.source / "team").chmod(0o2770)
    yield guard.start(request.param)
    guard.stop()


def shell(guard, user, script):
    done = guard.sandbox.run("sh", "-ec", "umask 002\n" + script, user=user,
                             cwd=guard.path / "team")
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_git(guard):
    identity = """git config --global user.name $(id -un)
                  git config --global user.email a@example.org
                  git config --global safe.directory '*'\n"""
    shell(guard, "ann", identity + """
        git init -q -b main --bare --shared=group shared.git
        git init -q -b main ann; cd ann
        mkdir src; seq 5000 >src/numbers; ln -s src/numbers link
        git add .; git commit -qm first; git mv src lib; git commit -qm second
        git push -q ../shared.git main""")
    assert shell(guard, "bob", identity + """
        git clone -q shared.git bob; cd bob
        git checkout -qb side HEAD~; echo more >>src/numbers; git commit -qam third
        git rebase -q main; git push -q origin side:main; git gc -q; git fsck
        git status --porcelain; git -C ../shared.git log --format=%s; tail -1 lib/numbers
        """) == "third\nsecond\nfirst\nmore\n"


@pytest.fixture(scope="module")
def original(module_sandbox):
    top = module_sandbox.path / "original"
    module_sandbox.write("original/a/b/program", "#!/bin/sh\n")
    module_sandbox.write("original/odd\nname", os.urandom(300000))
    os.chown(top / "a/b/program", 7, 8)
    (top / "a/b/program").chmod(0o6755)
    module_sandbox.run("setcap", "cap_net_raw+p", top / "a/b/program", check=True)
    os.link(top / "a/b/program", top / "hard")
    os.symlink("a/b", top / "soft")
    os.mkfifo(top / "fifo")
    os.mknod(top / "device", 0o020600, os.makedev(60, 1))
    os.setxattr(top / "a", "system.posix_acl_default", acl(0o750, {7: 5}))
    os.setxattr(top / "odd\nname", "system.posix_acl_access", acl(0o640, groups={9: 4}))
    os.setxattr(top / "odd\nname", "user.tag", b"\0\xff")
    for name in statuses(top):
        os.utime(top / name, ns=(0, 1234567890123456789), follow_symlinks=False)
    return top


@pytest.mark.parametrize("tool, script", [
    ("rsync", "rsync -aHAX {0}/ {1}/; rsync -aHAXci {0}/ {1}/"),
    ("tar", "mkdir {1}; tar --posix --acls --xattrs --numeric-owner -C {0} -cf {1}.tar .\n"
            "tar --acls --xattrs --xattrs-include='*' --numeric-owner -C {1} -xpf {1}.tar")])
def test_archivers_carry_everything_in_and_out(guard, original, tool, script):
    inside, outside = guard.path / tool, guard.folder / tool
    assert shell(guard, "root", script.format(original, inside)) == ""
    assert shell(guard, "root", script.format(inside, outside)) == ""
    assert snapshot(inside) == snapshot(outside) == snapshot(original)
    assert {status.st_mtime_ns for status in statuses(outside).values()} == {1234567890123456789}


def test_an_ordinary_user_copies_a_tree(guard):
    shell(guard, "ann", """
        mkdir -p tree/a; echo x >tree/a/file; ln tree/a/file tree/hard; ln -s a tree/soft
        setfacl -m u:bob:r tree/hard; setfattr -n user.tag -v x tree/hard
        rsync -aHAX tree/ synced/; cp -a tree copied; mkdir unpacked
        tar --acls --xattrs -C tree -c . | tar --acls --xattrs -C unpacked -xp""")
    top = guard.path / "team"
    for copy in ("synced", "copied", "unpacked"):
        assert snapshot(top / copy) == snapshot(top / "tree")


def test_a_compiler(guard):
    assert shell(guard, "ann", """
        mkdir program; cd program; export TMPDIR=$PWD
        printf '#include <stdio.h>\\nint main(void) { return puts(WORD) < 0; }' >hello.c
        make -s hello CPPFLAGS='-DWORD=\\"one\\"'; ./hello; make -q hello
        cc -DWORD='"two"' -o hello hello.c; ./hello""") == "one\ntwo\n"


def test_readers_see_each_save_whole(guard):
    path = guard.put("team/document", "0" * 5000)

    def save():
        for number in range(300):
            with open(path.with_suffix(".swp"), "w") as draft:
                draft.write(str(number % 10) * 5000)
            os.replace(draft.name, path)
        path.with_suffix(".done").touch()

    def read():
        while not path.with_suffix(".done").exists():
            text = path.read_text()
            assert text == text[0] * 5000

    with ThreadPoolExecutor() as pool:
        reading = pool.submit(guard.sandbox.call, "bob", read)
        guard.sandbox.call("ann", save)
        reading.result()
    assert shell(guard, "bob", "sed -i s/9/8/g document; head -c 3 document") == "888"


@maps_files
def test_sqlite_in_wal_mode(guard):
    path = guard.put("team/data.db", "")
    database = sqlite3.connect(path, isolation_level=None)
    assert database.execute("pragma journal_mode=wal").fetchone() == ("wal",)
    database.execute("create table tally (number integer primary key)")
    database.close()
    script = """import sqlite3, sys
database = sqlite3.connect(sys.argv[1], timeout=100, isolation_level=None)
database.executescript("pragma synchronous=off; pragma wal_autocheckpoint=20")
for _ in range(200):
    database.execute("insert into tally select count(*) from tally")"""
    writers = [guard.sandbox.start("/usr/bin/python3", "-c", script, path, user=user)
               for user in ("ann", "bob", "ann")]
    assert [writer.wait(120) for writer in writers] == [0, 0, 0]
    database = sqlite3.connect(path)
    assert database.execute("pragma integrity_check").fetchone() == ("ok",)
    assert database.execute("select count(*), max(number) from tally").fetchone() == (600, 599)
    database.close()
