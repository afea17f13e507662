"""The main job from end to end: one policy gates logins and guards a directory."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.paths import BUILD, REPOSITORY
from tests.support.sandbox import wait_until


def configuration():
    files = [*Path("/etc/pam.d").iterdir(), *map(Path, ["/etc/passwd", "/etc/group"])]
    return ({file: file.read_bytes() for file in files},
            [os.path.exists(path) for path in ("/etc/lithium", "/var/cache/lithium",
                                               "/var/lib/lithium", "/run/share")])


@pytest.mark.root
def test_make_demo():
    before = configuration()
    done = subprocess.run(["make", "-s", f"BUILD={os.path.relpath(BUILD, REPOSITORY)}", "demo"],
                          cwd=REPOSITORY, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.findall(r"^  (\w+) (logs|runs) .*: (LET IN|REFUSED)", done.stdout, re.MULTILINE) == [
        ("ann", "logs", "LET IN"), ("bo", "logs", "REFUSED"),
        ("cy", "logs", "REFUSED"), ("cy", "logs", "LET IN"), ("cy", "logs", "REFUSED"),
        ("ann", "runs", "LET IN"), ("bo", "runs", "REFUSED"), ("bo", "runs", "REFUSED")]
    assert re.findall(r"Decided by ([\w-]+)\.li:\d+\n +(\w+)", done.stdout) == [
        ("server-logins", "permit"), ("server-logins", "always"), ("on-call", "permit"),
        ("project-directory", "permit"), ("project-directory", "always")]
    assert configuration() == before


def test_one_policy_decides_logins_and_file_calls(sandbox):
    sandbox.add_user("ann", ["editors"])
    sandbox.add_user("bo", ["readers"])
    policy = sandbox.write("site.li", """
        permit ?user login(sshd), access(_) if member(?user, editors);
        permit ?user browse(_) if member(?user, readers);""")
    sandbox.service("sshd", f"account required {sandbox.built('pam_lithium.so')} policy={policy}")
    page = sandbox.write("share/page.txt", "draft")
    sandbox.start(sandbox.built("lithium-guard"), page.parent, page.parent, "-f", "-o",
                  f"policy={policy},permissions=policy")
    wait_until(lambda: os.path.ismount(page.parent), "the mount")

    def rights(user):
        return (sandbox.login(user, "sshd").admitted,
                sandbox.run("cat", page, user=user).returncode == 0,
                sandbox.run("tee", page, input=user, user=user).returncode == 0)

    assert (rights("ann"), rights("bo")) == ((True, True, True), (False, True, False))
    assert sandbox.call("bo", page.read_text) == "ann"

    sandbox.set_groups("ann", [])
    sandbox.set_groups("bo", ["editors"])
    wait_until(lambda: (rights("ann"), rights("bo")) == ((False,) * 3, (True,) * 3))
