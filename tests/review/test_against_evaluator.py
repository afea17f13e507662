"""
The rows of a report, read back as English, are a policy. The evaluator must permit under it just
what it permits under the original: so no row claims too much, and no right lacks its row.
"""
import itertools
import json
import random

import pytest

from tests.review.site import NOW, rows
from tests.support.command import lithium

GROUPS = {"ann": ["a", "b"], "bo": ["b"], "cy": ["c", "apollo"], "dee": []}
SERVICES = ["sshd", "su", "cron", "ftp", "unheard"]
PATHS = ["/", "/p", "/p/apollo", "/p/apollo/x.key", "/p/b/r", "/p/b/r/1", "/p/ann", "/q", "/q/r/s"]
VERBS = {"read": "read", "write": "write", "list": "list"}
ANYWHERE = ["member(?u, a)", "member(?u, b)", "member(?u, c)", "?u in [ann, dee]", "Trusted(?u)",
            "Current(?u)", 'during("Mon-Fri 08:00-18:00")', 'during("Fri 22:00-06:00")',
            'during("Sat 08:00-20:00 Asia/Tokyo")', "now < 2027-03-01",
            "now >= 2027-02-01", "now < 2026-01-01", "today <= 2027-01-09",
            "granted(?u, oncall)", 'host("sand*")', "sessions(?u) < 2", "uid(?u) > 20003"]
OF_LOGINS = ['from("10.0.0.0/8")', 'from("10.7.0.0/16")', 'from("*.example.com")', "local",
             'terminal("tty*")', "invoker(root)", 'authenticated_by("publickey")',
             "?s in [sshd, su]", "?s = cron", 'matches(?s, "*p")']
OF_FILES = ['under(?p, "/p")', 'under(?p, "/p/b")', 'under(?p, "/q/r")', '?p in ["/", "/q"]',
            'matches(?p, "/p/*/r/**")', 'matches(?p, "/**/*.key")', 'parent(?p) = "/p"',
            "member(?u, segment(?p, 2))", "?u = segment(?p, 2)", "share(s)", "owner(?p) = ?u"]
DEFINITIONS = """closed pred Trusted(Subject), Current(Subject), Ends(Subject, Time);
Trusted(?u) if member(?u, a) or member(?u, c) and during("Sat");
Current(?u) if Ends(?u, ?end) and now < ?end;
Ends(bo, 2027-02-15); Ends(cy, 2026-02-15);
"""
CIRCUMSTANCES = [
    [["--at", at] for at in (NOW, "2027-01-09T03:00", "2027-01-10T12:00", "2027-02-10T10:00",
                             "2027-02-19T23:00", "2027-06-01T09:00")],
    [[], *(["--from", address, "--from", name] for address in ("10.1.1.1", "10.7.1.1", "192.0.2.1")
           for name in ("a.example.com", "b.example.org"))],
    [[], ["--tty", "tty1"]], [[], ["--invoker", "root"]], [[], ["--share", "s"]],
    [["--authenticated-by", method] for method in ("publickey", "password")],
    [["--granted", ""], ["--granted", "oncall"]], [["--sessions", "0"], ["--sessions", "2"]],
    [["--owner", "ann"], ["--owner", "cy"]],
]
REQUESTS = [f"{user} {action}" for user in GROUPS for action in (
    *(f"login({service})" for service in SERVICES),
    *(f'{verb}("{path}")' for verb in VERBS for path in PATHS))]


def random_policy(draw):
    def condition(atoms, depth=1):
        text = draw.choice(atoms)
        if depth and draw.random() < 0.25:
            text = f"({text} or {condition(atoms, 0)})"
        return "not " * (draw.random() < 0.2) + text

    def rule(effect, fewest):
        head, atoms = draw.choice([("login(?s)", OF_LOGINS), ("login(?s)", OF_LOGINS),
                                   ("browse(?p), write(?p)", OF_FILES), ("read(?p)", OF_FILES)])
        parts = [condition(atoms), *(condition(draw.choice([atoms, ANYWHERE, ANYWHERE]))
                                     for _ in range(fewest + draw.randint(0, 1)))]
        return f"{effect} ?u {head} if {' and '.join(parts)};\n"

    return DEFINITIONS + "".join([*(rule("permit", 1) for _ in range(5)), rule("forbid", 1),
                                  rule("always forbid", 1)])


def sentence(row, services):
    conditions = row["conditions"]
    if row["action"] != "login":
        files = "the path" if conditions.startswith("this path only") else "anything under"
        deed = f"{row['action']} {files} {row['object']}"
        conditions = conditions.removeprefix("this path only").removeprefix(";")
    elif row["object"] == "*":
        deed = f"log in by any service but {' or '.join(services)}"
    else:
        deed = f"log in by {row['object']}"
    return f"The user {row['account']} may {deed} {conditions}.\n"


def permitted(policy, flags):
    verdicts = lithium("query", "-p", policy, "--batch", *flags, input="\n".join(REQUESTS)).stdout
    assert len(verdicts.split()) == len(REQUESTS)
    return {request for request, verdict in zip(REQUESTS, verdicts.split())
            if verdict == "permitted"}


@pytest.fixture(scope="module")
def machine(module_sandbox):
    for name, groups in GROUPS.items():
        module_sandbox.add_user(name, groups)
    return module_sandbox


@pytest.mark.parametrize("seed", range(20))
def test_the_rows_permit_what_the_policy_does(machine, seed):
    draw = random.Random(seed)
    policy = machine.write("p.li", random_policy(draw))
    found = rows(policy)
    services = sorted({"sshd", "su", "sudo", "login"} | {"cron"} & set(
        policy.read_text().replace(";", " ").replace(")", " ").split()))
    english = "".join(sentence(row, services) for row in found) + "Nobody may log in by none-such."
    imported = lithium("import", "english", "-", input=english, status=0).stdout
    back = machine.write("back.li", imported)

    ever = set()
    for _ in range(20):
        flags = list(itertools.chain(*map(draw.choice, CIRCUMSTANCES)))
        allowed = permitted(policy, flags)
        assert permitted(back, flags) == allowed, flags
        ever |= allowed

    assert ever or not found

    # No row is empty: `check` would find that its rule never applies.
    warnings = json.loads(lithium("check", "-p", back, "--json", "--at", NOW).stdout)["warnings"]
    assert not [warning for warning in warnings if warning["code"] in ("never-applies", "expired")]
    for service in SERVICES:
        ask = ["who", "-p", policy, f"login({service})", "--ever", "--at", NOW]
        who = lithium(*ask).stdout.split()
        assert {user for user in GROUPS if f"{user} login({service})" in ever} <= set(who)
        if service in services:
            assert set(who) == {row["account"] for row in found if row["object"] == service}
