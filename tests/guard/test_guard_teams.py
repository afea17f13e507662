"""The options for a shared directory, and owners and groups where the policy alone decides."""

import os
import stat

import pytest

from tests.guard.mounts import CHECKS, MODES, mount_options, outcome


def shell(guard, user, script):
    done = guard.sandbox.run("sh", "-ec", script, user=user, cwd=guard.path)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("mode", MODES)
def test_new_files_get_the_mounts_modes_and_group(sandbox, new_guard, users, mode):
    guard = new_guard().start(mode, "file_mode=0664", "dir_mode=2775", "group=staff")
    guard.put("foreign/")
    os.chown(guard.source / "foreign", 0, 7)
    (guard.source / "foreign").chmod(0o2777)
    assert shell(guard, "eve", """umask 077; touch file foreign/file; mkdir folder foreign/folder
        cp /bin/true program; ln -s file link; ./program
        stat -c '%a %U %G' file foreign/file folder foreign/folder program link""").split("\n") == [
        f"{bits} eve staff" for bits in (664, 664, 2775, 2775, 775, 777)] + [""]


def test_a_forced_group_makes_no_set_gid_program(new_guard):
    guard = new_guard().start("group=0")
    assert guard.attempt("eve", os.mknod, guard.path / "file", stat.S_IFREG | 0o2755) == "ok"
    status = (guard.source / "file").stat()
    assert (status.st_gid, stat.S_IMODE(status.st_mode)) == (0, 0o755)


def test_a_group_that_cannot_be_found_leaves_the_directory_closed(sandbox, new_guard):
    guard = new_guard(in_place=True)
    done = sandbox.run(*guard.command("group=absent"))
    assert done.returncode == 2 and 'cannot find the group "absent"' in done.stderr
    assert mount_options(guard.path) and outcome(os.listdir, guard.path) == "ENOTCONN"


@pytest.mark.parametrize("check", CHECKS)
def test_hide_lists_only_what_the_caller_may_use(new_guard, users, check):
    guard = new_guard("""permit root access(_); permit _ list("/"), create(_);
                         permit ?u access(?p) if owner(?p) = ?u; permit ann append("/log");""")
    for number in range(3000):
        guard.put(f"foreign{number}")
    own = [guard.put(name, owner=users.ann).name for name in ("folder/", "one", "two")]
    guard.put("log"), guard.put("shut/")
    guard.start_audited(check, "hide")
    assert len(os.listdir(guard.path)) == 3005
    assert shell(guard, "ann", "ls -a").split() == sorted([".", "..", "log", *own])
    assert shell(guard, "bob", "ls -A") == ""
    guard.stop()
    assert guard.records() == []


def test_rsync_gives_a_file_its_owners_group(new_guard, users):
    guard = new_guard().start("permissions=policy")
    shell(guard, "ann", """mkdir -p ~/tree/folder; echo x >~/tree/folder/file
                           chgrp -R staff ~/tree; rsync -a ~/tree .""")
    assert shell(guard, "ann", "stat -c '%a %G' tree/folder tree/folder/file").split() == [
        "755", "staff", "644", "staff"]
    assert guard.attempt("bob", os.chown, guard.path / "tree", -1, users.bob.gid) == "EPERM"


def test_a_change_of_group_opens_nothing_that_a_copy_would_not(sandbox, new_guard, users):
    guard = new_guard("""permit ?u create(?p), delete(?p), setattr(?p) if owner(?p) = ?u;
        permit ?u read(?p), write(?p) if owner(?p) = ?u and matches(?p, "/open*");
        permit ?u read(?p) if member(?u, group(?p)) and member(?u, staff) and ?u != ann;""")
    guard.start("permissions=policy")
    names = ["open", "empty/", "unread", "full/", "open-twice"]
    files = [guard.put(name, owner=users.ann) for name in names]
    guard.put("full/secret")
    os.link(guard.source / "open-twice", guard.source / "elsewhere")
    assert [guard.attempt("ann", os.chown, file, -1, sandbox.add_group("staff"))
            for file in files] == ["ok", "ok", "EPERM", "EPERM", "EPERM"]


@pytest.mark.parametrize("check", CHECKS)
def test_cp_preserves_onto_a_colleagues_file(new_guard, users, check):
    guard = new_guard().start("permissions=policy", check)
    guard.put("file", mode=0o664, owner=users.bob)
    assert shell(guard, "ann", """echo new >~/file; chmod 640 ~/file; touch -d @7 ~/file
        cp -p ~/file file; stat -c '%a %U %Y' file; cat file""") == "640 bob 7\nnew\n"


def test_cp_says_so_where_it_may_not_preserve(sandbox, new_guard, users):
    guard = new_guard("permit _ write(_);").start("permissions=policy")
    file = guard.put("file", mode=0o664, owner=users.bob)
    done = sandbox.run("cp", "-p", "/etc/passwd", file, user="ann")
    assert done.returncode == 1 and "Permission denied" in done.stderr
    assert stat.S_IMODE(file.stat().st_mode) == 0o664


@pytest.mark.parametrize("mode", MODES)
def test_root_alone_sets_a_windows_acl(new_guard, users, mode):
    guard = new_guard().start(mode)
    file = guard.put("file", owner=users.ann)
    os.setxattr(file, "security.NTACL", b"windows")
    assert guard.attempt("ann", os.setxattr, file, "security.NTACL", b"x") == "EPERM"
    assert outcome(os.setxattr, file, "security.ima", b"x") == "EPERM"
    assert os.getxattr(guard.source / "file", "security.NTACL") == b"windows"
    os.removexattr(file, "security.NTACL")
    assert os.listxattr(file) == []
