import re
import subprocess
from pathlib import Path

import pytest

from tests.package import installed
from tests.package.installed import make


@pytest.fixture(scope="module")
def built(clone):
    make(clone, "all", "man")
    return clone


def files(top):
    return {"/" + str(path.relative_to(top)) for path in top.rglob("*") if path.is_file()}


def test_it_gates_and_guards_away_from_the_checkout(built, machine):
    before = installed.stacks()
    make(built, "install")
    assert installed.stacks() == before

    hidden = built.rename(built.with_name("hidden"))
    try:
        installed.gates_a_login(machine)
        installed.guards_a_directory(machine, Path("/usr/local/share/doc/lithium/examples"))
        installed.has_its_manuals(machine)
    finally:
        hidden.rename(built)

    make(built, "install")
    assert installed.admitted(machine) == ["root", "ann"], "an upgrade leaves the policy alone"
    assert "/etc/pam.d/common-account" in make(built, "uninstall", status=2)
    installed.lithium(machine, "mode", "off")
    make(built, "uninstall")
    assert installed.admitted(machine) == ["root", "ann", "bob"]
    assert not Path("/usr/local/bin/lithium").exists()


def test_destdir_takes_everything_and_uninstall_leaves_the_policy(built, tmp_path):
    stage = tmp_path / "a stage"
    make(built, "install", "PREFIX=/usr", f"DESTDIR={stage}")
    assert files(stage) >= {
        "/usr/bin/lithium", "/usr/bin/lithium-guard", "/usr/share/pam-configs/lithium",
        "/usr/share/bash-completion/completions/lithium.bash", "/usr/share/man/man1/lithium.1",
        "/usr/share/vim/vimfiles/syntax/lithium.vim",
        "/usr/share/ansible/roles/lithium/tasks/main.yml"}
    assert "ExecStart=/usr/bin/lithium " in \
        (stage / "usr/lib/systemd/system/lithium-sessions.service").read_text()
    module, = (path for path in files(stage) if path.endswith("/pam_lithium.so"))
    assert Path(module).with_name("pam_permit.so").exists()
    for policy in (stage / "usr/share/lithium").rglob("*.li"):
        subprocess.run([stage / "usr/bin/lithium", "test", "-p", policy], check=True)

    make(built, "uninstall", "PREFIX=/usr", f"DESTDIR={stage}")
    assert files(stage) == {"/etc/lithium/policy.d/first.li"}


def test_another_prefix_holds_it_all(built, tmp_path):
    make(built, "install", "PREFIX=/opt/li", f"DESTDIR={tmp_path}")
    assert "/opt/li/lib/security/pam_lithium.so" in files(tmp_path)
    assert "ExecStart=/opt/li/bin/lithium " in \
        (tmp_path / "opt/li/lib/systemd/system/lithium-sessions.service").read_text()
    assert all(path.startswith("/opt/li/") for path in files(tmp_path))


@pytest.mark.parametrize("name", ["lithium", "lithium-guard", "pam_lithium.so"])
def test_it_is_hardened(built, name):
    elf = subprocess.check_output(["readelf", "-hldsW", built / "build" / name], text=True,
                                  env={"LC_ALL": "C", **installed.ENVIRONMENT})
    for sign in (r"Type: +DYN", "GNU_RELRO", "BIND_NOW", r"GNU_STACK.* RW  ", "__stack_chk_fail",
                 r"printf_chk"):
        assert re.search(sign, elf), sign
    assert not re.search("RPATH|RUNPATH|TEXTREL", elf)
