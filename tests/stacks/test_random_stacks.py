"""doctor and mode against real libpam, on seeded random stacks. LITHIUM_SEED picks others."""

import os
import random
from collections import Counter

import pytest

from tests.stacks.host import POLICY, stacks

SEED = int(os.environ.get("LITHIUM_SEED", "1"))
MOST_TOLD = 4
WORDS = ["required", "required", "requisite", "sufficient", "optional"]
CODES = ["success", "new_authtok_reqd", "ignore", "auth_err"]
REFUSALS = ["perm_denied", "system_err", "user_unknown"]
ACTIONS = ["ok", "ok", "done", "bad", "bad", "die", "ignore", "ignore", "reset", "1", "1", "2", "3"]

# The module returns each of its refusals for one of them.
REFUSED = ["bo", "cy", "nosuchuser"]
RULES = "permit root login(_); permit ann login(_); forbid cy login(_) if member(cy, lost);"


class RandomService:
    def __init__(self, sandbox, chance, name, gates):
        self.sandbox, self.chance, self.name, self.gates = sandbox, chance, name, gates
        self.told, self.files, self.enforces, self.observes = 0, 0, False, False
        sandbox.service(name, *self.lines(0))

    def control(self, codes):
        if self.chance.random() < 0.5:
            return self.chance.choice(WORDS)
        named = self.chance.sample(codes, self.chance.randint(0, 3)) + ["default"]
        return "[" + " ".join(f"{code}={self.chance.choice(ACTIONS)}" for code in named) + "]"

    def lines(self, depth):
        return [self.line(depth) for _ in range(self.chance.randint(1, 3 if depth else 5))]

    def line(self, depth):
        roll = self.chance.random()
        if roll < 0.2 and depth < 3:
            self.files += 1
            part = f"Part-{self.name}-{self.files}"  # no service has capitals
            self.sandbox.service(part, *self.lines(depth + 1))
            verb = self.chance.choice(["account substack", "account substack", "account include",
                                       "@include"])
            return f"{verb} {part}"
        if roll < 0.45 and self.gates:
            permissive = self.chance.random() < 0.15
            self.enforces |= not permissive
            self.observes |= permissive
            return (f"account {self.control(['success', 'ignore', *REFUSALS])} pam_lithium.so"
                    + " permissive" * permissive)
        if roll < 0.85 and self.told < MOST_TOLD:
            self.told += 1
            module = f"{self.sandbox.built('tests/stacks/pam_told.so')} {self.told - 1}"
        else:
            module = self.chance.choice(["pam_permit.so", "pam_permit.so", "pam_deny.so"])
        return f"account {self.control(CODES)} {module}"


@pytest.fixture
def outcomes(host, sandbox):
    """Gives what libpam returns to a user under every choice of results, for each service."""
    sandbox.add_user("cy")
    sandbox.write(POLICY, RULES)
    os.unlink("/dev/log")
    sandbox.service("probe", "account required pam_lithium.so")
    assert [sandbox.login(user, "probe").code.name.lower() for user in REFUSED] == REFUSALS
    os.unlink("/etc/pam.d/probe")

    def run(services, user):
        done = sandbox.run(sandbox.built("tests/stacks/every_outcome"), check=True, timeout=1800,
                           input="".join(f"{one.name} {user} {one.told}\n" for one in services))
        return dict(zip((one.name for one in services), done.stdout.split(), strict=True))
    return run


def real_statuses(outcomes, services):
    gated = [one for one in services if one.enforces]
    results = [outcomes(gated, user) for user in REFUSED]
    statuses = {one.name: "permissive" if one.observes else "absent" for one in services}
    for one in gated:
        holds = all(set(result[one.name]) == {"n"} for result in results)
        statuses[one.name] = "enforced" if holds else "bypassable"
    return statuses


def test_doctor_agrees_with_libpam(host, sandbox, outcomes):
    chance = random.Random(SEED)
    services = [RandomService(sandbox, chance, f"s{number}", gates=True) for number in range(600)]
    real = real_statuses(outcomes, services)
    report = host.doctor()
    assert {one["name"]: one["status"] for one in report["services"]} == {**real, "other": "absent"}
    assert min(Counter(real.values()).values()) >= 10 and len(set(real.values())) == 4

    blamed = {name for finding in report["findings"] if finding["line"] and finding["cure"]
              for name in finding["services"]}
    assert blamed == {name for name, status in real.items() if status == "bypassable"}


def test_mode_only_ever_adds_the_policy_to_a_stack(host, sandbox, outcomes):
    chance = random.Random(SEED)
    services = [RandomService(sandbox, chance, f"s{number}", gates=False) for number in range(40)]
    files, before = stacks(), outcomes(services, "ann")

    # A later `reset` can undo any line, so mode must refuse some.
    flags = [f"--service={one.name}" for one in services]
    refusal = host.lithium("mode", "enforcing", *flags, status=1).stderr
    assert stacks() == files
    services = [one for one in services if f" {one.name} would" not in refusal]
    assert 25 < len(services) < 40
    flags = [f"--service={one.name}" for one in services]
    before = {one.name: before[one.name] for one in services}

    host.lithium("mode", "permissive", *flags)
    assert outcomes(services, "ann") == outcomes(services, "bo") == before
    host.lithium("mode", "enforcing", *flags)
    assert outcomes(services, "ann") == before
    for user in REFUSED:
        assert set("".join(outcomes(services, user).values())) == {"n"}
    host.lithium("mode", "off")
    assert outcomes(services, "bo") == before
    assert stacks() == files


def test_off_takes_the_module_out_of_any_stack_and_shuts_nobody_out(host, sandbox, outcomes):
    chance = random.Random(SEED)
    services = [RandomService(sandbox, chance, f"s{number}", gates=True) for number in range(60)]
    before = outcomes(services, "ann")
    host.lithium("mode", "off")
    assert set(host.statuses().values()) == {"absent"}
    after = outcomes(services, "bo")
    assert [name for name in before if set(before[name]) != {"n"} == set(after[name])] == []
