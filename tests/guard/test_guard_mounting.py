"""Starting, stopping, and the privileges in between."""

import ctypes
import os
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from tests.guard.mounts import KERNEL, PERMIT_ALL, mount_options, opened, outcome
from tests.support import linux
from tests.support.paths import BUILD
from tests.support.sandbox import wait_until

ANN_ONLY = "permit ann access(_);"
CAPABILITIES = {"chown": 0, "dac_override": 1, "dac_read_search": 2, "fowner": 3, "fsetid": 4,
                "setgid": 6, "setuid": 7, "sys_admin": 21, "mknod": 27, "setfcap": 31}
FOR_WRITING = "chown dac_override fowner fsetid setgid setuid mknod setfcap sys_admin"


def assert_guarded(guard):
    assert guard.attempt("ann", (guard.path / "file").write_text, "new") == "ok"
    assert guard.attempt("bob", (guard.path / "file").read_text) == "EACCES"
    assert {"nosuid", "nodev"} <= set(mount_options(guard.path))


@pytest.mark.parametrize("in_place", [False, True])
def test_it_returns_once_the_mount_is_live(sandbox, new_guard, in_place):
    guard = new_guard(ANN_ONLY, in_place=in_place)
    started = sandbox.run(*guard.command("suid", "dev"))
    assert (started.returncode, started.stderr) == (0, "")
    assert_guarded(guard)
    sandbox.run("umount", guard.path, check=True)
    assert (guard.source / "file").read_text() == "new"


def test_mount_and_fstab(sandbox, new_guard):
    guard = new_guard(ANN_ONLY, in_place=True)
    linux.mount(sandbox.built("lithium-guard").parent, "/usr/local/bin", flags=linux.MS_BIND)
    environment = {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin"}
    sandbox.run("mount", "-t", "fuse.lithium-guard", "-o", f"policy={guard.policy}", guard.path,
                guard.path, env=environment, check=True)
    assert_guarded(guard)
    sandbox.run("umount", guard.path, check=True)

    sandbox.write("/etc/lithium/policy.d/files.li", ANN_ONLY)
    sandbox.write("/etc/fstab", f"{guard.path} {guard.path} fuse.lithium-guard defaults,nofail,"
                  "_netdev,noexec,noatime,x-systemd.after=sssd.service,check=open,"
                  "group=staff 0 0\n")
    for _ in range(2):
        sandbox.run("mount", "-a", env=environment, check=True)
    assert_guarded(guard)
    assert {"noexec", "noatime"} <= set(mount_options(guard.path))
    assert guard.attempt("ann", (guard.path / "new").touch) == "ok"
    assert (guard.source / "new").stat().st_gid == sandbox.add_group("staff")
    sandbox.run("umount", guard.path, check=True)
    assert mount_options(guard.path) is None


@pytest.mark.parametrize("options", ["check=io", "check=open,permissions=policy"])
def test_a_user_can_mount_for_themselves(sandbox, new_guard, users, options):
    guard = new_guard(PERMIT_ALL + 'always forbid _ delete("/box/kept");')
    for path in (guard.source.parent, guard.path, guard.policy):
        os.chown(path, users.ann.uid, users.ann.gid)
    assert sandbox.run(*guard.command("allow_other"), user="ann").returncode == 2
    guard.start(options, user="ann")
    work = "mkdir box && echo a >box/kept && mv box crate; rm box/kept; cat box/kept"
    done = sandbox.run("sh", "-c", f"cd {guard.path} && {work}", user="ann")
    assert (done.stdout, done.stderr.count("Permission denied")) == ("a\n", 2)
    assert guard.attempt("bob", os.listdir, guard.path) == "EACCES"
    guard.process.terminate()
    assert (guard.process.wait(60), mount_options(guard.path)) == (0, None)


@pytest.mark.parametrize("options, kept", [
    ("check=io", FOR_WRITING), ("check=open", FOR_WRITING),
    ("ro", "dac_read_search"), ("ro,check=open", "dac_read_search sys_admin")])
def test_only_the_capabilities_that_are_needed_are_kept(new_guard, options, kept):
    guard = new_guard().start(options, "permissions=policy")
    file = guard.put("file", mode=0)
    assert guard.sandbox.call("ann", file.read_text) == "text"
    assert guard.attempt("ann", file.write_text, "new") == ("EROFS" if "ro" in options else "ok")
    expected = sum(1 << CAPABILITIES[name] for name in kept.split())
    for thread in os.listdir(f"/proc/{guard.process.pid}/task"):
        sets = [int(guard.status(f"Cap{which}", thread)[0], 16)
                for which in ("Prm", "Bnd", "Inh", "Amb")]
        assert sets == [expected, expected, 0, 0]
        assert guard.status("NoNewPrivs", thread) == ["1"]


@pytest.mark.parametrize("in_place", [False, True])
def test_other_namespaces_get_one_mount_and_lose_it(sandbox, new_guard, in_place):
    guard = new_guard(ANN_ONLY, in_place=in_place)
    sandbox.run("mount", "--make-rshared", "/", check=True)
    others = [sandbox.start("unshare", "--mount", "--propagation", kind, "sleep", "100").pid
              for kind in ("shared", "slave")]
    wait_until(lambda: all(Path(f"/proc/{pid}/comm").read_text() == "sleep\n" for pid in others))

    def mounts():
        return [Path(f"/proc/{pid}/mounts").read_text().count(f" {guard.path} fuse.lithium-guard")
                for pid in ("thread-self", *others)]

    sandbox.run(*guard.command(), check=True)
    assert mounts() == [1, 1, 1]
    assert_guarded(guard)
    sandbox.run("umount", guard.path, check=True)
    assert mounts() == [0, 0, 0]


def test_only_other_options_stack_a_second_guard(sandbox, new_guard):
    guard = new_guard(in_place=True)
    for options, expected in (([], 1), ([], 1), (["hide"], 2)):
        sandbox.run(*guard.command(*options), check=True)
        assert Path("/proc/thread-self/mounts").read_text().count("fuse.lithium-guard") == expected


def test_a_path_through_the_root_costs_no_request(new_guard):
    if KERNEL < (6, 5):
        pytest.skip("this kernel cannot mount beneath a mount")
    guard = new_guard().start()
    file = guard.put("guarded")

    def requests():
        return int(Path(f"/proc/{guard.process.pid}/io").read_text().split("syscw:")[1].split()[0])

    before = requests()
    guard.sandbox.call("ann", lambda: [file.stat() for _ in range(2000)])
    assert requests() - before < 500
    assert file.read_text() == "text"


def open_first_root(path):
    """By its file handle. A user gets the same by opening the mount point just as it is mounted."""
    handle = struct.pack("IiIII", 12, 0x81, 0, 1, 0)
    with opened(path, os.O_RDONLY) as mount:
        return ctypes.CDLL(None).open_by_handle_at(mount, handle, os.O_PATH)


@pytest.mark.parametrize("use", [lambda root: os.stat("guarded", dir_fd=root),
                                 lambda root: os.listdir(f"/proc/self/fd/{root}")],
                         ids=["lookup", "listing"])
def test_the_root_that_was_replaced_cannot_undo_mounts_on_the_new_one(sandbox, new_guard, use):
    if KERNEL < (6, 5):
        pytest.skip("this kernel cannot mount beneath a mount")
    guard = new_guard().start()
    guard.put("guarded")
    inner = guard.put("inner/")
    sandbox.run("mount", "-t", "tmpfs", "none", inner, check=True)
    first = open_first_root(guard.path)
    assert first >= 0
    outcome(use, first)
    os.close(first)
    assert inner.stat().st_dev != guard.path.stat().st_dev


def test_the_last_word_on_access_times_counts(new_guard):
    assert "noatime" not in mount_options(new_guard().start("noatime", "atime").path)


def test_selinux_contexts_reach_the_kernel_whole(sandbox, new_guard):
    contexts = 'context="system_u:object_r:samba_share_t:s0:c1,c2",rootcontext=a:b:c'
    done = sandbox.run("strace", "-f", "-s", "999", "-e", "trace=mount",
                       "-e", "inject=mount:error=EBUSY",
                       *new_guard().command(contexts, "hide"))
    assert contexts.replace('"', '\\"') in done.stderr


def test_it_warns_when_users_can_go_round(new_guard):
    guard = new_guard()
    guard.source.parent.chmod(0o711)
    assert f"users can reach {guard.source} directly" in guard.start().errors()
    assert new_guard().start().errors() == ""


def test_without_a_policy_nothing_is_mounted(sandbox, new_guard):
    guard = new_guard("permit ann raed(_);")
    started = sandbox.run(*guard.command())
    assert (started.returncode, mount_options(guard.path)) == (2, None)
    assert f"{guard.policy}:1:12: error:" in started.stderr


@pytest.mark.parametrize("more", [[], ["-f"], ["-o", "permissive,unregulated=allow"]])
def test_without_a_policy_a_mount_in_place_refuses_everything(sandbox, new_guard, more):
    guard = new_guard("permit ann raed(_);", in_place=True)
    file = guard.put("file")
    assert sandbox.run(*guard.command(), *more).returncode == 2
    for user in ("ann", "root"):
        for call in (file.read_text, file.stat, lambda: os.listdir(guard.path),
                     lambda: os.utime(guard.path),
                     (guard.path / "new").mkdir):
            assert guard.attempt(user, call) == "EACCES"
    sandbox.write(guard.policy, ANN_ONLY)
    wait_until(lambda: guard.attempt("ann", file.read_text) == "ok")


def test_without_its_audit_log_a_mount_in_place_is_closed(sandbox, new_guard):
    guard = new_guard(in_place=True)
    assert sandbox.run(*guard.command("audit=/absent/log")).returncode == 2
    assert outcome(os.listdir, guard.path) == "ENOTCONN"
    assert "unmount it first" in sandbox.run(*guard.command()).stderr


@pytest.mark.parametrize("in_place", [False, True])
def test_sigterm_unmounts_unless_that_would_expose_the_source(new_guard, in_place):
    guard = new_guard(in_place=in_place).start()
    guard.process.send_signal(signal.SIGTERM)
    assert guard.process.wait(60) == 0
    assert outcome(os.listdir, guard.path) == ("ENOTCONN" if in_place else "ok")


def test_a_guard_never_unmounts_its_successor(sandbox, new_guard):
    guard = new_guard(ANN_ONLY).start()
    first, still_used = guard.process, os.open(guard.path, os.O_PATH)
    sandbox.run("umount", "--lazy", guard.path, check=True)
    guard.start()
    first.terminate()
    assert first.wait(60) == 0
    os.close(still_used)
    assert_guarded(guard)


@pytest.mark.parametrize("arguments, message", [
    ("a", "expected SOURCE and MOUNTPOINT"), ("a absent", "No such file"),
    ("a file", "not a directory"), ("a a/inner", "inside the source"),
    ("a link", "inside the source"), ("a b -o chek=io", 'unknown option "chek=io"'),
    ("a b -o check=never", "check must be open or io"), ("a b -o policy=", "needs a value"),
    ("a b -o permissive=no", "unknown option"), ("a b -o auto_unmount", "unguarded"),
    ("a b -o file_mode=4755", "octal mode up to 0777"), ("a b -o dir_mode=789", "octal mode"),
    ("a b -o dir_mode=-0", "octal mode"), ("a b -o group=", "needs a value"),
    ('a b -o context="a,b', "not closed"), ("a b --frob", "try --help")])
def test_mistakes_are_refused(tmp_path, arguments, message):
    for folder in ("a/inner", "b"):
        Path(tmp_path, folder).mkdir(parents=True)
    (tmp_path / "file").touch()
    (tmp_path / "link").symlink_to("a/inner")
    done = subprocess.run([BUILD / "lithium-guard", *arguments.split()], cwd=tmp_path,
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and message in done.stderr


def test_help_and_version():
    for flag, start in (("--help", "Usage: lithium-guard"), ("--version", "lithium-guard ")):
        assert subprocess.check_output([BUILD / "lithium-guard", flag], text=True).startswith(start)
