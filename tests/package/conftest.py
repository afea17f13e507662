import os
import subprocess
from pathlib import Path

import pytest

from tests.support import linux
from tests.support.paths import REPOSITORY


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A clone, by URL, of the working tree as it would be committed."""
    top = tmp_path_factory.mktemp("clone")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid",
           f"--git-dir={top}/origin", f"--work-tree={REPOSITORY}"]
    for command in (["git", "init", "-q", "--bare", "origin"], [*git, "add", "-A"],
                    [*git, "commit", "-qm", "Test"],
                    ["git", "clone", "-q", f"file://{top}/origin", "a clone"]):
        subprocess.run(command, cwd=top, check=True,
                       env={"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"})
    return top / "a clone"


@pytest.fixture
def machine(sandbox):
    """A sandbox that can also be installed into, with the usual PAM stacks and two users."""
    layers = sandbox.path / "layers"
    layers.mkdir()
    linux.mount("tmpfs", layers, "tmpfs")
    for top in "/usr", "/lib", "/var/lib":
        if not Path(top).is_symlink():
            upper, work = (layers / top.replace("/", layer) for layer in ("upper-", "work-"))
            upper.mkdir()
            work.mkdir()
            linux.mount("overlay", top, "overlay",
                        options=f"lowerdir={top},upperdir={upper},workdir={work}")

    # The machine's own profiles and overrides speak of modules and accounts that are not here.
    for profile in Path("/usr/share/pam-configs").iterdir():
        if profile.name != "unix":
            profile.unlink()
    sandbox.write("/var/lib/dpkg/statoverride", "")
    os.mkdir("/var/cache/debconf")
    sandbox.run("pam-auth-update", "--package", "--force", check=True,
                env={"DEBIAN_FRONTEND": "noninteractive"})
    sandbox.service("sshd", "@include common-account")
    sandbox.add_user("ann", ["staff"])
    sandbox.add_user("bob")
    return sandbox
