"""The HTML review, in a real browser that has no network."""
import contextlib
import re

import pytest

from tests.review import large_site
from tests.review.browser import Browser
from tests.review.site import PEOPLE, POLICY, furnish, report, rows
from tests.support.sandbox import Sandbox

HOSTILE = ['<img src=x onerror="document.title=1">', "</script><h1>x", "a&amp;b", "ab\u202ecd"]
ROWS = ".matrix tbody th"


@pytest.fixture(scope="module")
def site(module_sandbox):
    return furnish(module_sandbox)


@pytest.fixture(scope="module")
def browser(module_sandbox):
    with contextlib.closing(Browser(module_sandbox.path / "profile")) as started:
        yield started


@pytest.fixture(scope="module")
def page(site, module_sandbox):
    old = module_sandbox.write("old.li", POLICY.replace("Ends(emil,", "Ends(ben,"))
    text = report(site, "html", "--since", old, "--root", site.parent / "tree")
    return module_sandbox.write("review.html", text)


def test_it_asks_for_nothing_and_raises_no_error(browser, page):
    browser.open(page)
    assert [sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")
            if not sent["request"]["url"].startswith("data:")] == [page.as_uri()]
    assert browser.seen("Runtime.exceptionThrown") == browser.seen("Log.entryAdded") == []
    assert browser.visible(".figures a") == [
        "7 accounts can use ssh", "2 have standing root access", "1 has a right that ends soon",
        "0 grants are live", "1 rule reaches nobody", "2 accounts have changed"]


def test_each_cell_agrees_with_the_rows_and_leads_to_its_rule(browser, page, site):
    browser.open(page)
    cells = browser.value("""
        [...document.querySelectorAll('.matrix tbody td:not(.extras) a')].map(a => [
        a.closest('tr').cells[0].textContent.trim(),
        a.closest('table').rows[0].cells[a.parentElement.cellIndex].textContent, a.textContent,
        document.querySelector(a.hash + ' h3').textContent])""")
    assert {(account, service) for account, services, *_ in cells
            for service in services.replace("any other", "*").split(", ")} >= {
        (row["account"], row["object"]) for row in rows(site) if row["action"] == "login"
        and row["object"] != "ftp"}
    assert [cell[1:] for cell in cells if cell[0] == "ben"] == [
        ["sshd", "◐", "Members of staff may log in by sshd from 10.0.0.0/8 on Monday to Friday "
                      "between 08:00 and 18:00. site.li:4"],
        ["sudo", "◇", "Members of staff may log in by sshd or sudo while granted oncall. "
                      "site.li:6"],
        ["cron, systemd-user", "●", "Anyone may log in by cron or systemd-user. site.li:1"]]
    assert not [cell for cell in cells if cell[0] == "gus"]
    assert browser.value("[...document.querySelectorAll('a')].every("
                         "a => document.querySelector(a.getAttribute('href')))")


def test_the_week_is_drawn_where_the_hours_are(browser, page):
    browser.open(page)
    assert browser.value("""[...document.querySelectorAll('.open')].map(bars =>
        [[0, 7.75], [0, 8.25], [4, 17.75], [4, 18.25], [5, 3], [6, 3]].map(([day, hour]) =>
            +bars.isPointInFill(new DOMPoint(30 + 12 * hour, 17 + 14 * day))).join(''))""") == [
                "011000", "000011"]


def test_search_narrows_the_page_and_a_link_widens_it_again(browser, page):
    browser.open(page)
    browser.search("Farah")
    assert browser.visible(ROWS) == browser.visible(".people tbody th") == ["farah"]
    assert browser.visible("article .place") == ["site.li:1", "site.li:5"]
    browser.value("document.querySelector('a[href=\"#root\"]').click()")
    assert set(PEOPLE) < set(browser.visible(ROWS))


@pytest.mark.parametrize("media, width", [("screen", 1200), ("screen", 400), ("print", 700)])
def test_it_is_whole_without_its_script(browser, page, media, width):
    browser.open(page, scripts=False, media=media, width=width)
    assert set(PEOPLE) < set(browser.visible(ROWS))
    assert len(browser.visible("article")) == len(re.findall("permit|forbid", POLICY))
    assert browser.visible("input") == []
    assert browser.value("document.documentElement.scrollWidth <= innerWidth")
    assert media != "print" or browser.value(
        "[...document.querySelectorAll('.chunk')].every(e => e.scrollWidth <= e.clientWidth)")


def test_names_stay_text(browser, module_sandbox):
    with Sandbox() as sandbox:
        for name in HOSTILE:
            sandbox.add_user(name, primary="all")
        policy = sandbox.write("<b>.li", r'''
            permit _ read("/<i>"); permit _ login("<i>") if during("Mon") and terminal("\"><i>");
            forbid root login(_) because "<i>";''')
        text = report(policy, "html", "--host", "</title><i>")
    browser.open(module_sandbox.write("hostile.html", text))
    assert browser.value("document.querySelectorAll('img, i, h1 ~ h1, td h1, th h1').length") == 0
    assert browser.value("document.title") == "Access review of </title><i>"
    assert set(browser.visible(ROWS)) == {*HOSTILE[:3], r"ab\xe2\x80\xaecd", "root", "nobody"}


def test_a_large_site_gives_a_page_of_modest_size(browser, module_sandbox):
    with Sandbox() as sandbox:
        text = report(large_site.furnish(sandbox), "html")
    browser.open(module_sandbox.write("large.html", text))
    assert browser.value("document.querySelectorAll('*').length") < 60 * large_site.ACCOUNTS
    browser.search("u4999")
    assert browser.visible(ROWS) == ["u4999"]
    assert 2 < len(browser.visible("article")) < 30
