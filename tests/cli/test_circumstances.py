"""Each flag that states a circumstance, on the command line and after `with`."""
import grp
import os
import pwd
import shlex
import subprocess

import pytest

from tests.support.command import LITHIUM, lithium, lithium_json

# A condition, flags under which it holds, and flags under which it does not.
LOGIN_CASES = [
    ('during("Mon 08:00-09:00")', "--at 2027-01-04T08:59:59", "--at 2027-01-04T09:00"),
    ('during("Mon 08:00-09:00")', "--at '2027-01-04 08:00'", "--at 2027-01-04"),
    ('during("Sun 08:00-09:00")', "--at 'sunday 8:30'", "--at 'Sat 08:30'"),
    ('during("08:00-09:00")', "--at 2027-01-03T23:30Z --zone Asia/Tokyo",
     "--at 2027-01-03T23:30Z --zone UTC"),
    ("now < 2027-01-04", "--at 2027-01-03T23:30Z --zone /usr/share/zoneinfo/UTC",
     "--at 2027-01-03T23:30Z --zone Asia/Tokyo"),
    ('from("10.0.0.0/8")', "--from ::ffff:10.1.2.3", "--from 11.0.0.1"),
    ('from("10.0.0.0/8") and from("*.example")', "--from a.example --from 10.0.0.1",
     "--from 10.0.0.1"),
    ("local", "", "--from 127.0.0.1"),
    ('from("@lab")', "--from a.example --from-netgroups x,lab",
     "--from a.example --from-netgroups ''"),
    ('terminal("tty*")', "--tty /dev/tty1", "--tty pts/0"),
    ('host("web-*")', "--host web-1", "--host db-1"),
    ("invoker(bob)", "--invoker bob", "--invoker cy"),
    ("member(?u, a) and member(?u, b)", "--groups a --groups c,b", "--groups a"),
    ('member(?u, "cn=a,dc=b")', r"--groups 'cn=a\,dc=b'", "--groups cn=a,dc=b"),
    (r'member(?u, "CORP\\a b")', r"--groups 'CORP\a b'", "--groups ''"),
    ("not member(?u, never-heard-of)", "--groups ''", "--groups never-heard-of"),
    ("member(?u, ?g) and matches(?g, \"dev-*\")", "--groups a,dev-x", "--groups a"),
    ("invoker(?i) and member(?i, wheel)", "--invoker bob --groups-of bob=wheel",
     "--invoker bob --groups wheel"),
    ("is_group(g)", "--groups ''", "--groups '' --no-group g"),
    ('netgroup(?u, "ops")', "--netgroups ops", "--netgroups-of bob=ops"),
    ('netgroup(bob, "ops")', "--netgroups-of bob=ops", "--netgroups ops"),
    ("uid(?u) >= 1000", "--uid 1000", "--uid 999"),
    ("uid(root) = 7", "--uid-of root=7", "--uid 7"),
    ('shell(?u) = "/bin/zsh"', "--shell /bin/zsh", "--uid 5"),
    ('shell(bob) = "/bin/zsh"', "--shell-of bob=/bin/zsh", "--shell /bin/zsh"),
    ("is_user(?u)", "--uid 5", ""),
    ("is_user(root)", "", "--no-user root"),
    ("Student(?u)", "--fact 'Student(bob)' --fact 'Student(no-account)'", "--fact 'Student(bob)'"),
]
FILE_CASES = [
    ('share("docs")', "--share docs", "--share other"),
    ("owner(?p) = ?u", "--owner no-account", "--owner root"),
    ("owner(parent(?p)) = root", "--owner /no/=root", "--owner root"),
    ("member(?u, group(?p))", "--file-group g --groups g", "--file-group h --groups g"),
    ("group(?p) = never-heard-of", "--file-group /no/file=never-heard-of", "--file-group root"),
    ("exists(?p)", "--exists /no/file", "--exists /no"),
    ('exists("/etc")', "", "--absent /etc"),
]
CASES = ([("login(_)", "login(su)", *case) for case in LOGIN_CASES]
         + [("read(?p)", 'read("/no/file")', *case) for case in FILE_CASES])


def as_settings(flags):
    words = shlex.split(flags)
    settings = [f'{name[2:]} "{value}"'.replace("\\", "\\\\")
                for name, value in zip(words[::2], words[1::2])]
    return " with " + ", ".join(settings) if settings else ""


@pytest.mark.parametrize("head, action, condition, holds, fails", CASES)
def test_circumstance(write, head, action, condition, holds, fails):
    write("p.li", f"""pred Student(Subject); permit ?u {head} if {condition};
                      expect permitted no-account {action}{as_settings(holds)};
                      expect unregulated no-account {action}{as_settings(fails)};""")
    for flags, status in (holds, 0), (fails, 1):
        lithium("query", "-p", "p.li", "no-account", action, *shlex.split(flags), status=status)
    assert lithium_json("test", "-p", "p.li", status=0)["passed"] == 2


@pytest.mark.parametrize("flags", [
    "--at 03/04/2027", "--at 2027-02-30", "--at tomorrow", "--at 'Mon-Fri 09:00'", "--at ''",
    "--at 'Mon 24:00'", "--at 'Mon 09:00 pm'", "--zone Nowhere/Town", "--zone /etc/passwd",
    "--from 10.0.0.256", "--from 10.0.0.0/8", "--from ''", "--from a --from b", "--tty a --tty b",
    "--groups 'a, b'", "--groups-of a", "--uid -1", "--uid 4294967295", "--uid 1x", "--uid ''",
    "--owner /a", "--owner a=b", "--exists a", "--root /no/such/folder", "--fact 'Nope(a)'",
])
def test_a_bad_circumstance_gets_no_verdict(write, flags):
    write("p.li", "permit _ login(_);")
    done = lithium("query", "-p", "p.li", "ann", "login(su)", *shlex.split(flags), status=2)
    assert "error: " in done.stderr
    assert not done.stdout


def test_groups_are_not_silently_dropped_for_a_compound_subject(write):
    write("p.li", "func boss(Subject): Subject; permit ?u login(_) unless member(?u, out);")
    lithium("query", "-p", "p.li", "boss(ann)", "login(su)", "--groups", "out", status=2)


def test_tz_changes_nothing(write):
    write("p.li", "permit _ login(_) if now < 2027-01-04;")
    weeks = {lithium("when", "-p", "p.li", "a", "login(su)", "--at", "2027-01-03T12:00Z",
                     env={"TZ": zone}, status=0).stdout for zone in ("UTC", "Asia/Tokyo")}
    assert len(weeks) == 1


def test_root_is_where_real_files_are(write):
    write("p.li", "permit ?u read(?p) if owner(?p) = ?u and member(?u, group(?p));")
    status = write("tree/a", "").stat()
    me, group = pwd.getpwuid(status.st_uid).pw_name, grp.getgrgid(status.st_gid).gr_name
    ask = ["query", "-p", "p.li", "--root", "tree", "--groups"]
    lithium(*ask, group, me, 'read("/a")', status=0)
    lithium(*ask, "other", me, 'read("/a")', status=1)
    lithium(*ask, group, me, 'read("/b")', status=1)
    lithium(*ask, group, "no-account", 'read("/a")', status=1)


def test_stated_groups_leave_the_group_database_alone(write):
    write("p.li", "permit ?u login(_) if member(?u, root) unless member(?u, daemon);")

    def opens_groups(*flags):
        trace = subprocess.run(["strace", "-e", "trace=%file", LITHIUM, "query", "-p", "p.li",
                                "root", "login(su)", *flags], capture_output=True, timeout=300)
        assert trace.stdout.startswith(b"permitted")
        return b"/etc/group" in trace.stderr
    assert opens_groups()
    assert not opens_groups("--groups", "root")


@pytest.mark.parametrize("value",
                         ["a b", "it's", "$(touch x)`touch x`!", "a\nb\\", "caf\udce9", "-x"])
def test_a_printed_command_can_be_pasted(write, value):
    quoted = "".join(f"\\x{byte:02x}" for byte in os.fsencode(value))
    write("my policy.li", f'''permit ?u login(_) if invoker(?u);
                              expect forbidden "{quoted}" login(su) with invoker "{quoted}";''')
    command = lithium("test", "-p", "my policy.li", status=1).stdout.splitlines()[1]
    pasted = subprocess.run(["bash", "-c", command], capture_output=True, timeout=300,
                            env={"PATH": f"{LITHIUM.parent}:/usr/bin:/bin"})
    assert pasted.stdout.startswith(b"permitted"), command
    assert os.listdir() == ["my policy.li"]
