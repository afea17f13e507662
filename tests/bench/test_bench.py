"""The benchmark still runs. Its figures are not judged here."""

import subprocess
import sys

import pytest

from tests.bench.measure import medians, relative, seconds
from tests.bench.run import IN_A_FOLDER, IN_A_SANDBOX
from tests.support.paths import REPOSITORY


@pytest.mark.parametrize("row", [*IN_A_FOLDER, *(pytest.param(row, marks=pytest.mark.root)
                                                 for row in IN_A_SANDBOX)])
def test_a_row_still_runs(row):
    table = subprocess.check_output([sys.executable, "-Bm", "tests.bench.run", "--rounds=1", row],
                                    cwd=REPOSITORY, text=True, timeout=900)
    assert table.count("| yes |\n") + table.count("| **no** |\n") >= 2, table


def test_medians_and_ratios():
    samples = iter([9e-3, 1e-3, 2e-3])
    ours = medians({"ours": lambda: {"time": next(samples)}}, 3)["ours"]["time"]
    row = relative("work", ours, ("peer", 5e-3), seconds, ("at least", 3), as_speed=True)
    assert (row.ours, row.ratio, row.met) == ("2 ms", "2.5× the speed", "**no**")
