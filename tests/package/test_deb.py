import subprocess
from pathlib import Path

from tests.package import installed, server
from tests.package.installed import run
from tests.package.server import DPKG

NAMES = ["lithium-common", "libpam-lithium", "lithium-guard", "lithium"]


def install(machine, debs, *names):
    server.install(machine, *(debs[name] for name in names))


def test_lintian_finds_no_error(debs):
    done = subprocess.run(["lintian", "--fail-on", "error", *debs.values()], text=True,
                          capture_output=True, timeout=1800)
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_login_server_needs_neither_fuse_nor_the_solver(debs):
    def needs(name):
        return subprocess.check_output(
            ["dpkg-deb", "--field", debs[name], "Depends", "Recommends"], text=True)

    def holds_solver(name):
        return b"CaDiCaL" in subprocess.check_output(["dpkg-deb", "--fsys-tarfile", debs[name]])

    assert holds_solver("lithium") and not holds_solver("libpam-lithium")
    assert "libstdc++" in needs("lithium") and "fuse3" in needs("lithium-guard")
    for text in needs("libpam-lithium"), needs("lithium-common"):
        assert not any(word in text for word in ("c++", "fuse", "lithium ", "lithium,", "guard"))


def test_the_packages_gate_and_guard_and_go_quietly(debs, machine):
    before = installed.stacks()
    install(machine, debs, *NAMES)
    assert installed.stacks() == before
    installed.gates_a_login(machine)
    installed.guards_a_directory(machine, Path("/usr/share/doc/lithium-guard/examples"))
    installed.has_its_manuals(machine)
    assert Path("/var/lib/lithium").is_dir()
    assert Path("/lib/systemd/system/lithium-sessions.timer").exists()
    assert not list(Path("/etc/systemd").rglob("lithium*")), "the timer is off"

    install(machine, debs, *NAMES)
    assert installed.admitted(machine) == ["root", "ann"], "an upgrade changes nothing"

    run(machine, *DPKG, "--purge", *NAMES)
    assert installed.stacks() == before
    assert installed.admitted(machine) == ["root", "ann", "bob"]
    assert Path("/etc/lithium/policy.d/site.li").exists()
    assert not Path("/var/cache/lithium").exists()


def test_the_module_is_not_removed_from_under_a_stack(debs, machine):
    install(machine, debs, "lithium-common", "libpam-lithium")
    machine.service("sshd", "account required pam_lithium.so")
    assert "/etc/pam.d/sshd" in run(machine, *DPKG, "--remove", "libpam-lithium", status=1)
    assert installed.admitted(machine) == ["root", "ann", "bob"]
