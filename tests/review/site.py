"""A small firm, for the tests of the review and for the picture in the docs."""
import csv
import io
from pathlib import Path
from typing import Any

from tests.support.command import lithium
from tests.support.sandbox import Sandbox

NOW = "2027-01-04T09:00"
PEOPLE = {
    "amara": ["admins", "staff"], "ben": ["staff", "apollo"], "chen": ["staff", "apollo", "gemini"],
    "dalia": ["staff", "auditors"], "emil": ["contractors", "gemini"], "farah": ["night"],
    "gus": ["staff", "suspended"], "hana": ["contractors"],
}
POLICY = """\
permit _ login(cron), login(systemd-user);
permit root login(_) if local;
permit ?u login(_) if member(?u, admins);
permit ?u login(sshd) if member(?u, staff) and from("10.0.0.0/8") and during("Mon-Fri 08:00-18:00");
permit ?u login(sshd) if member(?u, night) and from("10.7.0.0/16") and \
during("Sat,Sun 02:00-04:15");
permit ?u login(sshd), login(sudo) if member(?u, staff) and granted(?u, oncall);
closed pred Ends(Subject, Time);
Ends(emil, 2027-01-20); Ends(hana, 2026-11-01);
permit ?u login(sshd) if Ends(?u, ?end) and now < ?end;
always forbid ?u login(_) if member(?u, suspended) because "Ask the help desk.";
permit ?u login(ftp) if member(?u, interns);
permit ?u access(?p) if under(?p, "/projects") and member(?u, segment(?p, 2));
permit ?u browse(?p) if under(?p, "/projects") and member(?u, auditors);
always forbid _ modify(?p) if matches(?p, "/projects/*/released/**");
"""


def furnish(sandbox: Sandbox) -> Path:
    """Returns the policy. The tree is beside it, as `tree`."""
    sandbox.add_group("interns")
    for name, groups in PEOPLE.items():
        sandbox.add_user(name, groups)
    for project in "apollo", "gemini":
        sandbox.write(f"tree/projects/{project}/released/1.0", "")
    return sandbox.write("site.li", POLICY)


def report(policy: Path, form: str, *flags: Any, status: int = 0) -> str:
    """No grants are recorded unless the flags name a store."""
    state = [] if "--state" in flags else ["--state", policy.parent / "state"]
    return str(lithium("report", "-p", policy, "--at", NOW, "--format", form, *state, *flags,
                       status=status).stdout)


def rows(policy: Path, *flags: Any, status: int = 0) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(report(policy, "csv", *flags, status=status))))
