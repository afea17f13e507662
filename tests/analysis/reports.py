"""Runs the analyses, and the commands that they print."""
import json
import os
import subprocess
from pathlib import Path
from typing import Any

from tests.support.command import BUILD, lithium

SEEDS = int(os.environ.get("LITHIUM_ANALYSIS_SEEDS", 200))
PRESENT = ("--at", "2026-12-01", "--zone", "UTC")


def analyse(folder: Path, command: str, *texts: str, flags: tuple[str, ...] = ()) -> Any:
    """The JSON report on policies with these texts, with the exit status added."""
    words = []
    for number, text in enumerate(texts, 1):
        (folder / f"{number}.li").write_text(text, errors="surrogateescape")
        words += ["-p"] * (command == "check") + [f"{number}.li"]
    done = lithium(command, "--json", *PRESENT, *flags, *words, cwd=folder)
    report = json.loads(done.stdout or "{}")
    assert report and not report.get("errors"), done.stderr
    return {**report, "status": done.returncode}


def pasted_verdicts(folder: Path, findings: list[Any]) -> list[tuple[str, ...]]:
    """What a shell prints for each finding's commands, which must be what the report says."""
    queries = [finding["example"]["queries"] for finding in findings]
    script = "\n".join(query["command"] for pair in queries for query in pair)
    done = subprocess.run(["bash"], input=script, cwd=folder, capture_output=True, timeout=300,
                          encoding="utf-8", env={"PATH": f"{BUILD}:{os.environ['PATH']}"})
    words = [line.split()[0].rstrip(":") for line in done.stdout.splitlines()]
    assert words == [query["verdict"] for pair in queries for query in pair], script + done.stderr
    return [tuple(query["verdict"] for query in pair) for pair in queries]


def lines_of(finding: Any) -> tuple[int, ...]:
    return tuple(rule["line"] for rule in finding["rules"])


def warned(report: Any, code: str) -> list[Any]:
    return [warning for warning in report["warnings"] if warning["code"] == code]


def violates(regulation: str, policy: str) -> bool:
    if regulation == "permitted":
        return policy != "permitted"
    return regulation in ("forbidden", "conflict") and policy not in ("forbidden", "conflict")
