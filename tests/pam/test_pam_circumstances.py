"""Groups, origins and time, as they reach the policy from libpam."""

from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from tests.support.pam import Code, Login

YES, NO, ERROR = Code.SUCCESS, Code.PERM_DENIED, Code.SYSTEM_ERR


def sshd(address, **items):
    return {"service": "sshd", "tty": "ssh", "env": {"SSH_CONNECTION": f"{address} 50000 ::1 22"},
            **items}


@pytest.mark.parametrize("condition, matching, others", [
    ("local", [{}, {"rhost": ""}],
     [{"rhost": "127.0.0.1"}, {"rhost": "tty1"}, {"rhost": "LOCAL"}, sshd("UNKNOWN")]),
    ('from("10.0.0.0/8")',
     [{"rhost": "10.1.2.3"}, {"rhost": "::ffff:10.1.2.3"}, sshd("10.1.2.3", rhost="a.example"),
      sshd("10.1.2.3", rhost="a.example", service="sshd-internal")],
     [{}, {"rhost": "11.0.0.1"}, {"rhost": "10.1.2.3.example"}, {"tty": "10.1.2.3"},
      sshd("10.1.2.3", rhost="11.0.0.1"), sshd("1" * 500, rhost="a.example"),
      sshd("10.1.2.3", service="login", tty="tty1")]),
    ('from("127.0.0.1")', [{"rhost": "127.0.0.1"}], [{"rhost": "localhost"}]),
    ('from("fe80::/10")', [{"rhost": "fe80::1%eth0"}, sshd("fe80::1%eth0", rhost="a.example")],
     [{"rhost": "2001:db8::1"}]),
    ('from("fe80::%eth0/10")', [{"rhost": "FE80::1%eth0"}], [{"rhost": "fe80::1%eth1"}]),
    ('from("*.example.com")', [{"rhost": "A.Example.COM"}, sshd("::1", rhost="a.example.com")],
     [{"rhost": "a.example.com.evil"}, {"rhost": "10.0.0.1"}]),
    ('from("@lab")', [{"rhost": "bench"}], [{"rhost": "desk"}, {}]),
    ('terminal("tty*")', [{"tty": "tty1"}, {"tty": "/dev/tty1"}],
     [{"tty": "pts/1"}, {"rhost": "tty1"}, {}]),
    ("invoker(bo)", [{"ruser": "bo"}], [{"ruser": "ann"}, {"ruser": ""}, {}]),
    ('host("sand*")', [{}], []),
    ("netgroup(ann, lab)", [{}], []),
])
def test_conditions(gate, sandbox, condition, matching, others):
    sandbox.write("/etc/netgroup", "lab (bench,ann,)\n")
    gate.set_policy(f"permit ann login(_) if {condition};")
    gate.configure(services=("login", "sshd", "sshd-internal"))
    outcomes = sandbox.logins(Login("ann", **items) for items in matching + others)
    assert [outcome.code for outcome in outcomes] == [YES] * len(matching) + [NO] * len(others)


def test_a_name_cannot_slip_past_a_forbidden_network(gate, sandbox):
    gate.set_policy('permit _ login(_); always forbid _ login(_) if from("10.0.0.0/8");')
    assert sandbox.login("ann", rhost="a.example").code == ERROR
    assert sandbox.login("ann", **sshd("10.0.0.1", rhost="a.example")).code == NO
    assert sandbox.login("ann", **sshd("11.0.0.1", rhost="a.example")).code == YES


def test_a_session_does_not_believe_an_address_that_the_user_could_have_set(gate, sandbox):
    gate.set_policy('permit _ login(_) if from("10.0.0.0/8");')
    gate.configure(stack="session")
    assert sandbox.login("ann", **sshd("10.0.0.1", rhost="a", calls=("session",))).code == NO
    assert sandbox.login("ann", **sshd("10.0.0.1", rhost="10.0.0.1", calls=("session",))).admitted


def test_an_empty_netgroup_forbids_nobody_and_a_missing_one_is_an_error(gate, sandbox):
    gate.set_policy("permit _ login(_); always forbid ?u login(_) if netgroup(?u, banned);")
    assert sandbox.login("ann").code == ERROR
    sandbox.write("/etc/netgroup", "banned \n")
    assert sandbox.login("ann").code == YES


def test_service_names_arrive_in_lower_case(gate, sandbox):
    gate.set_policy("permit _ login(sshd);")
    assert [sandbox.login("ann", service).code for service in ("SSHD", "login")] == [YES, NO]


def test_primary_groups_and_changes_of_membership(gate, sandbox):
    sandbox.add_user("cy", primary="staff")
    assert [sandbox.login(user).code for user in ("ann", "bo", "cy")] == [YES, NO, YES]
    sandbox.set_groups("ann", [])
    sandbox.set_groups("bo", ["staff"])
    assert [sandbox.login(user).code for user in ("ann", "bo")] == [NO, YES]


def test_any_number_of_groups_and_members(gate, sandbox):
    crowd = ",".join(f"member{number}" for number in range(100000))
    with open("/etc/group", "a") as groups:
        groups.writelines(f"g{number}:x:{100000 + number}:ann,bo\n" for number in range(5000))
        groups.write(f"huge:x:99999:{crowd},bo\n")
    gate.set_policy("permit ?u login(_) if member(?u, g4999);"
                    "always forbid ?u login(_) if member(?u, huge);")
    assert [sandbox.login(user).code for user in ("ann", "bo")] == [YES, NO]


@pytest.mark.parametrize("name", ["ann@corp.example", "CORP\\ann", "ann smith#2", "zoë", "1234"])
def test_directory_style_names(gate, sandbox, name):
    sandbox.add_user(name, ["domain users@corp"])
    quoted = name.replace("\\", "\\\\")
    gate.set_policy('permit ?u login(_) if member(?u, "domain users@corp");'
                    f'always forbid "{quoted}" login(sshd);')
    assert [sandbox.login(name, service).code for service in ("login", "sshd")] == [YES, NO]


@pytest.mark.parametrize("zone, day", [
    ("Europe/Berlin", "2027-03-28"), ("Europe/Berlin", "2027-10-31"),
    ("America/New_York", "2027-03-14"), ("America/New_York", "2047-11-03"),
    ("Australia/Lord_Howe", "2027-04-04"), ("Asia/Kathmandu", "2027-04-04")])
def test_windows_follow_the_machines_clocks_across_a_change(gate, sandbox, zone, day):
    sandbox.set_zone(zone)
    gate.set_policy('permit _ login(_) if during("Sun 01:30-02:30") or during("Sun 08:00-09:00");')
    noon = datetime.fromisoformat(day).replace(hour=12, tzinfo=timezone.utc)
    instants = [noon + timedelta(minutes=15 * step, seconds=early)
                for step in range(-120, 40) for early in (-1, 0)]
    shown = [instant.astimezone(ZoneInfo(zone)).strftime("%w %H:%M") for instant in instants]
    expected = ["0 01:30" <= clock < "0 02:30" or "0 08:00" <= clock < "0 09:00" for clock in shown]
    outcomes = sandbox.logins((Login("ann", at=at) for at in instants), env={"TZ": "Asia/Tokyo"})
    assert [outcome.admitted for outcome in outcomes] == expected
    assert any(expected)


def test_a_change_of_zone_moves_dates_at_the_next_login(gate, sandbox):
    gate.set_policy("permit _ login(_) if now < 2027-04-01;")
    evening = datetime(2027, 3, 31, 20, tzinfo=timezone.utc)
    assert sandbox.login("ann", at=evening).admitted
    sandbox.set_zone("Asia/Tokyo")
    assert sandbox.login("ann", at=evening).code == NO


def test_files_are_the_machines_own(gate, sandbox):
    gate.set_policy('permit ?u login(_) if owner("/etc/passwd") = ?u or ?u = bo;'
                    'always forbid bo login(_) if exists("/etc/maintenance");')
    assert [sandbox.login(user).admitted for user in ("root", "bo", "ann")] == [True, True, False]
    sandbox.write("/etc/maintenance", "")
    assert sandbox.login("bo").code == NO


def test_a_peer_that_sshd_cannot_identify_may_have_any_name(gate, sandbox):
    gate.set_policy('permit _ login(_); always forbid _ login(_) if from("*.bad.example");')
    assert sandbox.login("root", "sshd", rhost="a.example").admitted
    assert sandbox.login("root", "sshd", rhost="UNKNOWN").code == ERROR
