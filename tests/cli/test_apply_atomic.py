"""apply under interruption, failure and competition."""
import fcntl
import os
import re
import shutil
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support import linux
from tests.support.command import LITHIUM, lithium, lithium_json
from tests.support.pam import Login

TARGET = Path("etc/policy.d")
APPLY = ["apply", "-p", TARGET]

# Stopping at one of these leaves the disk as stopping at the next other call does. Set
# LITHIUM_EVERY_CALL=1 to stop at them too.
HARMLESS = re.compile(r"(read|pread64|readlink\w*|close|\w*stat\w*|access|lseek|fcntl|ioctl|get\w+"
                      r"|brk|m(un|re)?map|mprotect|madvise|futex|rt_sig\w+|clock_\w+"
                      r"|write(?=\([12],)|openat(?!.*O_CREAT))\(")


def version(name):
    """Each version's files have names of their own, and none makes sense without the rest."""
    return {f"{name}-1.li": f'closed pred {name}(Subject) from "lists/{name}.txt";',
            f"{name}-2.li": f"permit _ login(_); permit ?u read(_) if {name}(?u);",
            f"lists/{name}.txt": "ann"}


def held(top):
    """Which version it is. After a passing read error, apply may choose its nested layout."""
    found = {str(path.relative_to(top)).removeprefix("files/"): path.read_text()
             for path in top.rglob("*") if path.is_file() and path.name != "policy.li"
             and path.stat().st_size}
    assert found.pop("README") == "kept"
    names = [name for name in "ABCD" if version(name) == found]
    assert names, f"{top} holds no whole version: {found}"
    return names[0]


def all_but_revisions():
    return sorted(name for name in os.listdir("etc") if not re.search(r"revision(s|-\d+)$", name))


def history():
    """The versions that apply lists, each of which must be known to have been applied."""
    *revisions, readme_alone = lithium_json(*APPLY, "--history", status=0)["revisions"]
    assert os.listdir(readme_alone["path"]) == ["README"]
    assert all(one["by"] and one["loads"] for one in revisions), revisions
    return "".join(next(Path(one["path"]).rglob("*.txt")).stem for one in revisions)


@pytest.fixture
def reset(write):
    """Gives a function that puts B in force, with A before it."""
    for name in "ABCD":
        for path, text in version(name).items():
            write(f"{name}/{path}", text)
    write(TARGET / "README", "kept")
    TARGET.parent.chmod(0o755)
    for name in "AB":
        lithium(*APPLY, name, status=0)
    shutil.copytree("etc", "saved")
    return lambda: (shutil.rmtree("etc"), shutil.copytree("saved", "etc"))


def traced(options, words):
    return subprocess.run(["strace", "-o", "trace", *options, LITHIUM, *APPLY, *words],
                          capture_output=True, text=True, timeout=300,
                          env={"ASAN_OPTIONS": "detect_leaks=0", "PATH": os.environ["PATH"]})


def calls(words, options=()):
    """Each system call of a run, as its name and its number among those of that name."""
    assert traced(options, words).returncode == 0
    counts = Counter()
    for line in Path("trace").read_text().splitlines()[1:-1]:
        name = line.partition("(")[0]
        counts[name] += 1
        if os.environ.get("LITHIUM_EVERY_CALL") or not HARMLESS.match(line):
            yield name, counts[name]


@pytest.mark.parametrize("words, new", [(["C"], "C"), (["--rollback"], "A")])
def test_a_kill_at_any_system_call_leaves_one_version_and_the_way_back(reset, words, new):
    outcomes = set()
    for name, number in list(calls(words)):
        reset()
        traced(["-e", f"inject={name}:signal=KILL:when={number}"], words)
        in_force = held(TARGET)
        outcomes.add(in_force)
        before = {new: f"{new}BA", "B": "BA"}[in_force]
        assert history() == before, (name, number)
        lithium(*APPLY, "--rollback", status=0)
        assert history() == before[1] + before, (name, number)
        assert held(TARGET) == {new: "B", "B": "A"}[in_force], (name, number)
        assert all_but_revisions() == [".policy.d.lock", "policy.d", "policy.d.previous"]
    assert outcomes == {"B", new}


def test_the_exit_status_tells_what_a_failing_disk_left(reset):
    outcomes = set()
    for name, number in list(calls(["C"])):
        reset()
        done = traced(["-e", f"inject={name}:error=ENOSPC:when={number}"], ["C"])
        installed = done.returncode == 0 or "standard output" in done.stderr
        assert name == "exit_group" or held(TARGET) == "BC"[installed], (name, number, done.stderr)
        assert history() == ("CBA" if held(TARGET) == "C" else "BA"), (name, number)
        outcomes.add(installed)
    assert outcomes == {False, True}


@pytest.mark.parametrize("fault, first", [("signal=KILL", 0), ("error=ENOSPC", 1)])
def test_no_fault_in_a_rollback_loses_a_hand_edit_or_goes_too_far(reset, fault, first):
    def edit():
        reset()
        (TARGET / "B-2.li").write_text("half an edit")

    edit()
    stride = 1 if os.environ.get("LITHIUM_EVERY_CALL") else 4
    for name, number in list(calls(["--rollback"]))[first::stride]:
        edit()
        traced(["-e", f"inject={name}:{fault}:when={number}"], ["--rollback"])
        if (TARGET / "B-2.li").read_text() == "half an edit":
            lithium(*APPLY, "--rollback", status=0)
        assert {path: (TARGET / path).read_text() for path in version("B")} == version("B")
        lithium(*APPLY, "D", status=0)
        assert "half an edit" in [path.read_text() for path in
                                  Path("etc").glob(".policy.d.revision-*/B-2.li")], (name, number)


def test_everything_is_on_disk_before_the_exchange(reset):
    traced(["-y", "-e", "trace=fsync,renameat2"], ["C"])
    before = Path("trace").read_text().partition("RENAME_EXCHANGE")[0]
    for name in "", "/lists", *(f"/{path}" for path in version("C")):
        assert f"/.policy.d.new{name}>) = 0" in re.sub(" +", " ", before)


def test_a_second_apply_waits_for_the_first(reset):
    with open("etc/.policy.d.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        second = subprocess.Popen(["timeout", "300", LITHIUM, *APPLY, "C"], text=True,
                                  stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        assert second.stderr.readline().startswith("Waiting")
        assert held(TARGET) == "B"
    second.communicate()
    assert (second.returncode, held(TARGET)) == (0, "C")


def test_two_at_once_take_turns(reset):
    with ThreadPoolExecutor() as pool:
        for _ in range(10):
            reset()
            list(pool.map(lambda name: lithium(*APPLY, name, status=0), "CD"))
            assert {held(TARGET), held(Path("etc/policy.d.previous"))} == {"C", "D"}
            assert history() in ("CDBA", "DCBA")


def test_logins_during_applies_see_one_version(sandbox, reset):
    sandbox.service("sshd", f"account required {sandbox.built('pam_lithium.so')} "
                            f"policy={TARGET.resolve()}")
    script = 'for name in C D C D C D C D C D; do "$@" $name || exit; done'
    applier = sandbox.start("sh", "-c", script, "sh", LITHIUM, *APPLY, cwd=os.getcwd(),
                            stdout=subprocess.DEVNULL)
    while applier.poll() is None:
        assert all(outcome.admitted for outcome in sandbox.logins([Login("nobody", "sshd")] * 200))
        lithium("query", "-p", TARGET, "ann", 'read("/a")', status=0)
    assert (applier.returncode, held(TARGET)) == (0, "D")


# Where two names cannot be exchanged

NO_FLAGS = ["-e", "inject=renameat2:error=EINVAL"]
TIDY = [".policy.d.lock", "policy.d", "policy.d.previous"]


def test_a_policy_in_a_lower_layer_of_overlayfs(sandbox, reset):
    os.rename("etc", "lower")
    Path("lower/policy.d").chmod(0o750)
    for words, new in (["C"], "C"), (["--rollback"], "A"):
        for folder in "etc", "layers":
            os.makedirs(folder, exist_ok=True)
        linux.mount("tmpfs", "layers", "tmpfs")
        for folder in "layers/upper", "layers/work":
            os.mkdir(folder)
        linux.mount("overlay", "etc", "overlay",
                    options="lowerdir=lower,upperdir=layers/upper,workdir=layers/work")
        assert traced([], words).returncode == 0
        assert "EXDEV" in Path("trace").read_text()
        assert (held(TARGET), held(Path("etc/policy.d.previous"))) == (new, "B")
        assert Path("etc/policy.d.previous").stat().st_mode & 0o777 == 0o750
        lithium(*APPLY, "--rollback", status=0)
        assert (held(TARGET), all_but_revisions()) == ("B", TIDY)
        subprocess.run(["umount", "etc", "layers"], check=True)


@pytest.mark.parametrize("fault, stride", [("signal=KILL", 1), ("error=ENOSPC", 3)])
def test_without_an_exchange_no_part_of_a_policy_ever_loads(reset, fault, stride):
    outcomes = set()
    everything = list(calls(["C"], NO_FLAGS))
    for name, number in everything[everything.index(("renameat2", 1)) + 1::stride]:
        reset()
        done = traced([*NO_FLAGS, "-e", f"inject={name}:{fault}:when={number}"], ["C"])
        loads = lithium("query", "-p", TARGET, "ann", "login(sshd)").returncode != 2
        in_force = held(TARGET) if loads else None
        outcomes.add(in_force)
        if fault != "signal=KILL" and name != "exit_group":
            assert in_force == "BC"[done.returncode == 0 or "standard output" in done.stderr]
        assert traced(NO_FLAGS, ["--rollback"]).returncode == 0
        assert held(TARGET) == ("B" if in_force == "C" else "A"), (name, number)
        assert all_but_revisions() == TIDY
    assert outcomes == {"B", "C", *([None] if fault == "signal=KILL" else [])}


def test_without_an_exchange_one_file_is_still_replaced_whole(write):
    def apply(*words):
        subprocess.run(["strace", "-o", "trace", *NO_FLAGS, LITHIUM, "apply", "-p", "etc/site.li",
                        *words], check=True, timeout=300,
                       env={"ASAN_OPTIONS": "detect_leaks=0", "PATH": os.environ["PATH"]})
        return Path("etc/site.li").read_text()

    texts = ['permit _ read("/a");', 'permit _ read("/b");']
    assert [apply(write("new.li", text)) for text in texts] == texts
    assert [apply("--rollback") for _ in texts] == texts
    assert all_but_revisions() == [".site.li.lock", "site.li", "site.li.previous"]
