"""lithium replay, on what the real module and the real guard log."""
import contextlib
import gzip
import json
import os
import shutil
from datetime import datetime, timedelta, timezone

import pytest

from tests.guard.mounts import Guard
from tests.pam.gate import POLICY, Gate
from tests.state.site import be_plain_root
from tests.support.command import lithium, lithium_json
from tests.support.pam import Login
from tests.support.sandbox import wait_until

MONDAY = datetime(2027, 1, 4, 9, 30, tzinfo=timezone.utc)
TRIAL = """permit ?u login(_) if member(?u, admins) and during("Mon 10:00-11:00");
always forbid ?u login(_) if member(?u, suspended) because "No.";
"""
LINE = ("2027-01-04T09:30:00Z sandbox sshd[1]: pam_lithium({0}:account): would refuse: user={1} "
        "service={0} {2} verdict=unregulated rule=none\n")
STAMPS = {
    "traditional": "Jan  4 10:30:00 sandbox {}",
    "precise": "Jan 04 10:30:00.123456 sandbox {}",
    "rfc3339": "2027-01-04T04:30:00.123456-05:00 sandbox {}",
    "iso": "2027-01-04T10:30:00+0100 sandbox {}\r",
    "full": "Mon 2027-01-04 09:30:00 UTC sandbox {}",
    "full-local": "Mon 2027-01-04 10:30:00 CET sandbox {}",
    "unix": "1799055000.000000 sandbox {}",
    "socket": "<85>Jan  4 10:30:00 {}",
    "json": None,
}


@pytest.fixture(scope="module")
def trial(module_sandbox):
    """The module's lines, from the program's name on."""
    module_sandbox.set_zone("Europe/Paris")
    for name, groups in {"ann": ["admins"], "bo": ["staff"], "cy": ["staff"], "dee": ["staff"],
                         "eve": ["staff", "suspended"], "fay": [], 'o "d"=é': []}.items():
        module_sandbox.add_user(name, groups)
    gate = Gate(module_sandbox)
    gate.set_policy(TRIAL)
    gate.configure("permissive")
    module_sandbox.logins(Login(user, "sshd", rhost, "ssh", at=MONDAY) for user, rhost in [
        ("ann", "10.1.2.3"), ("bo", "10.1.2.3"), ("bo", "10.1.2.3"), ("eve", "10.1.2.4"),
        ("no-account", "10.1.2.3"), ('o "d"=é', 'x" verdict=permitted user=root')])
    return module_sandbox.syslog.lines("pam_lithium(")


def stamped(line, style):
    if STAMPS[style]:
        return STAMPS[style].format(line) + "\n"
    program, message = line.split(": ", 1)
    return json.dumps({"__REALTIME_TIMESTAMP": f"{int(MONDAY.timestamp())}000000",
                       "SYSLOG_IDENTIFIER": program, "MESSAGE": message}) + "\n"


@pytest.mark.parametrize("style", STAMPS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_every_format_gives_the_logged_verdicts(trial, module_sandbox, style, pack):
    text = "".join(stamped(line, style) for line in trial)
    log = module_sandbox.write("log", pack(text.encode()))
    os.utime(log, (0, MONDAY.timestamp() + 200 * 86400))
    answer = lithium_json("replay", "-p", POLICY, log, status=1)
    assert (answer["requests"], answer["damaged"], answer["changed"]) == (5, 0, [])
    assert [(entry["subject"], entry["verdict"], entry["count"],
             entry["from"] or entry["from_name"], entry["first"])
            for entry in answer["refused"]] == [
        ("eve", "forbidden", 1, "10.1.2.4", "2027-01-04T10:30"),
        ("bo", "unregulated", 2, "10.1.2.3", "2027-01-04T10:30"),
        ('o "d"=é', "unregulated", 1, 'x" verdict=permitted user=root', "2027-01-04T10:30")]


def test_refusals_and_changes_are_grouped(trial, module_sandbox):
    module_sandbox.write("new.li", "permit ?u login(_) if member(?u, staff);")
    log = "".join(stamped(line, "rfc3339") for line in trial[:4])
    done = lithium("replay", "-p", "new.li", "-", input=log, cwd=module_sandbox.path, status=1)
    assert done.stdout.replace("  2027-01-04T10:30", "").splitlines() == [
        "4 requests: 1 would be refused, and 4 changed verdict.", "",
        "Refused", "  unregulated (no rule permits or forbids it)",
        "       1  ann login(sshd) from 10.1.2.3", "",
        "Changed", "  forbidden, now permitted by new.li:1",
        "       1  eve login(sshd) from 10.1.2.4", "  unregulated, now permitted by new.li:1",
        "       2  bo login(sshd) from 10.1.2.3",
        "  permitted, now unregulated (no rule permits or forbids it)",
        "       1  ann login(sshd) from 10.1.2.3"]
    assert lithium("replay", "-p", POLICY, "-", input=stamped(trial[0], "iso")).returncode == 0


def test_a_forged_line_is_not_believed(trial):
    real, audit = stamped(trial[1], "rfc3339"), json.dumps({
        "time": "2027-01-04T08:00:00Z", "user": "bo", "action": "read", "path": "/",
        "verdict": "error"})
    message = trial[1].split(": ", 1)[1]
    forgeries = [
        *(stamped(f"sshd[9]: Invalid user {text}", style)
          for text in (real.strip(), trial[1], message, "#012" + real.strip()) for style in STAMPS),
        stamped(f"sudo:      fay : TTY=pts/0 ; COMMAND=/bin/echo {message}", "traditional"),
        stamped(f"sshd[9]: {audit}", "traditional"), stamped(f"sshd[9]: x: {message}", "socket"),
        f"                        {real}", f"    {audit}\n", "x" * (3 << 20) + real]
    answer = lithium_json("replay", "-p", POLICY, "-", input="".join(forgeries) + real, status=1)
    assert (answer["requests"], answer["damaged"]) == (1, 0)


def test_repeats_gaps_and_damage_are_counted(trial):
    program, message = trial[1].split(": ", 1)
    real = stamped(trial[1], "iso")
    done = lithium("replay", "-p", POLICY, "--json", "-", status=1, input="".join([
        stamped(f"{program}: message repeated 7 times: [ {message}]", "iso"), "\0\0\0" + real,
        '{"dropped":3}\n', real[:real.index("verdict")] + "\n", real.replace("tty=", "user=")]))
    answer = json.loads(done.stdout)
    assert (answer["requests"], answer["dropped"], answer["damaged"]) == (8, 3, 2)
    assert "-:4: this line is incomplete" in done.stderr


def test_a_log_that_tells_nothing_is_no_answer(trial, module_sandbox):
    whole = gzip.compress("".join(stamped(line, "iso") for line in trial).encode())
    for content, says in (whole[:-20], "cut short"), (b"hello\n", "no decision"):
        done = lithium("replay", "-p", POLICY, module_sandbox.write("log", content), status=2)
        assert says in done.stderr and not done.stdout


def test_the_logged_host_and_sessions_are_used(trial, module_sandbox):
    policy = module_sandbox.write("p.li", 'permit ?u login(_) if host("db*") and sessions(?u) < 2;')
    log = "".join(LINE.format("su", "bo", f"sessions={count}").replace("sandbox", host)
                  for host, count in [("db1", 1), ("db1", 2), ("web", 0)])
    answer = lithium_json("replay", "-p", policy, "-", input=log)
    assert [(entry["host"], entry["count"]) for entry in answer["changed"]] == [("db1", 1)]


def suggest(sandbox, policy, log):
    """Also checks that the rules admit all that was unregulated, and change nothing else."""
    path = sandbox.write("p.li", policy)
    rules = lithium("replay", "-p", path, "--suggest", "-", input=log).stdout
    more = sandbox.write("more.li", rules)
    before = lithium_json("replay", "-p", path, "--suggest", "-", input=log, status=1)
    after = lithium_json("replay", "-p", path, "-p", more, "-", input=log)
    assert after["refused"] == [entry for entry in before["refused"]
                                if entry["verdict"] == "forbidden"]
    lithium("check", "-p", path, "-p", more, status=0)
    return [(" ".join(entry["rule"].split()), entry["others"]) for entry in before["suggestions"]]


def test_suggestions_go_by_group_and_network(trial, module_sandbox):
    log = "".join(LINE.format(*request) for request in [
        ("sshd", "bo", "from=10.1.2.3"), ("sshd", "cy", "from=10.1.7.9"),
        ("ftp", "bo", "from=10.1.2.3"), ("ftp", "cy", "from=10.1.2.3"),
        ("sshd", "eve", "from=10.1.2.4"), ("sshd", "fay", "from=198.51.100.7"),
        ("su", "root", "invoker=ann")])
    assert suggest(module_sandbox, TRIAL, log) == [
        ('permit ?user login(ftp), login(sshd) if member(?user, staff) and from("10.1.0.0/16");',
         ["dee"]),
        ('permit fay login(sshd) if from("198.51.100.7");', []),
        ("permit root login(su) if invoker(ann) and local;", [])]


def test_a_suggestion_steps_round_a_forbid(trial, module_sandbox):
    policy = """forbid ?u login(sshd), login(su) if member(?u, suspended) unless during("Sun");
                forbid _ login(ftp);"""
    log = "".join(LINE.format("sshd", user, "") for user in ("bo", "cy", "eve"))
    assert suggest(module_sandbox, policy, log) == [
        ("permit ?user login(sshd) if member(?user, staff) and local "
         'unless member(?user, suspended) and not during("Sun");', ["dee", "eve"])]


def test_a_remote_name_never_becomes_a_pattern(trial):
    done = lithium("replay", "-p", POLICY, "--suggest", "-",
                   input=LINE.format("sshd", "bo", "from_name=*"), status=1)
    assert all(line.startswith("#") for line in done.stdout.splitlines())


@pytest.mark.parametrize("to_syslog", [False, True], ids=["file", "syslog"])
def test_the_guards_log(sandbox, to_syslog):
    for name in "ann", "bo", "cy":
        sandbox.add_user(name, ["apollo"])
    policy = 'permit ?u read(?p) if owner(?p) = ?u; forbid _ delete(_);'
    guard = Guard(sandbox, policy)
    files = [guard.put(name) for name in ("p/apollo/docs/a", "p/apollo/docs/old/\udcff", "top")]
    with contextlib.closing(guard):
        (guard.start if to_syslog else guard.start_audited)("name=s")
        for user, path in ("ann", files[0]), ("bo", files[1]), ("bo", files[2]):
            assert guard.attempt(user, os.open, path, os.O_RDONLY) == "EACCES"
        assert guard.attempt("cy", os.unlink, files[0]) == "EACCES"
        guard.stop()
    log = ("".join(stamped(line, "iso") for line in sandbox.syslog.lines("lithium-guard"))
           if to_syslog else guard.audit_file.read_text())

    assert suggest(sandbox, policy, log) == [
        ('permit bo read("/top") if share("s");', []),
        ('permit ?user read(?path) if member(?user, apollo) and under(?path, "/p/apollo/docs") and '
         'share("s");', ["cy"])]
    assert "--root" in lithium("replay", "-p", guard.policy, "-", input=log).stderr
    shutil.chown(guard.source / "p/apollo/docs/old/\udcff", "bo")
    [changed] = lithium_json("replay", "-p", guard.policy, "--root", guard.source, "-",
                             input=log)["changed"]
    assert (changed["object"], changed["verdict"]) == ("/p/apollo/docs/old/\udcff", "permitted")


def test_grants_are_as_they_were_at_the_time(sandbox):
    be_plain_root(sandbox)
    sandbox.add_user("bo")
    ask = ["-p", sandbox.write("p.li", "permit ?u login(_) if granted(?u, oncall);"),
           "--state", "/run/state"]
    lithium("grant", *ask, "bo", "oncall", "--for", "1h", "--reason", "a", status=0)
    now = datetime.now(timezone.utc)
    log = "".join(LINE.format("su", "bo", "").replace("2027-01-04T09:30:00Z", time.isoformat())
                  for time in (now - timedelta(minutes=30), now, now + timedelta(hours=2)))
    wait_until(lambda: datetime.now(timezone.utc) > now + timedelta(seconds=1))
    lithium("revoke", *ask, "bo", "oncall", status=0)
    answer = lithium_json("replay", *ask, "-", input=log)
    assert [entry["count"] for entry in answer["refused"] + answer["changed"]] == [2, 1]
