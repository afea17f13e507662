"""A list with a title, a header and its own dates, through the commands that read a policy."""
import pytest

from tests.support.command import lithium, lithium_json

EXPORT = "Contractors 2099,,\nName,End date,Login\nTom Baker,03/04/2099,tom\n"
DECLARATION = ('closed pred Until(Subject, Time) from "hr.csv"\n'
               '    columns ("login", "end date") dates day-first;\n')
RULE = "permit ?u login(sshd) if Until(?u, ?end) and today <= ?end;  # silence: unknown-name\n"
QUIET = "# silence: unknown-name, system-service\n"


@pytest.fixture(autouse=True)
def site(write):
    write("hr.csv", EXPORT)
    write("site.li", QUIET + DECLARATION + RULE)


def warnings(*words, status=0):
    return [(each["code"], each["file"], each["line"]) for each in
            lithium_json("check", "-p", "site.li", *words, status=status)["warnings"]]


def test_check_names_what_was_skipped_and_fails_only_if_strict():
    assert "hr.csv:1:1: warning: skipped this title: Contractors 2099,, [skipped-row]" in \
        lithium("check", "-p", "site.li", status=0).stderr
    assert warnings() == warnings("--strict", status=1) == [("skipped-row", "hr.csv", 1)]
    assert not lithium("query", "-p", "site.li", "tom", "login(sshd)", status=0).stderr


def test_a_comment_on_the_declaration_silences_the_warnings_of_its_list(write):
    write("hr.csv", "Contractors\n,Login,End date\n,tom,31/03/2099\n")
    plain = QUIET + 'closed pred Until(Subject, Time) from "hr.csv";\n' + RULE
    write("site.li", plain)
    assert warnings() == [("skipped-row", "hr.csv", 1), ("skipped-row", "hr.csv", 2),
                          ("skipped-column", "hr.csv", 3), ("date-order", "hr.csv", 3)]
    write("site.li", "# silence: skipped-row, skipped-column, date-order\n" + plain)
    assert warnings("--strict") == []


def test_an_address_of_several_lines_is_passed_over_and_check_says_if_it_could_be_a_row(write):
    write("hr.csv", 'Login,End date,Home\r\nann,1/1/2099,"Flat 2, High St\nLeeds, UK"\r\n'
                    "tom,03/04/2099,\r\n")
    assert warnings() == [("hidden-row", "hr.csv", 3)]
    assert "stated at hr.csv:4" in \
        lithium("explain", "-p", "site.li", "tom", "login(sshd)", status=0).stdout
    write("site.li", "# silence: hidden-row\n" + QUIET + DECLARATION + RULE)
    assert warnings("--strict") == []


@pytest.mark.parametrize("date, codes", [("3 Apr 2099", ["bare-date"]), ("3/4/2099", ["bare-date"]),
                                         ("3 Apr 2099 6:00 PM", [])])
def test_a_date_is_bare_however_it_is_spelt(write, date, codes):
    write("hr.csv", f"Login,End date\ntom,{date}\n")
    write("site.li", QUIET + DECLARATION + RULE.replace("today", "now"))
    assert [code for code, _, _ in warnings()] == codes


def test_a_proof_cites_the_row_as_a_fact():
    assert "Until(tom, 2099-04-03), stated at hr.csv:3" in \
        lithium("explain", "-p", "site.li", "tom", "login(sshd)", status=0).stdout


def test_its_description_imports_as_the_same_policy(write):
    write("site.txt", lithium("describe", "-p", "site.li", status=0).stdout)
    write("again.li", lithium("import", "english", "site.txt", status=0).stdout)
    lithium("diff", "site.li", "again.li", status=0)


def test_diff_sees_a_change_in_the_order_of_dates(write):
    write("new.li", DECLARATION.replace("day-first", "month-first") + RULE)
    assert "tom" in lithium("diff", "site.li", "new.li", status=1).stdout


def test_apply_installs_an_export_that_is_read_twice_and_keeps_it_if_the_next_is_broken(write):
    write("hr.csv", "Owner,Deputy\nann,bo\n")
    write("site.li", "permit ?u read(_) if May(?u);" + "".join(
        f'closed pred May(Subject) from "hr.csv" columns ("{each}");'
        for each in ("Owner", "Deputy")))
    lithium("apply", "-p", "etc/policy.d", "site.li", status=0)
    write("hr.csv", "Owner,Stand-in\nann,cy\n")
    assert 'no column is headed "Deputy"' in \
        lithium("apply", "-p", "etc/policy.d", "site.li", status=2).stderr
    for user in ("ann", "bo"):
        lithium("query", "-p", "etc/policy.d", user, 'read("/a")', status=0)
