"""With a policy that permits everything, each call does just what it does on bare ext4."""

import os
import time

import pytest

from tests.guard.conformance_cases import FAMILIES
from tests.guard.mounts import MODES, Guard, mount_ext4
from tests.guard.trees import ROOT, result_of, snapshot, statuses

BATCH = 25  # small enough that the kernel's caches are still fresh at the call
CLOCK_TICK = 0.011


def set_up(folder, case):
    folder.mkdir()
    folder.chmod(0o777)
    for step in case.setup:
        assert result_of(ROOT, folder, step) is None
    return statuses(folder)


def observe(folder, case, before):
    result = result_of(case.caller, folder, case.call)
    after = statuses(folder)
    earlier = {status.st_ino: status for name, status in before.items()
               if name in after and after[name].st_ino == status.st_ino}
    times_moved = {name: (status.st_mtime_ns != earlier[status.st_ino].st_mtime_ns,
                          status.st_ctime_ns != earlier[status.st_ino].st_ctime_ns)
                   for name, status in after.items() if status.st_ino in earlier}
    return result, snapshot(folder, after), times_moved


def run(top, cases):
    top.mkdir()
    observed = []
    for start in range(0, len(cases), BATCH):
        batch = [(top / str(number), cases[number])
                 for number in range(start, min(start + BATCH, len(cases)))]
        befores = [set_up(*item) for item in batch]
        time.sleep(CLOCK_TICK)
        observed += [observe(*item, before) for item, before in zip(batch, befores)]
    return observed


@pytest.fixture(scope="module")
def bare(module_sandbox):
    folder = mount_ext4(module_sandbox, module_sandbox.path / "bare", "256M")
    results = {}

    def results_of(family):
        if family not in results:
            results[family] = run(folder / family.__name__, list(family()))
        return results[family]

    return results_of


@pytest.fixture(scope="module", params=MODES)
def mode(request):
    return request.param


@pytest.fixture(scope="module")
def guard(module_sandbox, mode):
    guard = Guard(module_sandbox)
    mount_ext4(module_sandbox, guard.source, "256M")
    yield guard.start(mode)
    os.chdir("/")
    guard.stop()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_guard_does_what_ext4_does(guard, mode, bare, family):
    """With permissions=policy the mode bits bind nobody, so only root sees no difference."""
    pairs = [(case, result) for case, result in zip(family(), bare(family))
             if "both" in mode or case.caller == ROOT]
    observed = run(guard.path / family.__name__, [case for case, _ in pairs])
    differences = [f"{case}\n  ext4:  {expected}\n  guard: {result}"
                   for (case, expected), result in zip(pairs, observed) if result != expected]
    assert not differences, f"{len(differences)} of {len(pairs)}:\n" + "\n".join(differences[:5])
    assert any(isinstance(result[0], str) for result in bare(family)), "no call failed"
