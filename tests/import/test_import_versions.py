"""What versions of the modules read in different ways. The policy follows the installed one."""
import pytest
from import_support import Case, admitted, admitted_by_policy, compare, populate, rules

from tests.stacks.host import MODULES
from tests.support import linux
from tests.support.command import lithium
from tests.support.pam import Login

CLIENTS = ["127.0.0.1", "::1", "127.0.0.2", "8.0.0.1", "10.0.0.1", None]
ONE_LOOPBACK = ["127.0.0.1", "::1", "0:0::1/128", "127.0.0.1/8", "localhost"]
LOGINS = [Login("bob", "sshd", rhost=client, tty="ssh") for client in CLIENTS]


@pytest.fixture
def machine(sandbox):
    populate(sandbox)
    return sandbox


def replace_modules(machine, stand_in, *names):
    """With pam_permit, a module matches every trial, as the latest do."""
    for name in names:
        machine.write(f"modules/{name}", (MODULES / stand_in).read_bytes() if stand_in else b"")
    linux.mount("overlay", MODULES, "overlay", options=f"lowerdir={machine.path}/modules:{MODULES}")


def import_access(machine, text, status):
    return lithium("import", "access", machine.write("access.conf", text), status=status)


def admitted_clients(machine, policy):
    return [client for client, is_admitted
            in zip(CLIENTS, admitted_by_policy(machine, policy, LOGINS)) if is_admitted]


def test_loopback_is_read_as_the_installed_module_does(machine):
    path = machine.path / "access.conf"
    for origins in (*ONE_LOOPBACK, "127.0.0.0/8", "127.0.0.1.", "127.1", "010.0.0.1",
                    "127. EXCEPT ::1", "ALL EXCEPT 127.0.0.1"):
        for text in f"-:bob:{origins}\n", f"+:bob:{origins}\n-:ALL:ALL\n":
            for arguments in [], ["nodns"]:
                line = " ".join([f"account required pam_access.so accessfile={path}", *arguments])
                case = Case([line], ["access", path, *arguments], {path.name: text})
                refuses_one_loopback = (
                    text.startswith("-") and origins in ONE_LOOPBACK
                    or text.startswith("+") and "EXCEPT" in origins)
                assert compare(machine, case, LOGINS)[0] == 0 or refuses_one_loopback


def test_refusing_localhost_refuses_nobody_else(machine):
    for done in (import_access(machine, "-:bob:localhost\n", None),
                 lithium("import", "succeed-if", "rhost != localhost", status=2)):
        assert admitted_clients(machine, done.stdout) == CLIENTS[2:]
        assert "needs DNS" not in done.stderr


def test_refusing_one_loopback_refuses_the_other_with_any_version(machine):
    for text in "-:bob:127.0.0.1\n", "-:bob:::1\n", "+:bob:ALL EXCEPT 127.0.0.1\n-:ALL:ALL\n":
        done = import_access(machine, text, None)
        assert admitted_clients(machine, done.stdout) == CLIENTS[2:]
        assert done.returncode == (2 if "1.7 and later" in done.stderr else 0)
    for both in "127.0.0.1 ::1", "::1 127.0.0.0/8":
        assert import_access(machine, f"-:bob:{both}\n", 0).stderr == ""


@pytest.mark.parametrize("origins, clients", [
    ("127.0.0.1", ["127.0.0.1", "::1"]),
    ("::1/64", ["127.0.0.1", "::1"]),
    ("localhost", ["127.0.0.1", "::1"]),
    ("127.1", ["127.0.0.1", "::1"]),
    ("127.0.0.1/8", ["127.0.0.1", "::1", "127.0.0.2"]),
    ("127.0.0.0/8", ["127.0.0.1", "127.0.0.2"]),
    ("010.0.0.1", ["8.0.0.1"]),
])
def test_a_module_of_1_7_matches_more(machine, origins, clients):
    replace_modules(machine, "pam_permit.so", "pam_access.so")
    policy = import_access(machine, f"+:bob:{origins}\n-:ALL:ALL\n", 0).stdout
    assert admitted_clients(machine, policy) == clients


def test_a_module_that_cannot_be_tried_leaves_a_doubt(machine):
    replace_modules(machine, None, "pam_access.so", "pam_succeed_if.so", "pam_wheel.so")
    done = import_access(machine, "-:bob:127.0.0.1\n", 2)
    assert "could not be tried" in done.stderr
    assert admitted_clients(machine, done.stdout) == CLIENTS[2:]
    policy = import_access(machine, "+:bob:127.0.0.1 localhost 010.0.0.1\n-:ALL:ALL\n", 2).stdout
    assert admitted_clients(machine, policy) == ["127.0.0.1"]
    done = lithium("import", "succeed-if", "ruser notingroup ops", status=2)
    assert rules(done.stdout)[-1] == "always forbid _ login(_);"
    machine.service("su", "auth required pam_wheel.so", "account required pam_permit.so")
    assert "pam_wheel is not imported" in lithium("import", "pam", "/etc/pam.d/su").stderr


def test_a_module_that_disregards_ruser_is_followed_and_named(machine):
    replace_modules(machine, "pam_permit.so", "pam_succeed_if.so")
    done = lithium("import", "succeed-if", "ruser ingroup ops", status=0)
    assert rules(done.stdout)[-1] == "always forbid ?user login(_) unless member(?user, ops);"
    assert "disregards `ruser`" in done.stderr


def test_a_link_local_client_is_never_admitted_more(machine):
    logins = [Login("bob", "sshd", rhost="fe80::1%lo")]
    for text in "+:bob:fe80::/10\n-:ALL:ALL\n", "-:bob:fe80::/64\n":
        done = import_access(machine, text, None)
        line = f"account required pam_access.so accessfile={machine.path}/access.conf"
        [was], [now] = admitted(machine, [line], logins), admitted_by_policy(machine, done.stdout,
                                                                             logins)
        assert now == was or (was and done.returncode)


def test_trying_a_module_leaves_nothing_in_the_log(machine):
    import_access(machine, "-:bob:127.0.0.1 localhost\n", None)
    lithium("import", "succeed-if", "ruser ingroup ops", status=0)
    assert machine.syslog.lines() == []
