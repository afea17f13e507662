"""However a file was saved, it gives the same verdicts or an error with its cause and line."""
import codecs
import csv
import io
import unicodedata

import pytest

from tests.support.command import lithium

FILES = {
    "site.li": """\
# Règles
closed pred Blocked(Subject) from "blocked.txt";
closed pred Until(Subject, Service, Time) from "until.csv";
permit _ login(_) if during("Mon-Fri 08:00-18:00");
always forbid ?user login(_) if Blocked(?user);
always forbid ?user login(?service) if Until(?user, ?service, ?end) and ?end < now;
always forbid zoë login(_);
""",
    "blocked.txt": "mallory\n# Déjà parti\njosé\njohn smith\no'brien\n",
    "until.csv": "trudy,sshd,2027-01-01\n# Intérim\nann,sshd,2028-01-01\nrenée,sshd,2027-01-03\n",
}
FORBIDDEN = ["zoë", "mallory", "josé", "john smith", "o'brien", "trudy", "renée"]
PERMITTED = ["ann", "john", "jose"]


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def replace(old, new):
    return lambda text: text.replace(old, new)


SAME = {
    "plain": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "two files joined": lambda text: "\ufeff" + text.replace("\n", "\n\ufeff", 2),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2),
    "Notepad's Unicode": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16LE without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16BE without a mark": lambda text: text.encode("utf-16-be"),
    "no final newline": str.rstrip,
    "stray spaces": each_line(lambda line: f"  {line} \t"),
    "blank rows": each_line(lambda line: f"\n \t\n{line}\n"),
    "comments after rows": each_line(lambda line: f'{line} # a "note", too'),
    "comment in Windows-1252": lambda text: "# café “x”\n".encode("cp1252") + text.encode(),
    "comment in Shift JIS": lambda text: "# 一覧表\n".encode("shift_jis") + text.encode(),
}


def as_csv(**dialect):
    def save(text):
        out = io.StringIO()
        csv.writer(out, **dialect).writerows(
            line.split(",") for line in text.splitlines() if not line.startswith("#"))
        return out.getvalue()
    return save


SAME_TABLE = {
    "semicolons": as_csv(delimiter=";"),
    "tabs": as_csv(delimiter="\t"),
    "quotes": as_csv(quoting=csv.QUOTE_ALL),
    "quotes and semicolons": as_csv(delimiter=";", quoting=csv.QUOTE_ALL),
    "Excel's Unicode text": lambda text: as_csv(delimiter="\t")(text).encode("utf-16"),
    "Excel's separator line": lambda text: "sep=;\r\n" + as_csv(delimiter=";")(text),
    "empty rows and columns": lambda text: ",,,\n" + text.replace("\n", ",,\n") + ",,,\n",
    "spaces after commas": lambda text: text.replace(",", ", "),
}


@pytest.fixture
def ask(write):
    def ask_with(name, change):
        for file, text in FILES.items():
            write(file, change(text) if file == name else text)
        requests = "".join(f'"{user}" login(sshd)\n' for user in FORBIDDEN + PERMITTED)
        return lithium("query", "-p", "site.li", "--zone", "UTC", "--at", "2027-01-04T08:00",
                       "--groups", "", "--batch", input=requests)
    return ask_with


def assert_usual_verdicts(done):
    assert [line.split()[0] for line in done.stdout.splitlines()] == \
        ["forbidden"] * len(FORBIDDEN) + ["permitted"] * len(PERMITTED), done.stderr


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("way", SAME)
def test_a_file_means_the_same_however_it_is_saved(ask, way, name):
    assert_usual_verdicts(ask(name, SAME[way]))


@pytest.mark.parametrize("name", ["blocked.txt", "until.csv"])
@pytest.mark.parametrize("way", SAME_TABLE)
def test_a_table_means_the_same_in_each_dialect(ask, way, name):
    assert_usual_verdicts(ask(name, SAME_TABLE[way]))


@pytest.mark.parametrize("change", [
    lambda text: "Who,Where,When\n" + text,
    lambda text: "Contractors 2027,,\n" + text,
    lambda text: "Spring 2027\n\nLogin,Service,End date\n" + text,
    each_line(lambda line: line if line[0] == "#" else "," + line.replace(",", ",,")),
    replace("2027-01-03", "3 Jan 2027"),
    replace("2027-01-03", '"January 3, 2027"'),
    replace("-", "/"),
])
def test_a_table_means_the_same_as_a_spreadsheet_lays_it_out(ask, change):
    assert_usual_verdicts(ask("until.csv", change))


@pytest.mark.parametrize("window", ["monday-FRIDAY 8:00-18:00", "Mo-Fr 8:00-9:00", "MON,Tues"])
def test_days_and_hours_are_read_as_people_write_them(ask, window):
    assert_usual_verdicts(ask("site.li", lambda text: text.replace("Mon-Fri 08:00-18:00", window)))


def encode(encoding):
    return lambda text: text.encode(encoding)


@pytest.mark.parametrize("name, change, line, cause", [
    ("site.li", encode("cp1252"), 7, "legacy code page"),
    ("blocked.txt", encode("cp1252"), 3, "legacy code page"),
    ("until.csv", encode("mac-roman"), 4, "legacy code page"),
    ("blocked.txt", encode("utf-32"), 1, "UTF-32"),
    ("blocked.txt", lambda text: text.encode().decode("latin-1"), 3, "garbled"),
    ("blocked.txt", lambda text: unicodedata.normalize("NFD", text), 3, "NFD"),
    ("blocked.txt", lambda text: text.encode("utf-16") + b"eve\n", 6, "another encoding"),
    ("blocked.txt", lambda text: text.encode() + "eve\r\n".encode("utf-16-le"), 6, "mixes UTF-16"),
    ("site.li", replace("zoë", "“zoë”"), 7, "curly quote"),
    ("blocked.txt", replace("'", "’"), 5, "curly quote"),
    ("site.li", replace("permit ", "permit\xa0"), 4, "non-breaking space"),
    ("site.li", replace("Fri ", "Fri\xa0"), 4, "non-breaking space"),
    ("blocked.txt", replace("mallory", "mallory\xa0"), 1, "non-breaking space"),
    ("until.csv", replace("ann,", "ann\u200b,"), 3, "invisible"),
    ("blocked.txt", lambda text: "Username\n" + text, 1, "header"),
    ("blocked.txt", lambda text: "Blocked users, March\n\n" + text, 1, "header"),
    ("until.csv", lambda text: "Wer,Wo,Wann\n" + text, 1, "header"),
    ("until.csv", lambda text: "Joan Spring,,\n" + text, 1, "title"),
    ("blocked.txt", replace("josé\n", "josé, eve\n"), 3, "2 values"),
    ("until.csv", replace("2027-01-03", "03/01/2027"), 4, "day and month"),
    ("site.li", replace("< now", "< 03/04/2027"), 6, "the day or the month"),
])
def test_what_is_ambiguous_is_refused_with_its_cause_and_line(ask, name, change, line, cause):
    done = ask(name, change)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"{name}:{line}:") and cause in done.stderr, done.stderr


@pytest.mark.parametrize("leftover", ["a.li~", "a.li.bak", "#a.li#", ".#a.li", ".a.li.swp",
                                      "a.li.dpkg-old", "a.li.rpmsave"])
def test_leftovers_in_a_policy_directory_are_not_read(write, leftover):
    write("policy.d/a.li", "permit root login(_);")
    write(f"policy.d/{leftover}", "permit _ login(_);")
    done = lithium("query", "-p", "policy.d", "mallory", "login(sshd)", status=1)
    assert done.stdout.split()[0] == "unregulated"


@pytest.mark.parametrize("pattern, verdict", [("/**/*.key", "forbidden"), ("**.key", "forbidden"),
                                              ("/b/*", "permitted"), ("*.key", "error"),
                                              ("/a/*/", "error")])
def test_a_listed_pattern_that_no_path_can_match_lets_nobody_in(write, pattern, verdict):
    write("secrets.txt", pattern)
    write("site.li", 'closed pred Secret(Text) from "secrets.txt"; permit _ read(_);'
                     "always forbid _ read(?path) if Secret(?glob) and matches(?path, ?glob);")
    done = lithium("query", "-p", "site.li", "ann", 'read("/a/x.key")')
    assert done.stdout.split()[0] == verdict
