"""
Today's packages go over others on a machine that is in use. Those are the ones in the folder
LITHIUM_OLD_DEBS, built from an earlier release, or else today's again. What earlier releases stored
is also tried without them, in test_gate.py and tests/cli/test_apply_history.py.
"""
import json
import os
import subprocess
from pathlib import Path

from tests.package import server
from tests.package.installed import admitted, lithium, run
from tests.support.sandbox import wait_until

POLICY = """closed pred Listed(Subject) from "lists/people.txt";
            permit root login(_);
            permit ?u login(_), access(_) if Listed(?u);"""
AUDIT = Path("/var/log/lithium-audit.log")


def apply(machine, person):
    machine.write("lists/people.txt", f"{person}\n")
    return lithium(machine, "apply", machine.write("site.li", POLICY))


def stored():
    return {path: path.read_bytes() for top in ("/etc/lithium", "/var/lib/lithium")
            for path in Path(top).rglob("*") if path.is_file()}


def test_logins_mounts_and_what_was_stored_carry_on(machine, debs):
    old = os.environ.get("LITHIUM_OLD_DEBS")
    server.furnish(machine)
    server.install(machine, *(Path(old).resolve().glob("*.deb") if old else debs.values()))
    for person in "bob", "ann":
        apply(machine, person)
    run(machine, "pam-auth-update", "--enable", "lithium")
    plan = machine.write("projects/plan", "secret")
    machine.write("/etc/fstab", f"{plan.parent} {plan.parent} fuse.lithium-guard audit={AUDIT}\n")
    run(machine, "mount", plan.parent)

    def readers():
        return [user for user in ("ann", "bob") if machine.run("cat", plan, user=user).stdout]

    def only(person):
        wait_until(lambda: readers() == [person], f"the guard to admit only {person}")
        assert admitted(machine) == ["root", person]
        for user in "ann", "bob":
            assert (machine.run("ssh", f"{user}@127.0.0.1", "true").returncode == 0) == (
                user == person)

    only("ann")
    holder = machine.start("ssh", "ann@127.0.0.1", f"exec <{plan}; echo open; "
                           f"until [ -e {machine.path}/upgraded ]; do sleep 0.1; done; cat",
                           stdout=subprocess.PIPE, text=True)
    assert holder.stdout.readline() == "open\n"
    before, audit = stored(), wait_until(AUDIT.read_text, "the audit log")

    server.install(machine, *debs.values())
    assert {path: text for path, text in stored().items()
            if path in before or ".policy.d.revision" not in str(path)} == before
    machine.write("upgraded", "")
    assert holder.stdout.read() == "secret", "a session and its open file outlast the upgrade"
    only("ann")
    assert "Sound" in lithium(machine, "doctor")
    assert "already" in lithium(machine, "apply", "--dry-run", "site.li")

    machine.write("/etc/lithium/policy.d/site.li", "permit")
    lithium(machine, "apply", "--rollback")
    only("ann")

    lithium(machine, "apply", "--rollback")
    only("bob")  # and so the guard that was running follows today's apply
    run(machine, "umount", plan.parent)
    run(machine, "mount", plan.parent)
    only("bob")
    lithium(machine, "apply", "--rollback")
    only("ann")
    run(machine, "umount", plan.parent)

    assert AUDIT.read_text().startswith(audit) and len(AUDIT.read_text()) > len(audit)
    assert all(json.loads(line) for line in AUDIT.read_text().splitlines())
    kept = json.loads(lithium(machine, "apply", "--history", "--json"))["revisions"]
    assert [Path(one["path"], "lists/people.txt").read_text() for one in kept[:6]] == [
        "ann\n", "bob\n", "ann\n", "ann\n", "ann\n", "bob\n"]
