"""Runs fuzzers: campaign SECONDS TARGET... Their corpora and findings stay in the build folder."""
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.support.paths import BUILD, REPOSITORY

HERE = Path(__file__).parent
TARGETS = sorted(path.stem for path in HERE.glob("targets/*.c"))
READ_POLICIES = ("policy", "image")


@dataclass
class Outcome:
    is_clean: bool
    executions: int
    log: str


def seeds(target: str) -> list[Path]:
    if target in READ_POLICIES:
        return sorted([*REPOSITORY.glob("policies/**/*.li"), *REPOSITORY.glob("tests/**/*.li")])
    return sorted(HERE.glob(f"seeds/{target}/*"))


def fuzz(target: str, folder: Path, *flags: str) -> Outcome:
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        shutil.copyfile(seed, corpus / f"seed-{number}")
    words = [f"-dict={HERE / 'policy.dict'}"] if target in READ_POLICIES else []
    done = subprocess.run([BUILD / "fuzz/tests/fuzz/targets" / target, "-max_len=4096",
                           "-print_final_stats=1", f"-artifact_prefix={folder}/", *words, *flags,
                           corpus], stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
    count = re.search(r"number_of_executed_units: (\d+)", done.stderr)
    return Outcome(done.returncode == 0, int(count[1]) if count else 0, done.stderr[-8000:])


def main(seconds: str, *targets: str) -> int:
    failures = 0
    for target in targets:
        outcome = fuzz(target, BUILD / "fuzz/runs" / target, f"-max_total_time={seconds}",
                       "-timeout=300")
        print(f"{target}: {outcome.executions} executions,",
              "clean" if outcome.is_clean else f"failed:\n{outcome.log}", flush=True)
        failures += not outcome.is_clean
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
