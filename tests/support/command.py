"""Runs the lithium command that was built."""
import json
import subprocess
from typing import Any

from tests.support.paths import BUILD

LITHIUM = BUILD / "lithium"


def lithium(*words: Any, status: int | None = None, **options: Any) -> subprocess.CompletedProcess:
    """Captures the output as text, and checks the exit status if one is given."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300, **options}
    done = subprocess.run([LITHIUM, *map(str, words)], encoding="utf-8",
                          errors="surrogateescape", **options)
    assert done.returncode in ((0, 1, 2) if status is None else (status,)), \
        f"exit status {done.returncode}\n{done.stdout}{done.stderr}"
    return done


def lithium_json(*words: Any, **options: Any) -> Any:
    return json.loads(lithium(words[0], "--json", *words[1:], **options).stdout)
