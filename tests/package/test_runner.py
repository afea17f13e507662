"""The totals that `make test` ends with, and when it fails."""
import os
import subprocess
import sys

import pytest

from tests.support.paths import REPOSITORY

PASSES = "echo '[ RUN      ] a'; echo '[       OK ] a'"
SKIPS = "import pytest\ndef test_a(): pass\ndef test_b(): pytest.skip()"


@pytest.mark.parametrize("unit, python, ci, totals, status", [
    (PASSES, SKIPS, "", "2 passed, 0 failed, 1 skipped", 0),
    (PASSES, SKIPS, "true", "2 passed, 0 failed, 1 skipped", 1),
    (PASSES + "; exit 23", "def test_a(): pass", "", "2 passed, 1 failed, 0 skipped", 1),
    ("echo '[ RUN      ] a'", "def test_a(): assert 0", "", "0 passed, 2 failed, 0 skipped", 1),
    ("true", "import absent_module", "", "0 passed, 2 failed, 0 skipped", 1),
])
def test_totals(tmp_path, unit, python, ci, totals, status):
    (tmp_path / "pytest.ini").touch()
    (tmp_path / "test_it.py").write_text(python)
    (tmp_path / "unit").write_text(f"#!/bin/sh\n{unit}\n")
    (tmp_path / "unit").chmod(0o755)
    done = subprocess.run([sys.executable, REPOSITORY / "tests/run.py", "./unit"], cwd=tmp_path,
                          env={**os.environ, "CI": ci}, capture_output=True, text=True)
    assert (done.stdout.splitlines()[-1], done.returncode) == (totals, status)
