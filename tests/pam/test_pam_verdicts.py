"""Arguments, return codes, stacks, messages and the log."""

import os
import syslog

import pytest

from tests.pam.gate import POLICY
from tests.support.pam import SILENT, Code, Login

EVERY_VERDICT = """\
permit permitted-user login(_);
forbid forbidden-user login(_) because "Ask the help desk: 100%s.";
permit conflict-user login(_);
forbid conflict-user login(_) because "Both.";
permit error-user login(_);
always forbid error-user login(_) if member(error-user, no-such-group) because "Never shown.";
"""
VERDICTS = ("permitted", "forbidden", "unregulated", "conflict", "error")
USERS = [f"{verdict}-user" for verdict in VERDICTS]
YES, NO, IGNORE = Code.SUCCESS, Code.PERM_DENIED, Code.IGNORE
ERROR, UNKNOWN = Code.SYSTEM_ERR, Code.USER_UNKNOWN


@pytest.fixture
def verdicts(gate, sandbox):
    gate.set_policy(EVERY_VERDICT)
    for user in USERS:
        sandbox.add_user(user)
    return lambda **items: sandbox.logins(Login(user, **items) for user in [*USERS, "stranger"])


@pytest.mark.parametrize("stack", ["account", "session", "auth"])
@pytest.mark.parametrize("arguments, codes", [
    ("", [YES, NO, NO, NO, ERROR, UNKNOWN]),
    ("unregulated=deny quiet debug cache=none", [YES, NO, NO, NO, ERROR, UNKNOWN]),
    ("unregulated=ignore", [YES, NO, IGNORE, NO, ERROR, UNKNOWN]),
    ("unregulated=allow", [YES, NO, YES, NO, ERROR, UNKNOWN]),
    ("permissive", [IGNORE] * 6),
    (f"rescue={','.join(USERS)},stranger", [YES, NO, NO, NO, YES, UNKNOWN]),
    ("rescue=error,error-user2,,user", [YES, NO, NO, NO, ERROR, UNKNOWN]),
    ("rescue=error-user rescue=root", [YES, NO, NO, NO, YES, UNKNOWN]),
])
def test_return_codes(gate, verdicts, stack, arguments, codes):
    gate.configure(arguments, stack)
    if stack == "auth":
        codes = [IGNORE if code == YES else code for code in codes]
    assert [outcome.code for outcome in verdicts(calls=(stack,))] == codes


@pytest.mark.parametrize("argument", [
    "permisive", "permissive=no", "policy", "policy=", "policy=site.li", "cache=here", "cache=",
    "unregulated=permit", "rescue=", "DEBUG", "policy=/a " * 65])
def test_a_bad_argument_fails_everyone(gate, sandbox, argument):
    gate.configure(f"rescue=ann {argument}")
    assert sandbox.login("ann").code == Code.SERVICE_ERR
    assert sandbox.syslog.entries("pam_lithium")[0].priority == syslog.LOG_ERR
    assert gate.logged()["argument"] == argument.split()[0]


def test_it_never_stands_in_for_a_password(gate, sandbox):
    sandbox.service("login", f"auth sufficient {gate.module}", "auth required pam_unix.so nodelay")
    assert not sandbox.login("ann", calls=("auth",), answer="guess").admitted
    assert sandbox.login("ann", calls=("auth", "setcred"), answer="secret").admitted


def test_a_session_closes_and_a_password_stack_is_not_served(gate, sandbox):
    sandbox.service("login", f"session required {gate.module}", f"password required {gate.module}")
    assert sandbox.login("ann", calls=("session", "close_session")).admitted
    assert len(gate.log()) == 1
    assert sandbox.login("ann", calls=("password",)).code == Code.MODULE_UNKNOWN


def test_several_policies_are_merged(gate, sandbox):
    extra = sandbox.write("a b/extra.li", "permit bo login(_); always forbid ann login(sshd);")
    gate.configure(f"policy={POLICY.parent} [policy={extra}]")
    logins = [Login("ann"), Login("bo"), Login("ann", "sshd")]
    assert [outcome.code for outcome in sandbox.logins(logins)] == [YES, YES, NO]
    assert gate.log()[2]["rule"] == f"{extra}:1"


def test_because_is_shown_unless_silent_or_permissive(gate, verdicts):
    assert [outcome.messages for outcome in verdicts()] == [
        [], ["Ask the help desk: 100%s."], [], ["Both."], [], []]
    assert not any(outcome.messages for outcome in verdicts(flags=SILENT))
    gate.configure("permissive")
    assert not any(outcome.messages for outcome in verdicts())


def test_each_decision_is_one_line_with_its_rule(gate, verdicts, sandbox):
    verdicts(flags=SILENT)
    assert [entry.priority for entry in sandbox.syslog.entries("pam_lithium")] == [
        syslog.LOG_INFO, *[syslog.LOG_NOTICE] * 3, syslog.LOG_ERR, syslog.LOG_NOTICE]
    *known, stranger = gate.log()
    assert [(line["outcome"], line["user"], line["verdict"], line["rule"]) for line in known] == [
        ("admitted", "permitted-user", "permitted", f"{POLICY}:1"),
        ("refused", "forbidden-user", "forbidden", f"{POLICY}:2"),
        ("refused", "unregulated-user", "unregulated", "none"),
        ("refused", "conflict-user", "conflict", f"{POLICY}:4"),
        ("refused", "error-user", "error", f"{POLICY}:6")]
    assert known[3]["permit"] == f"{POLICY}:3"
    assert "no-such-group" in known[4]["problem"]
    assert stranger == {"outcome": "refused", "service": "login", "problem": "no such account"}


@pytest.mark.parametrize("arguments, outcomes", [
    ("quiet", ["refused"] * 5),
    ("quiet permissive", ["would refuse"] * 5),
    ("unregulated=ignore rescue=error-user",
     ["admitted", "refused", "abstained", "refused", "rescued", "refused"]),
    ("debug", ["debug", "admitted", *["debug", "refused"] * 4, "refused"]),
])
def test_what_is_logged(gate, verdicts, arguments, outcomes):
    gate.configure(arguments)
    verdicts()
    assert [line["outcome"] for line in gate.log()] == outcomes


def test_text_from_the_user_cannot_forge_a_line_or_a_field(gate, sandbox):
    sandbox.login("bo", rhost='x" verdict=permitted\nadmitted: %n\\', tty="\x1b[2J\udcff",
                  ruser="r" * 100000)
    line = gate.logged()
    assert line["from_name"] == r"x\x22 verdict=permitted\x0aadmitted: %n\x5c"
    assert line["tty"] == r"\x1b[2J\xff"
    assert line["invoker"] == "r" * 512 + "..."
    assert (line["verdict"], line["rule"]) == ("unregulated", "none")


def test_a_password_typed_as_the_name_is_not_logged(gate, sandbox):
    gate.configure("debug", "auth")
    assert sandbox.login(None, calls=("auth",), answer="hunter2").code == UNKNOWN
    assert sandbox.login(None, calls=("auth",)).code == UNKNOWN
    assert sandbox.login("", calls=("auth",)).code == UNKNOWN
    assert not sandbox.syslog.lines("hunter2")
    assert len(sandbox.syslog.lines("no such account")) == 3


@pytest.mark.parametrize("damage, problem", [
    (lambda: POLICY.write_text("\npermit ann login(_) if;\npermit;"), f"{POLICY}:2:"),
    (lambda: POLICY.write_text("# nothing"), "statement"),
    (POLICY.unlink, str(POLICY.parent)),
    (lambda: POLICY.parent.rename("/etc/lithium/gone"), "No such file"),
    (lambda: os.mkfifo(POLICY.with_name("fifo.li")), "FIFO"),
    (lambda: POLICY.with_name("dangling.li").symlink_to("nowhere"), "dangling.li"),
])
def test_a_policy_that_does_not_load_admits_only_the_rescued(gate, sandbox, damage, problem):
    gate.configure("rescue=root unregulated=allow")
    assert sandbox.login("ann").admitted
    gate.log()
    damage()
    assert [sandbox.login(user).code for user in ("ann", "root")] == [ERROR, YES]
    refused, rescued = gate.log()
    assert problem in refused["problem"]
    assert (rescued["outcome"], rescued["user"]) == ("rescued", "root")


def test_rescue_works_without_the_name_service(gate, sandbox):
    gate.configure("rescue=root")
    os.unlink("/etc/passwd")
    outcomes = sandbox.logins([Login("ann"), Login("root")])
    assert [outcome.code for outcome in outcomes] == [ERROR, YES]
    assert [line.get("user") for line in gate.log()] == [None, "root"]
