"""`sudo make demo`: one policy decides real logins, a grant and real file calls, in a sandbox."""

import json
import os
import re
import shlex
import sys
import textwrap
from pathlib import Path

from tests.state.site import give_own_state
from tests.support.paths import REPOSITORY
from tests.support.sandbox import Sandbox, wait_until

POLICY = Path("/etc/lithium/policy.d")
AUDIT_LOG = Path("/var/log/lithium-guard.jsonl")
SHARE = Path("/run/share")
PLAN = "/projects/apollo/plan.txt"
RELEASE = "/projects/gemini/released/1.0.txt"
USERS = {"ann": ["staff", "apollo"], "bo": ["staff", "gemini", "suspended"], "cy": ["engineers"]}
ON_CALL = "permit ?user login(sshd) if granted(?user, oncall);\n"


def show_rule(place: str | None) -> None:
    if not place:
        print("      No rule permits it.")
        return
    file, _, line = place.rpartition(":")
    onwards = Path(file).read_text().splitlines()[int(line) - 1:]
    print(f"      Decided by {Path(file).name}:{line}")
    print(textwrap.indent("\n".join(onwards).partition(";")[0] + ";", " " * 8))


def set_up(sandbox: Sandbox) -> None:
    print("\nA private mount namespace, with throwaway accounts:")
    for name, groups in USERS.items():
        sandbox.add_user(name, groups)
        print(f"  {name} is in {', '.join(groups)}")
    for group in ("admins", "auditors"):
        sandbox.add_group(group)

    print(f"and one policy, {POLICY}, copied from:")
    for name in ("server-logins.li", "project-directory.li"):
        sandbox.write(POLICY / name, (REPOSITORY / "policies" / name).read_text())
        print(f"  policies/{name}")
    sandbox.write(POLICY / "on-call.li", ON_CALL)
    print(f"with one more rule:\n  {ON_CALL}", end="")


def log_in(sandbox: Sandbox, user: str, address: str) -> bool:
    sandbox.syslog.clear()
    outcome = sandbox.login(user, "sshd", rhost=address, tty="ssh")
    print(f"\n  {user} logs in by sshd from {address}: "
          f"{'LET IN' if outcome.admitted else 'REFUSED'} (PAM_{outcome.code.name})")
    for message in outcome.messages:
        print(f"      {user} is told: {message}")
    rule = re.search(r"rule=(/\S+)", sandbox.syslog.lines("pam_lithium")[0])
    show_rule(rule[1] if rule else None)
    return outcome.admitted


def show_logins(sandbox: Sandbox) -> bool:
    sandbox.service("sshd", f"account required {sandbox.built('pam_lithium.so')}")
    print("\nLogins, through libpam and pam_lithium.so")
    return [log_in(sandbox, user, "10.1.2.3") for user in ("ann", "bo")] == [True, False]


def run_lithium(sandbox: Sandbox, *words: str) -> None:
    print(f"\n  # lithium {shlex.join(words)}")
    done = sandbox.run(sandbox.built("lithium"), *words)
    print(textwrap.indent(done.stdout + done.stderr, " " * 6), end="")


def show_grant(sandbox: Sandbox) -> bool:
    give_own_state(sandbox)
    print("\nA grant, which lets someone in for a time")
    before = log_in(sandbox, "cy", "10.1.2.3")
    run_lithium(sandbox, "grant", "cy", "oncall", "--for", "4h", "--reason", "database outage")
    during = log_in(sandbox, "cy", "10.1.2.3")
    run_lithium(sandbox, "revoke", "cy", "oncall")
    return [before, during, log_in(sandbox, "cy", "10.1.2.3")] == [False, True, False]


def audit_records(user: str, path: str, action: str) -> list[dict[str, str]]:
    whole_lines = AUDIT_LOG.read_text().split("\n")[:-1]
    return [record for record in map(json.loads, whole_lines)
            if (record["user"], record["path"], record["action"]) == (user, path, action)]


def use_file(sandbox: Sandbox, user: str, program: str, action: str, path: str) -> bool:
    done = sandbox.run(program, f"{SHARE}{path}", user=user)
    print(f"\n  {user} runs {program} {SHARE}{path}: {'REFUSED' if done.returncode else 'LET IN'}")
    print(textwrap.indent(done.stdout + done.stderr, " " * 6), end="")
    show_rule(wait_until(lambda: audit_records(user, path, action), "the audit log")[0]["rule"])
    return done.returncode == 0


def show_files(sandbox: Sandbox) -> bool:
    for path in (PLAN, RELEASE):
        sandbox.write(f"{SHARE}{path}", "Land before the decade is out.\n")
    sandbox.start(sandbox.built("lithium-guard"), SHARE, SHARE, "-f", "-o",
                  f"policy={POLICY},permissions=policy,audit={AUDIT_LOG},audit_level=all")
    wait_until(lambda: os.path.ismount(SHARE), "the mount")
    print(f"\nFiles, through lithium-guard mounted on {SHARE}")
    return [use_file(sandbox, "ann", "cat", "read", PLAN),
            use_file(sandbox, "bo", "cat", "read", PLAN),
            use_file(sandbox, "bo", "unlink", "delete", RELEASE)] == [True, False, False]


def main() -> int:
    with Sandbox() as sandbox:
        set_up(sandbox)
        as_expected = [show_logins(sandbox), show_grant(sandbox), show_files(sandbox)]
    print("\nThe accounts, the PAM service, the grant and the mount went with the namespace.")
    if not all(as_expected):
        print("Something above did not go as the policy says.", file=sys.stderr)
    return 0 if all(as_expected) else 1


if __name__ == "__main__":
    sys.exit(main())
