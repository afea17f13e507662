"""Text that is past a limit is refused clearly, with little memory, stack and processor time."""
import os
import resource

import pytest

from tests.support.command import lithium

RULE = "permit _ login(_)"
MIB = 1 << 20


def cap():
    for limit, value in [(resource.RLIMIT_AS, 256 * MIB), (resource.RLIMIT_STACK, MIB // 2),
                         (resource.RLIMIT_CPU, 20)]:
        resource.setrlimit(limit, (value, value))


def refusal(policy):
    done = lithium("query", "-p", policy, "ann", "login(sshd)", status=2, preexec_fn=cap)
    assert len(done.stderr) < 30_000
    return done.stderr


@pytest.mark.parametrize("policy, words", [
    (f"{RULE} if " + "(" * 5_000_000, "nested deeper than the limit of 200"),
    (f"{RULE} if " + "not " * 1_000_000 + "local;", "nested deeper than the limit of 200"),
    ("f(" * 2_000_000, "nested deeper than the limit of 200"),
    ("P(" + "_, " * 1_000_000 + "_);", "limit of 1000 variables"),
    ("Unknown(" + "a" * 5_000_000 + ");", "unknown predicate"),
    ("a" * 5_000_000 + ";", "unknown predicate"),
    (")" * 5_000_000, "expected a statement"),
    ("];\n" * 1_000_000, "there are more errors"),
    (f'{RULE} if host("' + "*a" * 1_000_000 + '");', "too long"),
    (f'{RULE}; include "/dev/zero";', "not a regular file"),
    (f'{RULE}; closed pred P(Subject) from "/dev/zero";', "not a regular file"),
], ids=lambda value: value[:30])
def test_a_policy_past_a_limit(write, policy, words):
    assert words in refusal(write("a.li", policy))


@pytest.mark.parametrize("mention", ['include "big";', 'closed pred P(Subject) from "big";',
                                     'permit ?u ?a if follows("big", ?u, ?a);'])
def test_a_huge_file_or_a_pipe_is_not_read(write, mention):
    policy = write("a.li", f"{RULE}; {mention}")
    os.truncate(write("big", ""), 10_000 * MIB)
    assert "limit of 64 MiB" in refusal(policy)
    os.remove("big")
    os.mkfifo("big")
    assert "FIFO" in refusal(policy)


def test_running_out_of_memory_is_an_error(write):
    assert "out of memory" in refusal(write("a.li", "pred P;" + "P;" * 5_000_000))
