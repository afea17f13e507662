"""The check on includes can fail."""

import subprocess
import sys

import pytest

from tests.support.paths import REPOSITORY


@pytest.mark.parametrize("file, header, culprit", [
    ("pam_lithium/a.c", "engine/lithium.h", None),
    ("cli/a.c", "engine/syntax/program.h", None),
    ("pam_lithium/a.c", "engine/syntax/program.h", "engine/syntax/program.h"),
    ("fuse_guard/a.c", "cli/common/output.h", "cli/common/output.h"),
    ("engine/values/a.c", "engine/system/machine.h", "engine/system/machine.h"),
    ("engine/decide/a.c", "pam_lithium/log.h", "pam_lithium/log.h"),
    ("cli/a.c", "engine/explain.h", "engine/decide/prover.h, as it does through engine/explain.h"),
])
def test_an_include(tmp_path, file, header, culprit):
    for name, included in ((file, header), ("engine/explain.h", "engine/decide/prover.h")):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{included}"\n')
    done = subprocess.run([sys.executable, REPOSITORY / "tests/boundaries.py", file], cwd=tmp_path,
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == (1 if culprit else 0)
    assert done.stdout.partition("may not include ")[2].strip() == (culprit or "")
