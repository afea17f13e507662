"""Runs `lithium check` for its warnings, and takes the advice that they give."""
import re
from pathlib import Path
from typing import Any

from tests.support.command import lithium_json

PRESENT = ("--at", "2026-06-01T12:00", "--zone", "UTC")
ABOUT_THE_MACHINE = {"unknown-name", "unknown-denying-name", "system-service"}
ADVICE = re.compile(r", (write|add): (.*)")


def warnings_of(policy: Path | str) -> list[Any]:
    report = lithium_json("check", *PRESENT, "-p", policy)
    assert not report["errors"], (report["errors"], Path(policy).read_text())
    return [warning for warning in report["warnings"] if warning["code"] not in ABOUT_THE_MACHINE]


def take_advice(warning: Any) -> bool:
    """Edits the file, whose statements are one a line. False if the hint has no corrected text."""
    advice = ADVICE.search(warning["hint"] or "")
    if not advice:
        return False
    path = Path(warning["file"])
    lines = path.read_text().splitlines()
    verb, text = advice.groups()
    if path.suffix == ".li":
        text = re.sub("; (?=permit |forbid |always )", ";\n", text)
    lines[warning["line"] - (verb == "write"):warning["line"]] = [text]
    path.write_text("\n".join(lines) + "\n")
    return True
