"""A block list with `columns`, as logins meet it through the compiled policy on disk."""
from tests.pam.gate import CACHE
from tests.pam.test_pam_cache import SETTLED, admitted


def test_each_export_counts_at_once_and_a_broken_one_admits_nobody(gate, sandbox):
    export = sandbox.write("left.csv", "Leavers\nLogin,Manager,Left\nbo,ann,03/04/2001\n")
    gate.set_policy(f'closed pred Left(Subject, Time) from "{export}"\n'
                    '    columns ("Login", "Left") dates day-first;\n'
                    "permit _ login(_);\n"
                    "always forbid ?u login(_) if Left(?u, ?end) and ?end < now;")
    assert admitted(sandbox, at=SETTLED) == ["ann"]
    assert list(CACHE.iterdir())
    export.write_text("Leavers\nManager,Login,Left\nbo,ann,03/04/2001\n")
    assert admitted(sandbox, at=SETTLED) == ["bo"]
    export.write_text("")
    assert admitted(sandbox, at=SETTLED) == []
