"""
Runs cmocka programs and then pytest, each on all cores, and ends with one line of totals.

    run.py PROGRAM... [-- ARGUMENTS-FOR-PYTEST]
"""
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

UNIT_TIMEOUT = 900


def run_unit(program: str) -> Counter[str]:
    environment = {**os.environ, "CMOCKA_MESSAGE_OUTPUT": "STDOUT"}
    try:
        done = subprocess.run([program], env=environment, timeout=UNIT_TIMEOUT, errors="replace",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except subprocess.TimeoutExpired:
        print(f"{program}: still running after {UNIT_TIMEOUT} s")
        return Counter(failed=1)

    started = done.stdout.count("[ RUN      ]")
    passed = done.stdout.count("[       OK ]")
    skipped = len(set(re.findall(r"\[  SKIPPED \] (\w+)$", done.stdout, re.MULTILINE)))
    failed = started - passed - skipped
    if not failed and (done.returncode or not started):
        failed = 1  # a leak report, say, which comes after the last test
    counts = Counter(passed=passed, failed=failed, skipped=skipped)
    details = done.stdout if failed or skipped else ""
    print(f"{details}{program}: {totals(counts)}\n", end="")  # in one write, beside other threads
    return counts


def outcome(case: ElementTree.Element) -> str:
    marks = {child.tag for child in case}
    if marks & {"failure", "error"}:
        return "failed"
    return "skipped" if "skipped" in marks else "passed"


def run_pytest(arguments: list[str]) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.xml")
        done = subprocess.run([sys.executable, "-B", "-m", "pytest", f"--junitxml={report}",
                               "--numprocesses=auto", "--dist=loadfile", *arguments])
        cases = ElementTree.parse(report).iter("testcase") if report.exists() else []
        counts = Counter(map(outcome, cases))
    if done.returncode and not counts["failed"]:
        counts["failed"] = 1
    return counts


def totals(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[kind]} {kind}" for kind in ("passed", "failed", "skipped"))


def main() -> int:
    words = [*sys.argv[1:], "--"]
    divide = words.index("--")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as cores:
        counts = sum(cores.map(run_unit, words[:divide]), Counter[str]())
    sys.stdout.flush()
    counts += run_pytest(words[divide + 1:-1])

    skips_fail = os.environ.get("CI") == "true" and counts["skipped"] > 0
    if skips_fail:
        print("CI must run every test, so the skipped ones fail this run.")
    print(totals(counts))
    return 1 if counts["failed"] or skips_fail else 0


if __name__ == "__main__":
    sys.exit(main())
