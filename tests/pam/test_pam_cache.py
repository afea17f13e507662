"""The compiled policy on disk, as logins meet it. tests/unit/test_load.c damages it."""

import os
import re
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.pam.gate import CACHE, POLICY
from tests.support import linux
from tests.support.pam import DRIVER, Code, Login

MS_RDONLY, MS_REMOUNT = 1, 32
SETTLED = int(time.time()) + 7 * 86400


def many_rules(count):
    return "permit ?u login(_) if member(?u, staff);\n" + "".join(
        f"permit ?u login(_) if member(?u, group{number});\n" for number in range(count))


def admitted(sandbox, **items):
    return [user for user in ("ann", "bo") if sandbox.login(user, **items).admitted]


def calls_of_a_login(sandbox):
    trace = sandbox.path / "trace"
    assert sandbox.logins([Login("ann", at=SETTLED)], under=["strace", "-o", trace])[0].admitted
    return trace.read_text().splitlines()


def opened(calls):
    return [match[1] for call in calls if (match := re.match(r'openat\(.*?"(.*?)"', call))]


def test_a_warm_login_reads_no_source_and_does_no_more_for_a_large_policy(gate, sandbox):
    counts = []
    for rules in (10, 10000):
        gate.set_policy(many_rules(rules))
        assert POLICY.name in opened(calls_of_a_login(sandbox))
        calls = calls_of_a_login(sandbox)
        assert POLICY.name not in opened(calls)
        assert opened(calls).count("/etc/passwd") == 1
        counts.append(len(opened(calls)))
    assert counts[0] == counts[1]


def test_a_policy_that_names_no_group_looks_none_up(gate, sandbox):
    gate.set_policy("permit ann login(_);")
    assert "/etc/group" not in opened(calls_of_a_login(sandbox))


def test_an_image_of_fresh_sources_is_renewed_once(gate, sandbox):
    def image_after_login(at):
        assert sandbox.login("ann", at=at).admitted
        [image] = CACHE.iterdir()
        return image.stat().st_ino

    fresh = image_after_login(0)
    assert image_after_login(0) == fresh
    renewed = image_after_login(SETTLED)
    assert renewed != fresh
    assert image_after_login(SETTLED) == renewed


@pytest.mark.parametrize("at", [None, SETTLED], ids=["fresh", "settled"])
def test_every_change_is_seen_at_the_next_login(gate, sandbox, at):
    gate.set_policy("permit ann login(_);")
    assert admitted(sandbox, at=at) == ["ann"]

    before = POLICY.stat()
    if at:
        time.sleep(0.05)  # a file that has really settled is past its clock tick
    POLICY.write_text("permit bo  login(_);")
    os.utime(POLICY, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert admitted(sandbox, at=at) == ["bo"]

    added = sandbox.write(POLICY.with_name("added.li"), "permit ann login(_);")
    assert admitted(sandbox, at=at) == ["ann", "bo"]
    added.rename(f"{added}.dpkg-old")
    assert admitted(sandbox, at=at) == ["bo"]


def test_a_hundred_logins_at_once_while_the_policy_is_replaced(gate, sandbox):
    sandbox.built(DRIVER)
    for revision in range(2):
        gate.set_policy(many_rules(300 + revision))
        with ThreadPoolExecutor(100) as pool:
            runs = [pool.submit(sandbox.logins, [Login("ann"), Login("bo")]) for _ in range(100)]
            gate.set_policy(many_rules(200 + revision))
        assert {tuple(outcome.code for outcome in run.result()) for run in runs} == {
            (Code.SUCCESS, Code.PERM_DENIED)}
        assert [image.suffix for image in CACHE.iterdir()] == [".image"]
    assert not any("uncached" in line for line in gate.log())


def fill_cache():
    linux.mount("tmpfs", CACHE, "tmpfs", options="size=4k,mode=755")
    (CACHE / "filler").write_bytes(bytes(4096))


@pytest.mark.parametrize("spoil, reason", [
    (fill_cache, "No space left"),
    (lambda: linux.mount("tmpfs", CACHE, "tmpfs", MS_RDONLY, "mode=755"), "Read-only"),
    (lambda: os.chown(CACHE, 4242, 0), "not trusted"),
    (lambda: (CACHE.rmdir(), CACHE.touch()), "Not a directory"),
    (lambda: (CACHE.rmdir(), CACHE.symlink_to("/etc/no/such")), "No such file"),
])
def test_an_unusable_cache_costs_only_time(gate, sandbox, spoil, reason):
    CACHE.mkdir()
    spoil()
    assert admitted(sandbox) == ["ann"]
    assert [reason in line["uncached"] for line in gate.log()] == [True, True]
    assert not list(CACHE.parent.glob("lithium/*.*"))
    assert not Path("/etc/no").exists()


def test_a_read_only_cache_serves_while_it_is_current(gate, sandbox):
    assert sandbox.login("ann", at=0).admitted
    linux.mount("tmpfs", CACHE.parent, flags=MS_REMOUNT | MS_RDONLY)
    assert admitted(sandbox, at=SETTLED) == ["ann"]
    assert not any("uncached" in line for line in gate.log())
    gate.set_policy("permit bo login(_);")
    assert admitted(sandbox) == ["bo"]


def test_cache_none_writes_nothing(gate, sandbox):
    gate.configure("cache=none")
    assert admitted(sandbox) == ["ann"]
    assert not CACHE.exists()


@pytest.mark.parametrize("umask", [0, 0o777])
def test_the_image_is_for_its_owner_alone_whatever_the_umask(gate, sandbox, umask):
    assert sandbox.logins([Login("ann")], umask=umask)[0].admitted
    [image] = CACHE.iterdir()
    assert [stat.S_IMODE(path.stat().st_mode) for path in (CACHE, image)] == [0o700, 0o600]


def test_a_caller_who_cannot_read_the_policy_gains_nothing_from_the_cache(gate, sandbox):
    POLICY.chmod(0o600)
    assert sandbox.login("ann").admitted
    CACHE.chmod(0o755)
    assert sandbox.logins([Login("ann")], as_user="ann")[0].code == Code.SYSTEM_ERR
    POLICY.chmod(0o644)
    assert sandbox.logins([Login("ann")], as_user="ann")[0].admitted
