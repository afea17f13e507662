"""Whole PAM transactions, from pam_start to pam_end, beside pam_access and pam_permit."""

import statistics
import time
from collections.abc import Iterator
from functools import partial

from tests.bench.measure import Figures, Row, medians, relative, seconds
from tests.support.pam import Login
from tests.support.sandbox import Sandbox

GROUPS = 1000
SETTLING_SECONDS = 2.5  # a source that is fresher is read again at each login


def transactions(sandbox: Sandbox, service: str, count: int) -> Figures:
    outcomes = sandbox.logins([Login("ann", service, rhost="10.1.2.3")] * count)
    sandbox.syslog.clear()
    if not all(outcome.admitted for outcome in outcomes):
        raise RuntimeError(f"{service} refused the login")
    return {"time": statistics.median(outcome.nanoseconds for outcome in outcomes) / 1e9}


def groups_for(rules: int) -> list[str]:
    """Spread over the group file, and ending with the one that the user is in."""
    step = max(GROUPS // rules, 1)
    return [f"g{number}" for number in range(step - 1, GROUPS, step)]


def set_up(sandbox: Sandbox) -> None:
    for number in range(GROUPS):
        sandbox.add_group(f"g{number}")
    sandbox.add_user("ann", groups=[f"g{GROUPS - 1}"])
    sandbox.service("permit", "account required pam_permit.so")
    for rules in (10, 1000):
        table = sandbox.write(f"access{rules}.conf", "".join(
            f"+:({group}):10.0.0.0/8\n" for group in groups_for(rules)) + "-:ALL:ALL\n")
        sandbox.service(f"access{rules}", f"account required pam_access.so accessfile={table}")
    for rules in (10, 1000, 10_000):
        services = [f"other{number}" for number in range(1, rules // GROUPS)] + [f"lithium{rules}"]
        policy = sandbox.write(f"policies/{rules}.li", "".join(
            f'permit ?u login({service}) if member(?u, {group}) and from("10.0.0.0/8");\n'
            for service in services for group in groups_for(rules)))
        sandbox.service(f"lithium{rules}",
                        f"account required {sandbox.built('pam_lithium.so')} policy={policy}")
    time.sleep(SETTLING_SECONDS)


def logins(sandbox: Sandbox, rounds: int) -> Iterator[Row]:
    set_up(sandbox)
    counts = {"permit": 200, "access10": 100, "lithium10": 200, "access1000": 1,
              "lithium1000": 200, "lithium10000": 200}
    found = medians({service: partial(transactions, sandbox, service, count)
                     for service, count in counts.items()}, rounds)
    cost = {service: figures["time"] for service, figures in found.items()}
    yield relative("PAM transaction, 10 rules", cost["lithium10"], ("pam_permit", cost["permit"]),
                   seconds)
    for rules, target in ((10, 3), (1000, 500)):
        yield relative(f"PAM transaction, {rules:,} rules", cost[f"lithium{rules}"],
                       ("pam_access", cost[f"access{rules}"]), seconds, ("at least", target),
                       as_speed=True)
    yield relative("PAM transaction, 10,000 rules", cost["lithium10000"],
                   ("10 rules", cost["lithium10"]), seconds, ("at most", 1.5))
