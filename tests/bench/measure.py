"""Interleaved measurements, and the rows of the table that they make."""

import operator
import statistics
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Figures = dict[str, float]
Unit = Callable[[float], str]
RELATIONS = {"under": operator.lt, "at most": operator.le, "at least": operator.ge}


def _digits(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def seconds(value: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{_digits(value / size)} {unit}"
    return f"{_digits(value / 1e-9)} ns"


def megabytes(value: float) -> str:
    return f"{_digits(value / 1e6)} MB"


def throughput(value: float) -> str:
    return f"{_digits(value / 1e9)} GB/s"


def times(value: float) -> str:
    return f"{_digits(value)}×"


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    beside: str = ""
    ratio: str = ""
    target: str = ""
    met: str = ""


def _judged(value: float, unit: Unit, target: tuple[str, float] | None) -> tuple[str, str]:
    if not target:
        return "", ""
    relation, bound = target
    return f"{relation} {unit(bound)}", "yes" if RELATIONS[relation](value, bound) else "**no**"


def absolute(work: str, value: float, unit: Unit, target: tuple[str, float]) -> Row:
    return Row(work, unit(value), "", "", *_judged(value, unit, target))


def relative(work: str, ours: float, peer: tuple[str, float], unit: Unit,
             target: tuple[str, float] | None = None, as_speed: bool = False) -> Row:
    """The ratio is ours to the peer's, or `as_speed` the peer's time to ours."""
    name, theirs = peer
    ratio = theirs / ours if as_speed else ours / theirs
    meaning = "the speed" if as_speed or unit is throughput else "the cost"
    return Row(work, unit(ours), f"{name}: {unit(theirs)}", f"{times(ratio)} {meaning}",
               *_judged(ratio, times, target))


def figures_of(done: "subprocess.CompletedProcess[str]") -> Figures:
    if done.returncode != 0:
        raise RuntimeError(f"{done.args} failed: {done.stderr}")
    return {name: float(value) for name, value in map(str.split, done.stdout.splitlines())}


def medians(trials: Mapping[Any, Callable[[], Figures]], rounds: int) -> dict[Any, Figures]:
    """Every round runs every trial, so that the machine's moods fall on all alike."""
    samples: dict[Any, list[Figures]] = {key: [] for key in trials}
    for number in range(rounds):
        for key in reversed(list(trials)) if number % 2 else trials:
            samples[key].append(trials[key]())
    return {key: {name: statistics.median(sample[name] for sample in taken) for name in taken[0]}
            for key, taken in samples.items()}
