"""authenticated_by and ask=, on libpam alone. test_programs.py has them behind sshd."""

import pytest

from tests.support.pam import Code, Login

KEY = {"SSH_AUTH_INFO_0": "publickey ssh-ed25519 AAAA\n"}
PASSWORD = {"SSH_AUTH_INFO_0": "password\n"}
NONE_YET = {"SSH_AUTH_INFO_0": ""}
KEYS_ONLY = "permit _ login(_); always forbid _ login(_) unless authenticated_by(publickey);"


def code(site, stack, env, service="sshd"):
    return site.sandbox.login("ann", service, calls=(stack,), env=env).code


def test_the_first_session_line_knows_every_method(site):
    site.set_policy(KEYS_ONLY)
    site.track("sshd", "su")
    both = {"SSH_AUTH_INFO_0": KEY["SSH_AUTH_INFO_0"] + "keyboard-interactive/pam\n"}
    assert code(site, "session", both) == Code.SUCCESS
    assert site.logged()["authenticated_by"] == "publickey,keyboard-interactive/pam"
    assert code(site, "session", PASSWORD) == Code.PERM_DENIED
    assert code(site, "session", {"SSH_AUTH_INFO_0": "hostbased x,publickey publickey\n"}) == (
        Code.PERM_DENIED)
    site.set_policy("permit _ login(_); always forbid _ login(_) if authenticated_by(password);")
    assert code(site, "session", KEY) == Code.SUCCESS
    for env in ({}, NONE_YET, {"SSH_AUTH_INFO_0": "publickey\n" * 100}):
        assert code(site, "session", env) == Code.SYSTEM_ERR
    assert code(site, "session", KEY, "su") == code(site, "account", KEY, "su") == Code.SYSTEM_ERR


def test_the_account_line_never_takes_a_missing_method_for_one_that_was_not_used(site):
    site.set_policy("permit _ login(_); always forbid _ login(_) if authenticated_by(password);")
    assert code(site, "account", PASSWORD) == Code.PERM_DENIED
    assert site.logged()["authenticated_so_far"] == "password"
    assert code(site, "account", KEY) == code(site, "account", NONE_YET) == Code.SYSTEM_ERR


@pytest.mark.parametrize("lines, defers", [
    ("session required {}", True),
    ("# a comment \\\n\n-auth required pam_permit.so\nsession\trequisite {} quiet track # x", True),
    ("", False),
    ("#session required {}", False),
    ("session optional {}", False),
    ("session sufficient pam_permit.so\nsession required {}", False),
    ("SESSION sufficient pam_permit.so\nsession required {}", False),
    ("@include other\nsession required {}", False),
    ("auth required pam_permit.so \\\nsession required {}", False),
    ("session required {} \\\n permissive", False),
    ("session required {} permissive", False),
    ("session required {} unregulated=allow", False),
    ("session required {} policy=/etc/lithium/other.li", False),
    ("session required {} state=/srv", False),
    ("session required {} ask=x", False),
])
def test_the_account_line_defers_only_to_a_line_that_will_decide(site, sandbox, lines, defers):
    site.set_policy(KEYS_ONLY)
    sandbox.service("sshd", f"account [success=done default=die] {site.module}",
                    lines.format(site.module))
    assert code(site, "account", NONE_YET) == (Code.SUCCESS if defers else Code.SYSTEM_ERR)
    assert site.logged()["outcome"] == ("deferred" if defers else "refused")


def test_a_refusal_that_no_method_could_change_is_not_deferred(site):
    site.set_policy(KEYS_ONLY + "always forbid ann login(_);")
    site.track("sshd")
    assert code(site, "account", NONE_YET) == Code.PERM_DENIED


SKIP = """action skip_code;
permit ?u skip_code if from("10.0.0.0/8");
forbid bo skip_code because "Not for you.";
always forbid ?u skip_code if from("10.9.0.0/16") and member(?u, lost);"""


@pytest.mark.parametrize("stack", ["auth", "account", "session"])
@pytest.mark.parametrize("arguments", ["", "permissive", "rescue=ann,bo,gone", "unregulated=allow",
                                       "unregulated=ignore"])
def test_ask_succeeds_only_on_a_permit(site, sandbox, stack, arguments):
    def codes(*requests):
        outcomes = sandbox.logins(Login(user, rhost=rhost, calls=(stack,))
                                  for user, rhost in requests)
        assert not any(outcome.messages for outcome in outcomes)
        return [outcome.code for outcome in outcomes]

    site.configure(f"ask=skip_code {arguments}", stack)
    site.set_policy(SKIP)
    assert codes(("ann", "10.1.2.3"), ("ann", "192.0.2.1"), ("bo", "192.0.2.1"),
                 ("bo", "10.1.2.3"), ("ann", "10.9.0.1"), ("gone", "10.1.2.3")) == [
        Code.SUCCESS, *[Code.PERM_DENIED] * 3, Code.SYSTEM_ERR, Code.USER_UNKNOWN]
    assert [(line["outcome"], line["ask"]) for line in site.log()[:2]] == [
        ("answered yes", "skip_code"), ("answered no", "skip_code")]
    for policy in ("broken", "permit _ _;", "action skip_code(Text); permit _ _;"):
        site.set_policy(policy)
        assert codes(("ann", "10.1.2.3")) == [Code.SYSTEM_ERR]


def test_the_manuals_recipe_skips_the_second_factor_but_never_the_password(site, sandbox):
    site.set_policy(SKIP)
    sandbox.service("sshd", "auth requisite pam_unix.so nodelay",
                    f"auth [success=1 default=ignore] {site.module} ask=skip_code",
                    "auth required pam_deny.so", "auth required pam_permit.so")
    outcomes = sandbox.logins(
        Login("ann", "sshd", rhost=rhost, answer=answer, calls=("auth",))
        for rhost, answer in (("10.1.2.3", "secret"), ("10.1.2.3", "no"), ("192.0.2.1", "secret")))
    assert [outcome.admitted for outcome in outcomes] == [True, False, False]
    assert sandbox.login("ann", "sshd", rhost="10.1.2.3", answer="secret",
                         calls=("auth", "setcred")).admitted
