"""What `lithium diff` and `lithium comply` prove, and where they say that they cannot."""
import itertools
import random
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest
from reports import PRESENT, SEEDS, analyse, lines_of, pasted_verdicts

from tests.bench.analysis_rows import LISTS, SHAPES, edited, list_lines, policy_lines
from tests.support.command import lithium

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*.li"))

BEYOND = """
pred Boss(Subject, Subject), Happy(Subject); action play, cry;
permit ?x play if permitted(?y, play) and Boss(?x, ?y);
permit ?x cry if Happy(?x); forbid ?x cry unless Happy(?x);
permit ?u read(_) if matches(?u, shell(?u));
"""


@pytest.mark.parametrize("old, new", [
    ('permit _ login(_) if from("10.0.0.0/8");',
     'permit _ login(_) if from("10.0.0.0/9");'
     'permit _ login(_) if from("::ffff:10.128.0.0/105");'),
    ('permit _ login(_) if during("Mon-Fri");', 'permit _ login(_) unless during("Sat,Sun");'),
    ('permit _ browse(?p) if under(?p, "/a");',
     'permit _ read(?p), list(?p) if ?p = "/a" or matches(?p, "/a/**");'),
    ('permit _ read(?p) if matches(?p, "/a/*");', 'permit _ read(?p) if parent(?p) = "/a";'),
    ("permit ann login(_); permit bo login(_);",
     "closed pred Ok(Subject); Ok(bo); Ok(ann); permit ?u login(_) if Ok(?u);"),
    ("permit ?u login(_) if uid(?u) > 999;", "permit ?x login(_) if 1000 <= uid(?x);"),
    ("pred A(Subject), B(Subject); action go; A(?x) if B(?x); forbid ?x go if A(?x);",
     "pred A(Subject), B(Subject); action go; forbid ?x go if B(?x) or A(?x);"),
    ("pred A(Subject); action go; permit ?x go if A(?x); permit ?x go unless A(?x);",
     "pred A(Subject); action go; permit ?x go if A(?x) or not A(?x);"),
    ("permit ?u login(_) if granted(?u, dba);", "permit ?u login(_) if granted_by(?u, dba, _);"),
    ("permit ?u login(_) if member(?u, _);",
     "permit ?u login(_) if member(?u, a); permit ?u login(_) if member(?u, ?g) and ?g != a;"),
    ("permit _ login(_) if today <= 2027-01-04;", "permit _ login(_) if now < 2027-01-05;"),
    ('permit ?u login(?s) if follows("team.li", ?u, login(?s));',
     "permit ?u login(_) if member(?u, a) and ?u != bo;"),
])
def test_another_way_to_say_the_same(tmp_path, old, new):
    (tmp_path / "team.li").write_text("permit ?u login(_) if member(?u, a); forbid bo login(_);")
    report = analyse(tmp_path, "diff", old, new)
    assert (report["equivalent"], report["status"]) == (True, 0)


@pytest.mark.parametrize("old, new, changes", [
    ('permit _ login(_) if during("08:00-18:00");', 'permit _ login(_) if during("08:00-18:01");',
     [("gain", "unregulated", "permitted")]),
    ('permit _ read(?p) if under(?p, "/a");', 'permit _ read(?p) if matches(?p, "/a/**");',
     [("loss", "permitted", "unregulated")]),
    ("permit _ login(_);", 'permit _ login(_) if from("10.0.0.0/8") or not from("10.0.0.0/8");',
     [("loss", "permitted", "error")]),
    ("permit _ read(?p) unless segment(?p, 2) = a;", "permit _ read(?p) if segment(?p, 2) != a;",
     [("loss", "permitted", "unregulated")]),
    ("permit _ login(_); forbid bo login(_);", "permit _ login(_); always forbid bo login(_);",
     [("change", "conflict", "forbidden")] * 2),
    ("forbid ?u login(_) if member(?u, a);", "forbid ?u login(_) if is_group(a) and member(?u, a);",
     [("change", "error", "unregulated")]),
    ("pred A(Subject); permit ?u login(_) if A(?u);",
     "closed pred A(Subject); permit ?u login(_) if A(?u);",
     [("loss", "permitted", "unregulated")]),
    ("pred A(Subject); permit ?u login(_) if A(?u);",
     "pred A(Subject); permit ?u login(_) if A(?u); A(bo);",
     [("gain", "unregulated", "permitted"), ("change", "unregulated", "conflict")]),
    ("permit root _;", "permit root _; permit bo append(_);",
     [("gain", "unregulated", "permitted")]),
    ("pred A(Subject); permit ?u login(_) if A(?u); not A(bo);",
     "pred A(Subject); permit ?u login(_) if A(?u);", [("gain", "conflict", "permitted")]),
])
def test_a_small_change_is_seen(tmp_path, old, new, changes):
    report = analyse(tmp_path, "diff", old, new)
    kinds = [(finding["kind"],) for finding in report["differences"]]
    verdicts = pasted_verdicts(tmp_path, report["differences"])
    assert ([a + b for a, b in zip(kinds, verdicts)], report["complete"]) == (changes, True)


def test_a_changed_predicate_is_blamed_on_its_own_statements(tmp_path):
    old = ("closed pred Admin(Subject), Chief(Subject), Other(Subject);\n"
           "permit ?u login(_) if Admin(?u);\nAdmin(?u) if Chief(?u);\n")
    report = analyse(tmp_path, "diff", old + "Chief(ann);", old + "Other(cy);\nChief(bo);")
    assert [[(rule["role"], rule["file"], rule["line"]) for rule in finding["rules"]]
            for finding in report["differences"]] == [
        [("affected", side, 2), ("removed", "1.li", 4), ("added", "2.li", 5)]
        for side in ("2.li", "1.li")]


def test_always_beside_a_permission_as_a_condition(tmp_path):
    law = "always forbid ?u login(_) if member(?u, games);"
    policy = (law + "permit ?u login(sshd) if member(?u, users);"
              "permit ?u login(su) if permitted(?u, login(sshd));")
    assert analyse(tmp_path, "comply", law, policy)["compliant"]


def test_an_action_that_only_one_declares(tmp_path):
    report = analyse(tmp_path, "diff", "permit root _;", "action fly; permit root _;")
    [gain] = report["differences"]
    assert (gain["kind"], gain["example"]["action"]) == ("gain", "fly")


def test_one_row_among_many(tmp_path):
    rule = "closed pred Blocked(Subject); permit ?u login(_) unless Blocked(?u);"
    rows = [f"Blocked(u{n});" for n in range(3000)]
    old = rule + "".join(rows)
    report = analyse(tmp_path, "diff", old, old.replace(rows[777], ""))
    assert [finding["example"]["subject"] for finding in report["differences"]] == ["u777"]
    assert report["complete"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_order_makes_no_difference(tmp_path, case):
    for followed in case.parent.glob("*.base"):
        shutil.copy(followed, tmp_path)
    lines = [line for line in case.read_text().splitlines() if not line.startswith("#")]
    statements = [part + ";" for part in " ".join(lines).split(";") if part.strip()]
    report = analyse(tmp_path, "diff", "\n".join(statements), "\n".join(statements[::-1]))
    assert report["equivalent"]


def test_rules_beyond_the_analysis_do_not_cloud_the_others(tmp_path):
    old = "permit ?u login(_) if member(?u, a) and member(?u, b);" + BEYOND
    assert analyse(tmp_path, "diff", old, old + "permit ?u login(su) if member(?u, b) "
                   "and member(?u, a);")["equivalent"]
    report = analyse(tmp_path, "diff", old, old.replace(" and member(?u, b)", ""))
    assert (len(report["differences"]), report["complete"]) == (1, True)


@pytest.mark.parametrize("old, new", [
    ('permit ?u login(_) if matches(?u, shell(?u));',
     'permit ?u login(_) if matches(shell(?u), ?u);'),
    ("func f(Subject): Subject; action go; permit bo go; permit ?x go if permitted(f(?x), go);",
     "func f(Subject): Subject; action go; permit bo go; permit ?x go if permitted(f(f(?x)), go);"),
])
def test_it_says_when_it_cannot_decide(tmp_path, old, new):
    report = analyse(tmp_path, "diff", old, new)
    assert (report["equivalent"], report["status"]) == (None, 2)
    assert all(", because " in finding["message"] for finding in report["undecided"])
    assert "cannot decide" in lithium("diff", "1.li", "2.li", cwd=tmp_path).stdout


def test_a_variable_inside_rules_that_feed_each_other_is_quantified_once(tmp_path):
    old = """permit ?u login(sshd) if member(?u, ?g) and ?g != users
                 and not permitted(?u, login(sshd)) and gid(?u) = uid(?u);
             forbid ?u login(_) if not permitted(?u, login(sshd))
                 and (not from("10.0.0.0/8") or gid(?u) = uid(?u));
             permit ?u login(_) if member(?u, ?g) and ?g != users
                 and permitted(?u, login(sshd)) and gid(?u) = uid(?u);
             permit ?u login(_) if ?u in [bo, zed];"""
    report = analyse(tmp_path, "diff", old, old + "permit ann login(cron);")
    assert report["status"] == 1


def open_policy(draw):
    def literal():
        return draw.choice(["", "", "not "]) + draw.choice("ABC") + "(?x)"

    def statement():
        body = " and ".join(literal() for _ in range(draw.randint(1, 2)))
        action = draw.choice(["go", "stay"])
        return draw.choice([f"permit ?x {action} if {body};", f"permit ?x {action} if {body};",
                            f"forbid ?x {action} if {body};", f"{literal()} if {body};",
                            "permit ?x go if permitted(?x, stay);"])
    return [statement() for _ in range(draw.randint(1, 3))]


def test_open_predicates_give_each_change_of_verdict_and_no_other(tmp_path):
    """One subject stands for each way to show A, B and C; the evaluator judges them all."""
    subjects = {"s" + "".join(way): way for way in itertools.product("yno", repeat=3)}
    facts = "".join(f"{'not ' * (shown == 'n')}{name}({subject});"
                    for subject, way in subjects.items()
                    for name, shown in zip("ABC", way) if shown != "o")
    requests = "".join(f"{subject} {action}\n" for subject in subjects for action in ("go", "stay"))
    head = "pred A(Subject), B(Subject), C(Subject); action go, stay;"

    def verdicts(statements):
        (tmp_path / "facts.li").write_text(head + "".join(statements) + facts)
        lines = lithium("query", "--batch", "-p", tmp_path / "facts.li", input=requests).stdout
        return [line.split()[0].rstrip(":") for line in lines.splitlines()]

    statuses = Counter()
    for seed in range(SEEDS):
        draw = random.Random(seed)
        old = open_policy(draw)
        new = old[draw.randint(0, 1):] + open_policy(draw)[:1]
        print(old, new)
        report = analyse(tmp_path, "diff", head + "".join(old), head + "".join(new))
        statuses[report["status"]] += 1
        found = {tuple(query["verdict"] for query in finding["example"]["queries"])
                 for finding in report["differences"]}
        changes = {(a, b) for a, b in zip(verdicts(old), verdicts(new)) if a != b}
        # The evaluator drops a rule that needs both A and not A; the analysis may stay unsure.
        is_absurd = re.search(r"if (\S+) and not \1;|if not (\S+) and \2;", "".join(old + new))
        assert found == changes if report["complete"] else is_absurd and found <= changes
    assert statuses[0] > SEEDS / 40 and statuses[1] > SEEDS / 2


def test_differences_in_words(tmp_path):
    (tmp_path / "old.li").write_text("permit root login(_);\n")
    (tmp_path / "new.li").write_text("permit root login(_);\nalways forbid _ login(sshd);\n")
    shown = lithium("diff", "--all", *PRESENT, "old.li", "new.li", cwd=tmp_path, status=1).stdout
    assert ("new.li:2: loss: permitted becomes forbidden\n"
            "  added     new.li:2: always forbid _ login(sshd);\n"
            "  before    old.li:1: permit root login(_);\n"
            "  example   root, by sshd\n"
            "            lithium query -p old.li root 'login(sshd)'\n"
            "            lithium query -p new.li root 'login(sshd)'\n"
            "  accounts  root\n") in shown
    assert shown.startswith("2 differences: 0 gained, 1 lost, 1 other\n")
    lithium("diff", "old.li", "missing.li", cwd=tmp_path, status=2)


def test_the_hospital_of_example_7_1(tmp_path):
    words = "pred Doctor(Subject), Insurer(Subject); action treat, pry, park;\n"
    law = words + "permit ?x treat if Doctor(?x);\nforbid ?x pry if Insurer(?x);\n"
    hospital = words + "permit ?x treat if Doctor(?x); forbid _ pry; permit _ park;"
    assert analyse(tmp_path, "comply", law, hospital)["compliant"]
    report = analyse(tmp_path, "comply", law, hospital.replace("forbid _ pry;", ""))
    assert (report["status"], list(map(lines_of, report["violations"]))) == (1, [(3,)])
    assert pasted_verdicts(tmp_path, report["violations"]) == [("forbidden", "unregulated")]


@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"role"}))
def test_thousands_of_rules_are_compared_within_the_work_limit(tmp_path, shape):
    lines = policy_lines(shape, 2000)
    report = analyse(tmp_path, "diff", "".join(lines), "".join(edited(lines)))
    assert report["complete"]
    assert {finding["example"]["subject"] for finding in report["differences"]} == {"guest"}
    assert len({lines_of(finding)[0] for finding in report["differences"]}) == 20


@pytest.mark.parametrize("kind", LISTS)
def test_a_row_that_leaves_a_long_list_is_a_loss(tmp_path, kind):
    lines = list_lines(kind, 2000)
    report = analyse(tmp_path, "diff", "".join(lines), "".join(lines[:-1]))
    assert report["complete"]
    assert {finding["kind"] for finding in report["differences"]} == {"loss", "change"}
