"""A list with `columns`, as a mounted guard meets its next export."""
from pathlib import Path

from tests.support.sandbox import wait_until


def test_a_new_export_is_read_by_its_own_header(sandbox, new_guard):
    def readers():
        return [user for user in ("ann", "bob")
                if guard.attempt(user, Path.read_text, guard.path / "file") == "ok"]

    export = sandbox.write("hr.csv", "Staff list\nLogin,Manager\nann,bob\n")
    guard = new_guard(f'closed pred Staff(Subject) from "{export}" columns ("Login");'
                      "permit ?u read(_) if Staff(?u);")
    guard.put("file")
    guard.start()
    assert readers() == ["ann"]
    export.write_text("Manager;LOGIN\nann;bob\n")
    wait_until(lambda: readers() == ["bob"])
