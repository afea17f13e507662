"""`import acl`, against the kernel's own verdicts on the same tree."""
import errno
import os
import pwd
import random
import shutil
from collections import Counter

import pytest
from import_support import DECISIONS, SEED, populate

from tests.support.command import lithium
from tests.support.sandbox import wait_until

USERS = ["root", "ann", "bob", "cy", "dee", "e.v@corp"]
GROUPS = ["root", "staff", "ops", "night", "domain users"]
FILE_MODES = [0o644, 0o664, 0o660, 0o600, 0o755, 0o750, 0o604, 0o044, 0o666, 0o010]
FOLDER_MODES = [0o755, 0o755, 0o775, 0o2770, 0o1777, 0o1775, 0o711, 0o705, 0o733, 0o776, 0o077]
NAMES = ["a", "b", "c", "d", "e", "f", 'q"\\', "new\nline", "*", "caf\udce9", "a b"]


@pytest.fixture(scope="module")
def machine(module_sandbox):
    populate(module_sandbox)
    return module_sandbox


def random_acl(rng):
    entries = [f"{kind}:{rng.choice(names)}:{rng.choice([0, 2, 3, 4, 5, 6, 7, 7])}"
               for kind, names in (("u", USERS), ("g", GROUPS)) for _ in range(rng.randint(0, 2))]
    return ",".join([*entries, f"m::{rng.choice([7, 7, 7, 5, 6, 0])}"])


def random_style(rng, modes):
    mode = rng.choice(modes) if rng.random() < 0.9 else rng.randrange(0o2000)
    return rng.choice(USERS), rng.choice(GROUPS), mode, rng.random() < 0.35 and random_acl(rng)


def grow(machine, rng, path, styles, depth):
    """Most nodes keep the style of their neighbours, as in a real tree."""
    is_folder = depth == 0 or (depth < 4 and rng.random() < 0.4)
    if rng.random() < 0.35 or not styles:
        styles = [random_style(rng, FILE_MODES), random_style(rng, FOLDER_MODES)]
    path.mkdir() if is_folder else path.touch()
    paths = [path]
    for name in rng.sample(NAMES, rng.randint(2 - depth // 2 * 2, 6)) if is_folder else []:
        paths += grow(machine, rng, path / name, styles, depth + 1)
    user, group, mode, acl = styles[is_folder]
    shutil.chown(path, user, group)
    path.chmod(mode | (0o111 if depth == 0 and rng.random() < 0.8 else 0))
    if acl:
        machine.run("setfacl", "-m", acl, path, check=True)
    if is_folder and rng.random() < 0.1:
        machine.run("setfacl", "-d", "-m", random_acl(rng), path, check=True)
    return paths


def attempt(action, path, is_folder):
    if action == "create":
        os.symlink("nowhere", path)
        os.unlink(path)
    elif action == "delete":
        (os.unlink if is_folder else os.rmdir)(path)  # the wrong call, which fails last of all
    elif action == "setattr":
        os.utime(path, (1, 1))
    elif action == "execute":
        os.execv(path, ["empty"])
    else:
        os.close(os.open(path, os.O_WRONLY if action == "write" else os.O_RDONLY))


def kernel_allows(requests):
    verdicts = []
    for request in requests:
        try:
            attempt(*request)
            verdicts.append(True)
        except OSError as error:
            verdicts.append(error.errno not in (errno.EACCES, errno.EPERM))
            assert not verdicts[-1] or error.errno in (errno.EISDIR, errno.ENOTDIR, errno.ENOEXEC)
    return verdicts


def requests_on(top, paths):
    for path in paths:
        is_folder = path.is_dir()
        actions = ["list"] if is_folder else ["read", "write", "execute"]
        for action in [*actions, "setattr", *["delete"] * (path != top)]:
            yield action, path, is_folder
        if is_folder:
            yield "create", path / "new", False


def quoted(text):
    return '"' + "".join(f"\\x{byte:02x}" for byte in os.fsencode(text)) + '"'


def policy_allows(machine, top, policy, user, requests):
    lines = "".join(f"{quoted(user)} {action}({quoted(str(path)[len(str(top)):] or '/')})\n"
                    for action, path, _ in requests)
    done = lithium("query", "-p", machine.write("tree.li", policy), "--root", top, "--batch",
                   input=lines, status=0)
    assert "conflict" not in done.stdout
    return [verdict == "permitted" for verdict in done.stdout.split()]


def statements(policy):
    return sum(line.endswith(";") for line in policy.splitlines() if not line.startswith("#"))


def test_policy_gives_the_kernels_verdicts(machine):
    rng = random.Random(SEED)
    verdicts = Counter()
    for number in range(20):
        top = machine.path / f"random{number}"
        requests = list(requests_on(top, grow(machine, rng, top, None, 0)))
        policy = lithium("import", "acl", top, status=0).stdout
        for user in USERS:
            kernel = machine.call(user, kernel_allows, requests)
            ours = policy_allows(machine, top, policy, user, requests)
            for request, expected, actual in zip(requests, kernel, ours, strict=True):
                assert actual == expected, f"{user} {request}\n{policy}"
            verdicts.update(kernel if user != "root" else [])
    assert verdicts.total() >= DECISIONS and min(verdicts.values()) >= verdicts.total() // 6


def test_the_guard_enforces_it_as_the_kernel_did(machine):
    rng = random.Random(SEED)
    top, mount = machine.path / "backing", machine.path / "mount"
    mount.mkdir()
    paths = grow(machine, rng, top, None, 0)
    requests = [(action, path, is_folder) for action, path, is_folder in requests_on(top, paths)
                if action != "delete"]  # the kernel turns the wrong call away before FUSE sees it
    mounted = [(action, mount / path.relative_to(top), is_folder)
               for action, path, is_folder in requests]
    policy = machine.write("guard.li", lithium("import", "acl", top, status=0).stdout)
    guard = machine.start(machine.built("lithium-guard"), top, mount, "-f", "-o",
                          f"policy={policy},permissions=policy")
    wait_until(lambda: os.path.ismount(mount), "the mount")
    for user in USERS:
        assert machine.call(user, kernel_allows, mounted) == \
            machine.call(user, kernel_allows, requests), user
    guard.terminate()
    guard.wait(60)


def uniform(top, width, depth, owners, group, modes):
    top.mkdir()
    for number in range(width):
        file = top / f"file{number}"
        file.touch()
        shutil.chown(file, owners[number % len(owners)], group)
        file.chmod(modes[0])
        if depth:
            uniform(top / f"folder{number}", width, depth - 1, owners, group, modes)
    shutil.chown(top, owners[0], group)
    top.chmod(modes[1])


@pytest.mark.parametrize("modes", [(0o644, 0o755), (0o660, 0o2770), (0o600, 0o755), (0o755, 0o755)])
@pytest.mark.parametrize("width, depth", [(1, 30), (2, 6), (6, 2)])
def test_a_uniform_tree_takes_a_few_rules_and_names_no_path(machine, modes, width, depth):
    top = machine.path / f"uniform-{modes[0]:o}-{width}"
    uniform(top, width, depth, ["ann", "bob"], "staff", modes)
    policy = lithium("import", "acl", top, status=0).stdout
    assert statements(policy) <= 6 and "file" not in policy.split("\n", 1)[1], policy


def test_each_private_home_takes_a_forbid_and_a_permit_to_list_it(machine):
    top = machine.path / "homes"
    top.mkdir()
    for user in USERS[1:]:
        uniform(top / user, 4, 2, [user], "staff", (0o644, 0o755))
        (top / user).chmod(0o700)
    policy = lithium("import", "acl", top, status=0).stdout
    assert policy.count("always forbid") == 5 and statements(policy) == 6 + 2 * 5, policy


def test_new_files_follow_the_default_acl_and_not_an_odd_neighbour(machine):
    top = machine.path / "defaults"
    machine.write(top / "open/scratch", "", 0o666)
    (top / "shared").mkdir()
    machine.run("setfacl", "-d", "-m", "g:night:rw", top / "shared", check=True)
    policy = lithium("import", "acl", top, status=0).stdout
    requests = [("write", machine.write(top / name / "later", ""), False)
                for name in ("open", "shared")]
    assert policy_allows(machine, top, policy, "dee", requests) == [False, True]


def test_read_only_files_in_a_writable_folder_bring_a_warning(machine):
    uniform(machine.path / "objects", 3, 1, ["ann"], "staff", (0o444, 0o755))
    assert lithium("import", "acl", machine.path / "objects", status=0).stderr.count(
        "new ones there cannot be written") == 1


def test_thousands_of_exceptions_stay_within_the_engines_limits(machine):
    top = machine.path / "wide"
    for number in range(3000):
        machine.write(top / str(number) / "file", "").parent.chmod((0o755, 0o777)[number % 2])
    policy = lithium("import", "acl", top, status=0).stdout
    requests = [("create", top / name / "new", False) for name in ("2998", "2999")]
    assert policy_allows(machine, top, policy, "ann", requests) == [False, True]


def test_a_folder_that_cannot_be_read_is_named_and_closed(machine):
    top = machine.path / "partly"
    secret = machine.write(top / "private/secret", "")
    secret.parent.chmod(0o711)
    done = machine.run(machine.built("lithium"), "import", "acl", top, user="ann")
    assert done.returncode == 2 and "/private: error: cannot read this" in done.stderr
    assert policy_allows(machine, top, done.stdout, "bob", [("read", secret, False)]) == [False]


def test_a_group_without_a_name_is_reported_only_where_it_matters(machine):
    top = machine.path / "orphans"
    file = machine.write(top / "file", "")
    os.chown(file, pwd.getpwnam("ann").pw_uid, 4242)
    assert lithium("import", "acl", top, status=0).stderr == ""
    file.chmod(0o604)
    done = lithium("import", "acl", top, status=2)
    assert "/file: error: gid 4242 has no name" in done.stderr
    assert [policy_allows(machine, top, done.stdout, user, [("read", file, False)])
            for user in ("ann", "bob")] == [[True], [False]]


def test_symbolic_links_are_not_followed(machine):
    top = machine.path / "links"
    top.mkdir()
    plain = lithium("import", "acl", top, status=0).stdout
    (top / "out").symlink_to("/etc")
    (top / "loop").symlink_to("loop")
    assert lithium("import", "acl", top, status=0).stdout == plain
