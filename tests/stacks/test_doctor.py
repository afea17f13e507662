"""What doctor finds, case by case."""

import os
from pathlib import Path

import pytest

from tests.pam.services import add_services, allow_sudo
from tests.stacks.host import GATE, PERMIT, POLICY, Host, stacks
from tests.support.pam import Code
from tests.support.paths import REPOSITORY

UNIX = ["account [success=1 new_authtok_reqd=done default=ignore] pam_unix.so",
        "account requisite pam_deny.so", PERMIT]
SESSION = "session required pam_lithium.so"
ASK = "pam_lithium.so ask=skip"


def codes(host, *words):
    report = host.doctor(*words)
    return [finding["code"] for finding in report["findings"]]


@pytest.mark.parametrize("lines, line, words", [
    ([*UNIX, GATE], 1, "a password has expired"),
    (["account sufficient pam_localuser.so", GATE], 1, "pam_localuser.so succeeds"),
    (["account [auth_err=1 default=ignore] pam_succeed_if.so uid = 0", GATE, PERMIT], 1,
     "returns auth_err"),
    (["account [success=ok default=bad] pam_sss.so", GATE], 1, "hides a later refusal"),
    ([PERMIT, "account optional pam_lithium.so"], 2, "perm_denied pass"),
    ([PERMIT, "account [success=ok perm_denied=die default=ignore] pam_lithium.so"], 2,
     "system_err pass"),
    ([GATE, "account [default=reset] pam_permit.so", PERMIT], 2, "`reset`"),
    (["auth required pam_lithium.so", PERMIT], 1, "`auth`"),
    ([f"account sufficient {ASK}", GATE], 1, "pam_lithium.so succeeds"),
    ([f"account sufficient pam_lithium.so policy={POLICY}", GATE], 1, "perm_denied pass"),
])
def test_a_bypass_is_named_with_its_line_and_a_cure(host, sandbox, lines, line, words):
    sandbox.write(POLICY, "action skip; permit root login(_);")
    sandbox.service("sshd", *lines)
    report = host.doctor(status=1)
    assert {"name": "sshd", "status": "bypassable"} in report["services"]
    [finding] = report["findings"]
    assert (finding["file"], finding["line"]) == ("/etc/pam.d/sshd", line)
    assert words in finding["message"] and finding["cure"] and finding["services"] == ["sshd"]
    text = host.lithium("doctor", status=1).stdout
    assert f"/etc/pam.d/sshd:{line}: " in text and finding["cure"] in text


@pytest.mark.parametrize("service, lines, status", [
    ("sshd", [GATE, *UNIX], "enforced"),
    ("sshd", ["account required pam_nologin.so", "ACCOUNT  Requisite \\", " pam_lithium.so # x"],
     "enforced"),
    ("sshd", [*UNIX, "session required pam_lithium.so"], "enforced"),
    ("sshd", [GATE, "session optional pam_lithium.so track"], "enforced"),
    ("sshd", [*UNIX, "session optional pam_lithium.so track"], "absent"),
    ("sshd", [f"{GATE} permissive", *UNIX], "permissive"),
    ("sshd", [f"account required {ASK}"], "absent"),
    ("sshd", [f"#{GATE}", *UNIX], "absent"),
    ("xscreensaver", ["auth required pam_lithium.so", "auth required pam_unix.so"], "enforced"),
    ("runuser", [GATE], "absent"),
])
def test_a_sound_stack(host, sandbox, service, lines, status):
    sandbox.write(POLICY, "action skip; permit root login(_);")
    sandbox.service(service, *lines)
    before = stacks()
    assert {"name": service, "status": status} in host.doctor(status=0)["services"]
    assert stacks() == before


def test_sudo_overlooks_a_password_that_can_no_longer_be_changed(sandbox):
    add_services(sandbox)
    host = Host(sandbox)
    allow_sudo(sandbox)
    shadow = Path("/etc/shadow")
    shadow.write_text(shadow.read_text().replace("bo:*:19000::::::", "bo:*:1000::1::1::"))
    for name in "sudo", "sshd":
        sandbox.service(name, "auth required pam_permit.so", "account required pam_unix.so", GATE,
                        "session required pam_permit.so")

    def becoming_root():
        return [user for user in ("ann", "bo")
                if sandbox.run("sudo", "-n", "id", "-u", user=user).stdout == "0\n"]

    assert becoming_root() == ["ann", "bo"]
    [finding] = host.doctor(status=1)["findings"]
    assert (finding["services"], finding["line"]) == (["sudo"], 2)
    assert "authtok_expired" in finding["message"]
    host.lithium("mode", "enforcing", "--service", "sudo")
    assert becoming_root() == ["ann"] and codes(host) == []


def test_services_are_found_as_libpam_finds_them(host, sandbox):
    sandbox.service("common-account", *UNIX, GATE)
    sandbox.service("other", "@include common-account")
    sandbox.service("chsh", "auth required pam_shells.so")
    sandbox.service("sshd.dpkg-old", "nonsense")
    sandbox.service("cron", GATE)
    sandbox.write("/usr/lib/pam.d/cron", PERMIT)
    sandbox.write("/usr/lib/pam.d/polkit-1", "@include common-account")
    assert host.statuses() == {"chsh": "bypassable", "cron": "enforced", "other": "bypassable",
                               "polkit-1": "bypassable"}
    [finding] = host.doctor()["findings"]
    assert finding["services"] == ["chsh", "other", "polkit-1"]


def test_a_session_line_does_not_gate_a_program_that_opens_no_session(host, sandbox):
    sandbox.service("dovecot", *UNIX, GATE, SESSION)
    sandbox.service("vsftpd", *UNIX, SESSION)
    sandbox.service("smtp", *UNIX, f"{SESSION} track")
    sandbox.service("gdm-password", *UNIX, SESSION)
    sandbox.service("runuser", "auth required pam_lithium.so")
    assert host.statuses() == {"dovecot": "bypassable", "vsftpd": "bypassable", "smtp": "absent",
                               "gdm-password": "enforced", "runuser": "absent", "other": "absent"}
    host.lithium("mode", "enforcing", "--service", "dovecot", "--service", "vsftpd")
    host.lithium("mode", "enforcing")
    assert host.admitted("vsftpd") == host.admitted("smtp") == ["ann"] and codes(host) == []


def test_another_directory(host, sandbox):
    sandbox.service("sshd", *UNIX, GATE)
    sandbox.write("pam/sshd", "@include part\n")
    sandbox.write("pam/part", f"{GATE}\n")
    assert {"name": "sshd", "status": "enforced"} in \
        host.doctor("--pam-dir", "pam", status=0)["services"]
    assert "cannot list" in host.lithium("doctor", "--pam-dir", "nowhere", status=2).stderr


@pytest.mark.parametrize("text", [
    "@include sshd\n", "@include absent\n", "account [success=maybe] pam_unix.so\n", "account\n",
    f"{GATE}\r\n", f"{GATE}\0\n", f"{GATE} \\\n", f"\ufeff{GATE}\n", "@include /dev/zero\n"])
def test_it_says_when_it_cannot_tell(host, sandbox, text):
    sandbox.write("/etc/pam.d/sshd", text)
    assert {"name": "sshd", "status": "unknown"} in host.doctor(status=2)["services"]
    sandbox.service("login", *UNIX, GATE)
    host.doctor(status=1)


@pytest.mark.parametrize("gated, twin", [("sudo", "sudo-i"), ("su", "su-l"), ("su-l", "su")])
def test_a_twin_that_is_left_out(host, sandbox, gated, twin):
    sandbox.service(gated, GATE)
    assert codes(host) == [], "the twin falls back on `other`, which refuses everyone"
    for lines in [PERMIT], [f"{GATE} permissive", PERMIT]:
        sandbox.service(twin, *lines)
        [finding] = host.doctor(status=1)["findings"]
        assert (finding["code"], finding["services"]) == ("twin", [twin])
    host.lithium(*finding["cure"].split()[1:])
    assert codes(host) == []


@pytest.mark.parametrize("config, found", [
    ("UsePAM yes\n", []), ("  usepam=yes # on\n", []), ("UsePAM no\nUsePAM yes\n", ["use-pam"]),
    ("#UsePAM yes\n", ["use-pam"]), ("Include sshd_config.d/*.conf\nUsePAM yes\n", ["use-pam"]),
    ("Include absent/*\nUsePAM yes\n", []), ("Include sshd_config\n", ["cannot-tell"]),
    ("Match all\nUsePAM yes\n", []), ('UsePAM yes\nBanner "open\n', ["cannot-tell"]),
    ("Include /etc/ssh/*.d\nUsePAM yes\n", [])])
def test_sshd_must_use_pam(host, sandbox, config, found):
    sandbox.write("/etc/ssh/sshd_config", config)
    sandbox.write("/etc/ssh/sshd_config.d/cloud.conf", "UsePAM no\n")
    assert codes(host) == []
    sandbox.service("sshd", GATE)
    assert codes(host) == found


def test_sshd_may_ask_under_another_name(host, sandbox):
    sandbox.write("/etc/ssh/sshd_config", "UsePAM yes\nPAMServiceName Bastion\n")
    sandbox.service("sshd", GATE)
    sandbox.service("bastion", PERMIT)
    [finding] = host.doctor(status=1)["findings"]
    assert (finding["code"], finding["services"]) == ("twin", ["bastion"])
    host.lithium(*finding["cure"].split()[1:])
    assert codes(host) == []
    os.unlink("/etc/pam.d/sshd")
    sandbox.write("/etc/ssh/sshd_config", "PAMServiceName bastion\n")
    assert codes(host) == ["use-pam"]


def test_a_match_block_may_ask_under_another_name(host, sandbox):
    sandbox.write("/etc/ssh/sshd_config", "UsePAM yes\nPAMServiceName sshd\n"
                                          "Match Group sftp\nPAMServiceName files\n")
    sandbox.service("sshd", GATE)
    sandbox.service("files", PERMIT)
    [finding] = host.doctor(status=1)["findings"]
    assert (finding["code"], finding["services"]) == ("twin", ["files"])


@pytest.mark.parametrize("setting, has_session_line, found", [
    ("PermitTunnel yes", True, ["permit-tunnel"]), ("PermitTunnel yes", False, []),
    ("Match Group vpn\nPermitTunnel ethernet", True, ["permit-tunnel"]),
    ("PermitTunnel no\nMatch Group vpn\nPermitTunnel yes", True, ["permit-tunnel"]),
    ("Match User bo\nPermitTunnel no\nMatch User ann\nPermitTunnel yes", True, ["permit-tunnel"]),
    ("PermitTunnel yes\nMatch User bo\nPermitTunnel no", True, ["permit-tunnel"]),
    ("PermitTunnel no\nPermitTunnel yes", True, []),
    ("Match User bo\nPermitTunnel no\nPermitTunnel yes", True, []),
    ("PermitTunnel yes\nMatch all\nPermitTunnel no\nMatch User bo\nPermitTunnel yes", True, []),
    ("PermitTunnel no", True, []), ("", True, [])])
def test_a_refused_session_must_not_leave_a_tunnel(host, sandbox, setting, has_session_line, found):
    sandbox.write("/etc/ssh/sshd_config", f"UsePAM yes\n{setting}\n")
    sandbox.service("sshd", *[SESSION] * has_session_line, GATE)
    assert codes(host) == found


def test_a_policy_that_the_module_would_not_take(host, sandbox):
    sandbox.service("sshd", GATE)
    for text, mode in ("permit", 0o644), ("permit _ login(_);", 0o666):
        sandbox.write(POLICY, text, mode)
        assert codes(host) == ["policy"] and host.admitted("sshd") == []
    sandbox.write(POLICY, "permit _ login(_);", 0o600)
    assert codes(host) == []
    assert sandbox.run(sandbox.built("lithium"), "doctor", user="ann").returncode == 2
    sandbox.service("sshd", f"{GATE} policy=/etc/absent.li")
    assert codes(host) == ["policy"]


def test_the_first_policy_left_behind(host, sandbox):
    sandbox.service("sshd", GATE)
    sandbox.write(POLICY.with_name("first.li"), (REPOSITORY / "dist/first.li").read_text())
    assert codes(host) == ["first-policy"] and host.admitted("sshd") == ["ann", "bo"]
    sandbox.write(POLICY.with_name("first.li"), "permit root login(_);")
    assert codes(host) == []


@pytest.mark.parametrize("kind", ["account", "session"])
def test_it_knows_the_arguments_that_the_module_does(host, sandbox, kind):
    sandbox.write(POLICY, "action skip; permit root login(_);")
    for argument in ["permisive", "quiet debug", "policy=site.li", "cache=none", "cache=x",
                     "unregulated=ignore", "unregulated=yes", "rescue=", "rescue=a,b", "track",
                     "state=/run/state", "state=x", "ask=skip", "ask=", "ask=skip ask=skip",
                     "ask=skip track"]:
        sandbox.service("login", f"{kind} required pam_lithium.so state=/run/state {argument}")
        fails = sandbox.login("ann", calls=(kind,)).code == Code.SERVICE_ERR
        assert codes(host) == ["bad-argument"] * fails, argument


def test_a_module_that_is_not_there(host, sandbox):
    sandbox.service("sshd", "account required /nowhere/pam_lithium.so")
    assert codes(host) == ["no-module"]


@pytest.mark.parametrize("lines, is_unsafe", [
    (["requisite pam_unix.so nodelay", f"[success=1 default=ignore] {ASK}",
      "required pam_otp.so", "required pam_permit.so"], False),
    (["required pam_unix.so nodelay", f"sufficient {ASK}", "required pam_otp.so"], False),
    (["required pam_env.so", f"sufficient {ASK}", "required pam_unix.so nodelay"], True),
    ([f"required {ASK}", "sufficient pam_unix.so nodelay"], True),
    ([f"[success=1 default=ignore] {ASK}", "required pam_unix.so nodelay",
      "required pam_debug.so auth=success"], True),
    (["[success=2 default=ignore] pam_unix.so nodelay", f"[success=1 default=ignore] {ASK}",
      "requisite pam_deny.so", "required pam_permit.so"], True),
])
def test_asking_must_not_stand_in_for_a_password(host, sandbox, lines, is_unsafe):
    sandbox.write(POLICY, "action skip; permit _ skip;")
    sandbox.service("login", *(f"auth {line}" for line in lines))
    assert sandbox.login("ann", calls=("auth",), answer="wrong").admitted == is_unsafe
    assert codes(host) == ["ask-replaces-password"] * is_unsafe


def test_what_a_policy_needs_of_the_stacks(host, sandbox):
    sandbox.service("sshd", GATE, f"auth optional {ASK}", "auth required pam_deny.so")
    sandbox.write(POLICY,
                  'permit ?u login(_) if sessions(?u) < 3 and authenticated_by("publickey");')
    assert sorted(codes(host)) == ["method-unknown", "unknown-action", "untracked"]
    sandbox.service("sshd", "session required pam_lithium.so track", GATE)
    assert codes(host) == []


def test_guards_in_fstab(host, sandbox):
    source, view = sandbox.path / "closed/my files", sandbox.path / "view"
    source.mkdir(parents=True)
    view.mkdir()
    escaped = str(source).replace(" ", "\\040")
    sandbox.write("/etc/fstab", f"{escaped} {view} fuse.lithium-guard defaults 0 0\n")
    assert codes(host) == ["guard-not-mounted", "guard-source-open"]
    source.parent.chmod(0o700)
    assert codes(host) == ["guard-not-mounted"]
    sandbox.run(sandbox.built("lithium-guard"), source, view, check=True)
    assert codes(host) == []
    sandbox.run("umount", view, check=True)
    sandbox.write("/etc/fstab", f"{view} {view}/ fuse.lithium-guard defaults 0 0\n")
    assert codes(host) == ["guard-not-mounted"]


def test_apply_shows_the_findings_as_warnings(host, sandbox):
    sandbox.service("sshd", *UNIX, GATE)
    os.rename(POLICY, POLICY.with_name("first.li"))
    done = host.lithium("apply", sandbox.write("new.li", "permit _ login(_);"))
    assert "/etc/pam.d/sshd:1: warning: " in done.stderr and "first.li" not in done.stderr
    assert Path(POLICY.with_name("new.li")).exists()
