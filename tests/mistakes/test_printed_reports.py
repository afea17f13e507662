"""How check, diff and comply print what they find, and what --strict and `# silence:` change."""
import pytest

from tests.support.command import lithium, lithium_json

PERMITS = "".join(f"permit ?u login(_) if uid(?u) = {7000 + n};\n" for n in range(4))
TWO_FORBIDS = PERMITS + ('forbid _ login(sshd) if from("192.0.2.0/24");\n'
                         'forbid ?u login(sshd) if during("Sun") unless ?u = root;\n')
NETWORK = """closed pred Office;
Office if from("{}");
permit ?u login(sshd) if uid(?u) = 7000 and Office;
permit ?u login(_) if uid(?u) = 7001;
always forbid _ login(sshd) unless Office;
"""
COVERED = "permit _ read(_);\n"


@pytest.fixture(autouse=True)
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, text: (tmp_path / name).write_text(text) and name


def headings(text):
    return [line for line in text.splitlines() if line and not line.startswith(" ")]


def test_conflicts_are_grouped_by_the_forbid_under_a_summary(write):
    shown = lithium("check", "-p", write("p.li", TWO_FORBIDS), status=1).stdout
    assert shown.startswith("8 conflicts")
    assert headings(shown)[1:] == [
        "The policy gives every request an exact answer quickly.",
        "p.li:5: 4 conflicts: a permit and a forbid can apply to one request",
        "p.li:6: 4 conflicts: a permit and a forbid can apply to one request"]
    assert len(shown.splitlines()) < 40
    assert shown.count("permit    p.li:") == 8 and shown.count("write `always forbid`") == 2
    assert "line 2 should win, add to the forbid's `unless`: or uid(?u) = 7001" in shown
    assert len(lithium_json("check", "-p", "p.li")["findings"]) == 8
    assert lithium("check", "--all", "-p", "p.li").stdout.count(": conflict: ") == 8


def test_one_edit_is_one_block_with_gains_and_losses_first(write):
    old = write("old.li", NETWORK.format("10.8.0.0/16"))
    new = write("new.li", "# It has moved down.\n" + NETWORK.format("10.9.0.0/16"))
    shown = lithium("diff", old, new, status=1).stdout
    summary, block = headings(shown)
    assert "differences: " in summary and block.startswith("new.li:3: ")
    labels = [line[2:11].strip() for line in shown.splitlines() if line.startswith("  ")]
    assert [label for label in labels if label not in ("", "accounts", "also")] == \
        ["removed", "added", "gain", "loss", "change", "change"]
    assert len(shown.splitlines()) < 25


def test_a_rewritten_rule_is_one_block_and_another_rule_is_another(write):
    old = write("old.li", 'permit ann login(sshd) if from("10.8.0.0/16");\npermit bo read(_);\n')
    new = write("new.li", '\n\npermit ann login(sshd) if from("10.9.0.0/16");\n')
    assert headings(lithium("diff", old, new, status=1).stdout) == [
        "3 differences: 1 gained, 2 lost, 0 other", "new.li:3: 1 gain, 1 loss",
        "old.li:2: loss: permitted becomes unregulated"]


def test_comply_leads_with_its_summary(write):
    shown = lithium("comply", write("rule.li", "always forbid _ read(_);"),
                    write("p.li", "permit ann list(_);"), status=1).stdout
    assert headings(shown) == [
        "1 violation",
        "rule.li:1: violation: the regulation gives forbidden, the policy unregulated"]


def test_like_warnings_are_tallied_after_the_summary(write):
    done = lithium("check", "-p", write("p.li", COVERED * 31), status=0)
    assert done.stdout.startswith("no conflicts, 30 warnings\n")
    assert done.stderr.count("warning: ") == 3
    assert done.stderr.endswith("lithium: 27 more of [covered], at p.li:5, 6, 7, 8, 9 and "
                                "elsewhere; --all shows everything\n")
    assert lithium("check", "--all", "-p", "p.li").stderr.count("warning: ") == 30
    assert len(lithium_json("check", "-p", "p.li")["warnings"]) == 30


@pytest.mark.parametrize("policy, plain, strict", [
    (COVERED, 0, 0), (COVERED * 2, 0, 1), (TWO_FORBIDS, 1, 1), ("permit", 2, 2)])
def test_strict_fails_on_a_warning(write, policy, plain, strict):
    lithium("check", "-p", write("p.li", policy), status=plain)
    lithium("check", "--strict", "-p", "p.li", status=strict)
    lithium("check", "--strict", "--json", "-p", "p.li", status=strict)


@pytest.mark.parametrize("rule, is_silent", [
    ("permit _ read(_);  # silence: covered", True),
    ("# Kept for the audit; silence: expired, covered\n# See the wiki.\npermit _ read(_);", True),
    ("permit _  # silence: covered\n  read(_);", True),
    ("permit _\n  read(_);  # silence: covered", True),
    ("# silence: covered\r\npermit _ read(_);\r\n", True),
    ("permit _ read(_);  # silence: expired", False),
    ("permit _ read(_);  # silence: covered-up", False),
    ("# silence: covered\n\npermit _ read(_);", False),
    ("permit _ read(_);\n# silence: covered", False),
    ("permit _ list(_);  # silence: covered\npermit _ read(_);", False),
    ('permit _ read(_) because "\\" # silence: covered";', False)])
def test_a_comment_on_the_rule_silences_one_code(write, rule, is_silent):
    done = lithium("check", "--strict", "-p", write("p.li", COVERED + rule),
                   status=0 if is_silent else 1)
    assert ("[covered]" not in done.stderr) == is_silent


def test_a_warning_about_no_line_is_silenced_from_any_rule(write):
    rule = "permit ?u login(sshd) if uid(?u) > 999;"
    assert "[system-service]" in lithium("check", "-p", write("p.li", rule)).stderr
    assert "[system-service]" not in lithium(
        "check", "-p", write("p.li", rule + "  # silence: system-service")).stderr
