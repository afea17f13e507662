"""Each flag that states a circumstance, on the command line and after `with`."""
import grp
import os
import pwd
import shlex
import subprocess
import time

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
    ("gid(?u) = 50", "--gid 50", "--gid 51 --uid 50"),
    ("gid(root) = 7", "--gid-of root=7", "--gid 7"),
    ("1000 <= uid(?u) < 2000", "--uid 1000", "--uid 2000"),
    ("today = 2027-01-04", "--at 2027-01-04T23:59:59", "--at 2027-01-05"),
    ("today = 2027-01-04", "--at 2027-01-03T15:00Z --zone Asia/Tokyo",
     "--at 2027-01-03T15:00Z --zone UTC"),
    ('during("Mon 08:00-09:00 Asia/Tokyo")', "--at 2027-01-03T23:30Z --zone UTC",
     "--at 2027-01-04T08:30Z --zone UTC"),
    ('during("08:00-09:00 UTC")', "--at 2027-01-04T17:00 --zone Asia/Tokyo",
     "--at 2027-01-04T08:00 --zone Asia/Tokyo"),
    ("authenticated_by(publickey)", "--authenticated-by password,publickey",
     "--authenticated-by publickey-hostbound,public"),
    ("authenticated_by(keyboard-interactive)", "--authenticated-by keyboard-interactive/pam", ""),
    ("granted(?u, oncall)", "--granted dba,oncall", "--granted dba"),
    ("granted(?u, oncall)", "--granted-by oncall=lee", "--granted-of bob=oncall"),
    ("not granted(?u, _)", "--granted ''", "--granted dba"),
    ("granted(bob, oncall)", "--granted-of bob=oncall", "--granted oncall"),
    ("granted_by(?u, oncall, root)", "--granted oncall", "--granted-by oncall=lee"),
    ("granted_by(?u, a, ?x) and granted_by(?u, a, ?y) and ?x != ?y", "--granted-by a=lee,max",
     "--granted-by a=lee,lee --granted-by b=max"),
    ("granted_by(bob, a, lee)", "--granted-by-of bob=a=lee", "--granted-by a=lee"),
    ("sessions(?u) < 3", "--sessions 2", "--sessions 3"),
    ("sessions(bob) = 1", "--sessions-of bob=1", "--sessions 1"),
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
    ("now < created(?p) + 10m", "--created 2027-01-04T09:00 --at 2027-01-04T09:09:59",
     "--created 2027-01-04T09:00 --at 2027-01-04T09:10"),
    ("created(parent(?p)) = 2027-01-03T15:00Z", "--created /no=2027-01-04 --zone Asia/Tokyo",
     "--created 2027-01-04 --zone Asia/Tokyo"),
    ("exists(?p)", "--created unknown", ""),
    ("created(?p) <= now", "--created 2020-01-01", "--created unknown"),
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
    "--gid x", "--sessions -1", "--sessions-of 2", "--granted 'a, b'", "--granted-by lee",
    "--granted-by-of bob=lee", "--created soon", "--created /a", "--state ''",
    "--authenticated-by ''", "--authenticated-by 'a, b'",
])
def test_a_bad_circumstance_gets_no_verdict(write, flags):
    write("p.li", "permit _ login(_);")
    done = lithium("query", "-p", "p.li", "ann", "login(su)", *shlex.split(flags), status=2)
    assert "error: " in done.stderr
    assert not done.stdout


@pytest.mark.parametrize("condition, action, flags", [
    ("authenticated_by(password)", "login(sshd)", ""),
    ("gid(?u) = 0", "login(sshd)", ""),
    ('created("/no/file") < now', "login(sshd)", ""),
    ("created(?p) < now", 'read("/etc")', "--created unknown"),
    ("created(?p) < now", 'read("/etc")', "--absent /etc"),
    ("granted(?u, banned)", "login(sshd)", "--state /dev/null"),
    ("sessions(?u) > 2", "login(sshd)", "--state /dev/null"),
    ("Hours(?w) and during(?w)", "login(sshd)", """--fact 'Hours("Mon Nowhere/Town")'"""),
])
def test_what_cannot_be_established_lifts_no_refusal(write, condition, action, flags):
    head = "read(?p)" if "?p" in condition else "_"
    write("p.li", f"closed pred Hours(Text); permit _ _; always forbid ?u {head} if {condition};")
    done = lithium("query", "-p", "p.li", "no-account", action, *shlex.split(flags), status=2)
    assert done.stdout.startswith("error")


def test_an_expectation_may_spell_a_circumstance_as_its_condition(write):
    write("p.li", """permit _ login(_) if authenticated_by(publickey);
                     expect permitted ann login(sshd) with authenticated_by publickey;""")
    assert lithium_json("test", "-p", "p.li", status=0)["passed"] == 1


def test_a_file_was_created_when_it_was_born_whatever_its_other_times(write):
    os.utime(path := write("tree/a", ""), (0, 0))
    born = int(subprocess.check_output(["stat", "-c", "%W", path]))
    moment = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(born))
    write("p.li", f"permit _ read(?p) if created(?p) = {moment};"
                  "permit _ create(?p) if created(?p) = now;")
    ask = ["query", "-p", "p.li", "--root", "tree", "ann"]
    lithium(*ask, 'read("/a")', status=0 if born else 1)  # 0: this file system does not record it
    lithium(*ask, 'read("/b")', status=1)
    lithium(*ask, 'create("/b")', status=0)


def test_a_window_from_a_list_may_name_a_zone(write):
    write("hours.csv", "ann, 08:00-09:00 Asia/Tokyo\nbob, 08:00-09:00 Nowhere/Town\n")
    write("team.li", """closed pred Hours(Subject, Text) from "hours.csv";
                        permit ?u login(_) if Hours(?u, ?w) and during(?w);""")
    write("p.li", 'permit ?u ?a if follows("team.li", ?u, ?a);')
    for user, moment, status in ("ann", "23:30", 0), ("ann", "08:30", 1), ("bob", "08:30", 1):
        lithium("query", "-p", "p.li", user, "login(su)", "--at", f"2027-01-04T{moment}Z",
                "--zone", "UTC", status=status)


@pytest.mark.parametrize("zone", ["Nowhere/Town", "europe/paris", "America/Argentina", "CET",
                                  "Europe/../UTC"])
def test_a_rule_that_names_no_real_zone_does_not_load(write, zone):
    write("p.li", f'permit _ login(_) if during("08:00-09:00 {zone}");')
    done = lithium("query", "-p", "p.li", "ann", "login(su)", status=2)
    assert "zone" in done.stderr and not done.stdout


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
