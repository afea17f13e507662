"""The module as a guest in another program, which may be setuid, starved or threaded."""

import ctypes
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timezone
from pathlib import Path

import pytest

from tests.pam.gate import CACHE
from tests.support.pam import DRIVER, Code, Login
from tests.support.paths import BUILD, REPOSITORY

MODULE = BUILD / "pam_lithium.so"
ALL_BUT_GUESTS = "permit _ login(_); always forbid ?u login(_) if member(?u, guests);"


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def symbols(*flags):
    return {line.split()[-1].split("@")[0] for line in output_of("nm", *flags, MODULE).splitlines()}


def test_it_exports_only_its_entry_points():
    assert symbols("--dynamic", "--defined-only") == {
        f"pam_sm_{name}"
        for name in ("acct_mgmt", "authenticate", "setcred", "open_session", "close_session")}


def test_it_links_only_libc_and_libpam():
    needed = re.findall(r"\(NEEDED\).*\[(.*?)\.so", output_of("readelf", "--dynamic", MODULE))
    assert sorted(needed) == ["libc", "libpam"]


def test_it_carries_only_what_a_login_needs():
    names = symbols()
    assert "li_decide" in names
    assert not [name for name in names if name.startswith(("li_explain", "li_inspect"))]


def test_it_calls_nothing_that_the_caller_controls_or_owns():
    assert not symbols("--dynamic", "--undefined-only") & {
        "secure_getenv", "localtime", "localtime_r", "mktime", "tzset", "setlocale",
        "strcasecmp", "strncasecmp", "strcoll", "__ctype_b_loc", "__ctype_tolower_loc", "fnmatch",
        "getaddrinfo", "getnameinfo", "gethostbyname", "getpwnam", "getgrnam", "exit", "abort",
        "signal", "sigaction", "umask", "chdir", "pthread_create", "openlog"}


def test_it_reads_only_the_variables_by_which_a_caller_can_silence_a_name_source():
    sources = [*REPOSITORY.glob("engine/**/*.c"), *REPOSITORY.glob("pam_lithium/*.c")]
    assert {name for source in sources
            for name in re.findall(r"\bgetenv\((.*?)\)", source.read_text())} == {
        '"_SSS_LOOPS"', '"_NO_WINBINDD"', '"SYSTEMD_BYPASS_USERDB"', '"SYSTEMD_ONLY_USERDB"'}


@pytest.fixture
def setuid(gate, sandbox):
    """Bo runs the driver as he would su."""
    sandbox.built(DRIVER).chmod(0o4755)
    Path(sandbox.built("pam_lithium.so")).chmod(0o700)  # so that only a setuid driver can load it
    return lambda logins, **options: [
        outcome.code for outcome in sandbox.logins(logins, as_user="bo", **options)]


def test_a_setuid_callers_surroundings_change_nothing(gate, sandbox, setuid):
    sandbox.set_zone("Europe/Berlin")
    gate.set_policy('permit _ login(_) if during("FRI 08:00-09:00") and from("*.INTRANET");')
    for decoy in ("etc/lithium/policy.d/site.li", "policy.d/site.li", "site.li"):
        sandbox.write(f"decoy/{decoy}", "permit _ login(_);")
    hostile = {"TZ": "Etc/GMT-2", "TZDIR": str(sandbox.path), "LC_ALL": "tr_TR.ISO-8859-9",
               "LOCPATH": str(sandbox.path), "SSH_CONNECTION": "10.0.0.1 1 10.0.0.2 22"}
    logins = [Login("bo", rhost="i.intranet", at=datetime(2027, 1, 8, hour, tzinfo=timezone.utc))
              for hour in (6, 7, 8)]
    assert setuid(logins, env=hostile, cwd=sandbox.path / "decoy", umask=0) == [
        Code.PERM_DENIED, Code.SUCCESS, Code.PERM_DENIED]
    [image] = CACHE.iterdir()
    assert (image.stat().st_uid, image.stat().st_mode & 0o777) == (0, 0o600)


def test_a_setuid_caller_is_not_trusted_with_the_policy(gate, sandbox, setuid):
    own = sandbox.write("own.li", "permit _ login(_);")
    gate.configure(f"policy={own}")
    assert setuid([Login("bo")]) == [Code.SUCCESS]
    sandbox.run("chown", "bo", own, check=True)
    assert setuid([Login("bo")]) == [Code.SYSTEM_ERR]


def test_a_limit_on_file_size_does_not_kill_the_host(gate, setuid):
    assert setuid([Login("ann")], under=["prlimit", "--fsize=100"]) == [Code.SUCCESS]
    assert "too large" in gate.logged()["uncached"]


def test_no_limit_on_descriptors_lets_anyone_in(gate, setuid):
    gate.set_policy(ALL_BUT_GUESTS)
    codes = [setuid([Login("bo")], under=["prlimit", f"--nofile={limit}"])[0]
             for limit in range(5, 12)]
    assert Code.SUCCESS not in codes
    assert codes[-1] == Code.PERM_DENIED


@pytest.mark.parametrize("condition, sources", [
    ("member(?u, guests)", "files"),
    ("member(?u, guests)", "files systemd"),  # where it is installed, it overwrites errno
    ("member(?u, ?g) and matches(?g, \"gue*\")", "files"),
    ("netgroup(?u, visitors)", "files"),
], ids=["group", "two-sources", "any-group", "netgroup"])
def test_no_failed_allocation_in_the_process_lets_anyone_in(gate, sandbox, condition, sources):
    sandbox.write("/etc/netgroup", "visitors (,bo,)\n")
    sandbox.write("/etc/nsswitch.conf", f"passwd: files\ngroup: {sources}\nnetgroup: files\n")
    gate.set_policy(f"permit _ login(_); always forbid ?u login(_) if {condition};")
    assert [sandbox.login(user, at=0).admitted for user in ("ann", "bo")] == [True, False]
    preload = str(sandbox.built("tests/pam/starve.so"))
    outcomes = sandbox.logins([Login("bo", at=0)] * 500, env={"LD_PRELOAD": preload})
    assert [number for number, outcome in enumerate(outcomes) if outcome.admitted] == []
    assert "starved" in outcomes[20].messages and "starved" not in outcomes[-1].messages


def transact(libpam, user):
    handle = ctypes.c_void_p()
    no_conversation = (ctypes.c_void_p * 2)()
    assert libpam.pam_start(b"login", user, no_conversation, ctypes.byref(handle)) == 0
    code = libpam.pam_acct_mgmt(handle, 0)
    libpam.pam_end(handle, code)
    return code


def holdings():
    files = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
    return len(os.listdir("/proc/self/fd")), [name for name in files if "lithium" in name]


def test_loading_and_unloading_leaves_nothing_behind(gate, sandbox):
    def repeat():
        libpam = ctypes.CDLL("libpam.so.0")
        transact(libpam, b"ann")  # the C library keeps its socket to syslog
        before = holdings()
        codes = {transact(libpam, b"ann") for _ in range(500)}
        return codes, before, holdings()

    codes, before, after = sandbox.call(None, repeat)
    assert codes == {Code.SUCCESS}
    assert after == before
    assert not [name for name in after[1] if name.endswith((".image", "pam_lithium.so"))]


def test_threads_decide_independently_while_the_policy_is_rewritten(gate, sandbox):
    def race():
        libpam = ctypes.CDLL("libpam.so.0")
        with ThreadPoolExecutor(8) as pool:
            codes = []
            for revision in range(20):
                gate.set_policy(ALL_BUT_GUESTS + " " * revision)
                codes += pool.map(lambda user: transact(libpam, user), [b"ann", b"bo"] * 40)
            return codes

    assert sandbox.call(None, race) == [Code.SUCCESS, Code.PERM_DENIED] * 800
