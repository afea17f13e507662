"""Users who repeat a step while a test does something else."""

import contextlib
import errno
import multiprocessing
import os
import random
from collections import Counter

FORK = multiprocessing.get_context("fork")


def repeat_until(stop, step, *arguments):
    """Counts the results."""
    results, dice = Counter(), random.Random(os.getpid())
    while not stop.is_set():
        try:
            results[step(dice, *arguments)] += 1
        except OSError as error:
            results[errno.errorcode[error.errno]] += 1
    return results


@contextlib.contextmanager
def meanwhile(person, user, step, *arguments):
    """Has `user` repeat a step. The counter that it gives is filled in at the end."""
    stop, results = FORK.Event(), Counter()
    who = person(user, repeat=lambda: repeat_until(stop, step, *arguments))
    who.begin("repeat")
    try:
        yield results
    finally:
        stop.set()
    results.update(who.finish())
    who.kill()  # which closes what the steps left open
