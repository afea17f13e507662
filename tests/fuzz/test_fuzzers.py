import pytest

from tests.fuzz.campaign import TARGETS, fuzz, seeds

RUNS = 3000


@pytest.mark.parametrize("target", TARGETS)
def test_a_short_seeded_run_finds_nothing(target, tmp_path):
    assert seeds(target)
    outcome = fuzz(target, tmp_path, "-seed=1", f"-runs={RUNS}")
    assert outcome.is_clean, outcome.log
    assert outcome.executions >= RUNS
