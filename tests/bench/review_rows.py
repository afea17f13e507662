"""`lithium report`, as a whole command, on a large site whose accounts are in /etc/passwd."""

from collections.abc import Iterator
from functools import partial

from tests.bench.analysis_rows import timed
from tests.bench.measure import Row, absolute, medians, seconds
from tests.review import large_site
from tests.support.sandbox import Sandbox

TARGET_SECONDS = 30


def reports(sandbox: Sandbox, rounds: int) -> Iterator[Row]:
    ask = ["report", "-p", large_site.furnish(sandbox), "--at", "2027-01-04", "--format"]
    trials = {form: partial(timed, 0, *ask, form) for form in ("html", "csv", "json")}
    for form, found in medians(trials, rounds).items():
        yield absolute(f"`report` as {form.upper()}, {large_site.ACCOUNTS:,} accounts and "
                       f"{large_site.RULES} rules", found["time"], seconds,
                       ("under", TARGET_SECONDS))
