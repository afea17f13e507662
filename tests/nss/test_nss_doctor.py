"""What doctor says of the name service."""

from pathlib import Path

import pytest

from tests.nss.directory import install_sssd
from tests.nss.fronts import TRIAL, add_sources, set_order
from tests.stacks.host import Host


@pytest.fixture
def host(sandbox):
    add_sources(sandbox)
    return Host(sandbox)


def outages(host):
    """The messages of its findings, which must all be about nsswitch.conf."""
    findings = host.doctor()["findings"]
    assert all((one["code"], one["file"]) == ("hidden-outage", "/etc/nsswitch.conf") and one["cure"]
               for one in findings)
    text = host.lithium("doctor", status=1 if findings else 0).stdout
    assert all(one["message"] in text for one in findings)
    return [one["message"] for one in findings]


@pytest.mark.parametrize("order", ["files", "files trial systemd", "compat", "files db nis absent"])
def test_sources_that_are_up_or_unused_are_no_finding(host, sandbox, order):
    set_order(sandbox, order)
    assert (outages(host), host.doctor()["notes"]) == ([], [])


@pytest.mark.parametrize("others", [{}, {"passwd": "files"}, {"group": "files"}])
def test_a_source_that_is_down_is_named_once(host, sandbox, others):
    set_order(sandbox, "files trial systemd", **others)
    (TRIAL / "down").touch()
    [message] = outages(host)
    assert "source trial does not answer" in message


def test_an_initgroups_line_that_leaves_a_source_out(host, sandbox):
    set_order(sandbox, "files trial systemd absent", initgroups="files")
    [message] = outages(host)
    assert "leaves out trial" in message
    set_order(sandbox, "files trial", initgroups="files [SUCCESS=continue] trial")
    assert outages(host) == []


@pytest.mark.parametrize("file, line", [("/etc/passwd", "+::::::\n"), ("/etc/group", "+:::\n")])
def test_compat_that_draws_on_nis(host, sandbox, file, line):
    Path(file).write_text(Path(file).read_text() + line)
    set_order(sandbox, "files")
    assert outages(host) == []
    set_order(sandbox, "compat")
    assert any("compat hides outages" in message for message in outages(host))


def test_sssd_gets_a_note_once_it_is_set_up(host, sandbox):
    install_sssd(sandbox)
    set_order(sandbox, "files sss")
    assert (outages(host), host.doctor()["notes"]) == ([], [])
    sandbox.write("/etc/sssd/sssd.conf", "", 0o600)
    [message], [note] = outages(host), host.doctor()["notes"]
    assert "sss does not answer" in message and "sss answers from its cache" in note
    assert f"Note: {note}" in host.lithium("doctor", status=1).stdout
