"""apply refuses a policy that shuts out root or its caller."""
import re
import shutil

import pytest

CONSOLE = "permit root login(login);"
SSH = {"SSH_CONNECTION": "10.1.2.3 50000 10.0.0.1 22"}


@pytest.fixture
def apply(sandbox):
    """Runs in a PID namespace, so that the way in of whoever runs the tests is out of sight."""
    sandbox.add_user("ann", ["admins"])

    def run(text, *flags, through=(), env=None):
        policy = sandbox.write("new.li", text)
        return sandbox.run("unshare", "--pid", "--fork", "--mount-proc", *through,
                           sandbox.built("lithium"), "apply", policy, *flags, env=env)
    return run


def is_lockout(done):
    assert done.returncode == (1 if "lock-out" in done.stderr else 0), done.stdout + done.stderr
    return done.returncode == 1


@pytest.mark.parametrize("text, refused", [
    (CONSOLE, False),
    ('permit root login(_) if local and terminal("tty*");', False),
    ("permit root login(sshd);", True),
    ("permit _ read(_);", True),
    ("permit _ login(_); always forbid ?u login(_) if uid(?u) = 0;", True),
    ('permit root login(_) unless during("Sun 03:00-03:01");', True),
])
def test_root_keeps_the_console(apply, text, refused):
    assert is_lockout(apply(text)) == refused
    assert not is_lockout(apply(text, "--force"))


def test_what_is_installed_gates_real_logins(sandbox, apply):
    sandbox.service("sshd", f"account required {sandbox.built('pam_lithium.so')}")
    assert not is_lockout(apply(CONSOLE + "permit ann login(sshd);"))
    assert sandbox.login("ann", "sshd").admitted
    assert not is_lockout(apply(CONSOLE))
    assert not sandbox.login("ann", "sshd").admitted


def test_unregulated_may_be_no_refusal(apply):
    assert not is_lockout(apply("forbid ann login(_);", "--unregulated", "ignore"))
    assert is_lockout(apply("forbid root login(_);", "--unregulated", "allow"))


def test_a_login_policy_elsewhere_is_not_replaced_by_one_without_logins(apply):
    assert not is_lockout(apply("permit _ read(_);", "-p", "/etc/site.d"))
    assert not is_lockout(apply(CONSOLE, "-p", "/etc/site.d"))
    assert is_lockout(apply("permit _ read(_);", "-p", "/etc/site.d"))


def test_rolling_back_into_a_lockout_is_refused(sandbox, apply):
    apply("permit ann login(_);", "--force")
    apply(CONSOLE)
    assert is_lockout(sandbox.run("unshare", "--pid", "--fork", "--mount-proc",
                                  sandbox.built("lithium"), "apply", "--rollback"))


@pytest.mark.parametrize("rules, refused", [
    ('permit ann login(sudo); permit ann login(sshd) if from("10.0.0.0/8");', False),
    ('permit ann login(sudo); permit ann login(sshd) if from("11.0.0.0/8");', True),
    ("permit ann login(sudo); permit root login(sshd);", True),
    ("permit ann login(sshd);", True),
])
def test_the_way_in_by_ssh_and_sudo(apply, rules, refused):
    assert is_lockout(apply(CONSOLE + rules, env={**SSH, "SUDO_USER": "ann"})) == refused


def test_ssh_is_seen_though_the_environment_was_cleared(apply):
    through = ["sh", "-c", 'env -i "$@"; exit', "sh"]
    done = apply(CONSOLE, through=through, env=SSH)
    assert is_lockout(done)
    assert "root login(sshd) --from 10.1.2.3" in done.stdout


def test_real_su_is_a_way_in(sandbox, apply):
    sandbox.service("su", *(f"{stack} required pam_permit.so"
                            for stack in ("auth", "account", "session")))
    as_ann = ["setpriv", "--reuid=ann", "--regid=ann", "--init-groups", "sh", "-c",
              f'{shutil.which("su")} root -c "$*"; exit', "sh"]
    rule = "permit root login(su) if invoker({});"
    assert not is_lockout(apply(CONSOLE + rule.format("ann"), through=as_ann))
    assert is_lockout(apply(CONSOLE + rule.format("nobody"), through=as_ann))


@pytest.mark.parametrize("service, refused", [("sudo", True), ("sudo-i", False)])
def test_a_login_shell_under_sudo_came_by_sudo_i(apply, service, refused):
    through = ["env", "SUDO_USER=ann", "bash", "-c", """exec -a -sh sh -c '"$@"; exit' sh "$@" """,
               "bash"]
    assert is_lockout(apply(CONSOLE + f"permit ann login({service});", through=through)) == refused


@pytest.mark.parametrize("method, refused", [("publickey", False), ("password", False),
                                             ("none", True)])
def test_any_way_of_authenticating_keeps_ssh_open(apply, method, refused):
    rule = f'permit root login(sshd) if authenticated_by("{method}");'
    assert is_lockout(apply(CONSOLE + rule, env=SSH)) == refused


def test_a_lockout_comes_first(apply):
    done = apply("permit ann login(_); forbid ann login(sshd);")
    assert done.stdout.startswith("Ways in\nroot login(login) --tty tty1: unregulated")
    assert re.search("refused for 1 lock-out, . conflict", done.stderr)


def test_strict_refuses_for_a_warning(sandbox, apply):
    sandbox.service("login", "account required pam_permit.so")
    text = CONSOLE + "always forbid ann login(sudo);"
    assert "sudo-i" in apply(text, "--dry-run").stderr and not is_lockout(apply(text, "--dry-run"))
    done = apply(text, "--strict")
    assert done.returncode == 1 and re.search(r"refused for . warnings?\.", done.stderr)
    assert apply("permit _ login(_);", "--strict").returncode == 0


def test_accounts_that_lose_the_machines_own_services_are_named(sandbox, apply):
    def losses(text):
        done = apply(CONSOLE + text)
        assert done.returncode == 0
        return dict(re.findall(r"^(cron|root's su|sudo|systemd-user|greeter) +(.*)", done.stdout,
                               re.MULTILINE))

    for name in "backup", "Debian-gdm":
        sandbox.add_user(name)
    sandbox.service("su-l", "account required pam_permit.so")
    assert losses("permit _ login(_);") == {}
    rules = """permit ?u login(cron) unless ?u = backup;
               permit _ login(systemd-user), login(su);
               permit ?u login(su-l) if invoker(root) and ?u != nobody;
               permit ?u login(sudo) unless member(?u, admins);"""
    assert losses(rules) == {"cron": "backup", "root's su": "nobody", "sudo": "ann",
                             "greeter": "Debian-gdm"}
    assert losses(rules + "permit ann login(sshd);") == {}


def test_an_account_without_a_shell_loses_sudo_only_if_sudoers_names_it(sandbox, apply):
    for name in "daemon", "nagios":
        sandbox.add_user(name, shell="/usr/sbin/nologin")
    sandbox.write("/etc/sudoers", "# daemon\nroot ALL=(ALL) ALL\n")
    sandbox.write("/etc/sudoers.d/checks", "nagios ALL=NOPASSWD: /bin/true\n")
    assert re.search("^sudo +ann nagios root$", apply(CONSOLE).stdout, re.MULTILINE)
