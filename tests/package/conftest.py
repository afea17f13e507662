import fcntl
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.package.installed import make, make_installable
from tests.support.paths import REPOSITORY


def clone_into(top):
    """A clone, by URL, of the working tree as it would be committed."""
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid",
           f"--git-dir={top}/origin", f"--work-tree={REPOSITORY}"]
    for command in (["git", "init", "-q", "--bare", "origin"], [*git, "add", "-A"],
                    [*git, "commit", "-qm", "Test"],
                    ["git", "clone", "-q", f"file://{top}/origin", "a clone"]):
        subprocess.run(command, cwd=top, check=True,
                       env={"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"})
    return top / "a clone"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    return clone_into(tmp_path_factory.mktemp("clone"))


@pytest.fixture(scope="session")
def debs(tmp_path_factory):
    """Built once for all workers. LITHIUM_DEBS=build/deb takes those of `make deb` instead."""
    top = tmp_path_factory.getbasetemp()
    top = top.parent if "PYTEST_XDIST_WORKER" in os.environ else top
    folder = Path(os.environ.get("LITHIUM_DEBS", top / "deb")).resolve()
    with open(top / "deb.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            source = clone_into(tmp_path_factory.mktemp("source"))
            make(source, "deb")
            shutil.move(source / "build/deb", folder)
            shutil.rmtree(source)
    found = {path.name.split("_")[0]: path for path in folder.glob("*.deb")}
    assert "libpam-lithium" in found
    return found


@pytest.fixture
def machine(sandbox):
    make_installable(sandbox)
    return sandbox
