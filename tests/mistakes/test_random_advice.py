"""Whatever shape a mistaken rule has, the corrected text loads and taking it comes to an end."""
import os
import random

import pytest

from tests.mistakes.checking import ADVICE, take_advice, warnings_of

SEEDS = int(os.environ.get("LITHIUM_MISTAKE_SEEDS", 20))
DECLARATIONS = """sort Rating; func rating(Subject): Rating; rating(ann) = bad; rating(bo) = fair;
closed pred Own(Subject, Path), Near(Subject), Secret(Path), Day(Time), Hours(Text), Net(Text);
Own(?u, ?p) if owner(?p) = ?u or member(?u, group(?p));
Near(?u) if local and ?u != root;
Secret("/hr");
Day(2040-12-25);
Hours("9:00-5:00");
Net("127.0.0.1");
"""
ANYWHERE = ['?u = "%wheel"', '?u != "test*"', '?u in [root, "@ops", "a*"]', 'member(?u, "dev*")',
            'member(?u, "%adm")', "now <= 2040-12-26", "2040-12-26 < now", "now != 2040-12-25",
            "Day(now)", "now in [2040-01-01, 2040-01-02]", "now < now + 4h", 'during("8:00-4:30")',
            "(?u != bo or ?u != cy)", "rating(?u) != bad", "rating(?u) in [bad]", "uid(?u) > 999",
            "sessions(?u) > 2", "2 != sessions(?u)", 'Hours("Mon-Fir")', 'host("db1")',
            "shell(?u) != sh", "member(?u, wheel)"]
LOGINS = ["local", "Near(?u)", 'from("::1")', 'from("a.example")', 'from("localhost")',
          "invoker(dee)", 'invoker("%adm")', 'terminal("pts/*")', 'authenticated_by("key")',
          'from("10.0.0.0/8")', 'Net("10.1.")', 'from("10.1.0.0")', 'host("10.0.0.1")']
RULES = [
    ("login(_)", LOGINS), ("login(sudo)", LOGINS), ("login(su)", ["member(?u, wheel)"]),
    ("login(sshd), login(su)", LOGINS),
    ('login("su*"), login(cron)', LOGINS),
    ("login(?s)", LOGINS + ["?s = sudo", "su != ?s", "?s in [su, sshd]", '?s = "x*"']),
    ('access("/hr")', []), ('read("/a/*"), write("/b/"), list("/")', []),
    *[(head, ['?p = "/hr"', '"/hr" != ?p', '?p in ["/hr", "/a*", "/b.c"]', 'under(?p, "/a/*/b")',
              'under(?p, "/a/*")', 'matches(?p, "/a/*/b")', "owner(?p) = ?u", "Own(?u, ?p)",
              "group(?p) = adm", "Secret(?p)", "now < created(?p) + 1h", 'parent(?p) = "/x*"'])
      for head in ("access(?p)", "create(?p)", "read(?p), modify(?p)")]]


def condition(chance, tests, depth=2):
    if not depth or chance.random() < 0.4:
        return chance.choice(["", "", "", "not "]) + chance.choice(tests)
    text = chance.choice([" and ", " or "]).join(condition(chance, tests, depth - 1)
                                                 for _ in range(2))
    return chance.choice(["{}", "({})", "not ( {} )"]).format(text)


def rule(chance):
    head, own = chance.choice(RULES)
    tests = chance.sample(ANYWHERE, 4) + own
    return "".join([chance.choice(["permit", "always forbid"]), f" ?u {head}",
                    chance.choice(["", *[f" if {condition(chance, tests)}"] * 4]),
                    chance.choice(["", f" unless {condition(chance, tests, 1)}"]),
                    chance.choice(["", ' because "if (a # unless"']), ";  # a remark\n"])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_corrected_text_loads(tmp_path, seed):
    chance = random.Random(seed)
    policy = tmp_path / "site.li"
    policy.write_text(DECLARATIONS + "".join(rule(chance) for _ in range(5)) +
                      'expect refused bo read("/a") with host "db1.example.org";\n')
    for _ in range(40):
        # One a line, from the end, so that no edit moves another.
        by_line = {warning["line"]: warning for warning in warnings_of(policy)
                   if ADVICE.search(warning["hint"] or "")}
        if not by_line:
            return
        for line in sorted(by_line, reverse=True):
            assert take_advice(by_line[line])
    pytest.fail(f"the advice goes round in circles: {by_line}")
