"""
Two users try random calls under random policies. Whatever succeeds must be something that a model
could also do with plain calls alone, in which a new name gains its giver nothing.
"""

import os
import random
from collections import Counter
from dataclasses import dataclass

import pytest

from tests.guard.mounts import CHECKS, EXCHANGE, rename
from tests.guard.trees import Identity, result_of

POLICIES, STEPS = 40, 150
USERS = ["ann", "bob"]
ACTIONS = ["read", "write", "create", "delete", "execute", "setattr"]
GAINS = ["read", "write", "execute", "setattr"]
PLACES = [f"/{folder}/*.{suffix}" for folder in "ab" for suffix in "xy"]
PATHS = [place.replace("*", name) for place in PLACES for name in "12"]
CONDITIONS = {"always": "", "own": " and owner(?p) = {}", "new": " and not exists(?p)"}
ACCESSES = [os.O_RDONLY, os.O_WRONLY, os.O_RDWR, os.O_RDWR | os.O_APPEND]


@dataclass(eq=False)
class File:
    owner: str
    content: bytes = b""


@dataclass(eq=False)
class Name:
    path: str
    file: File


@dataclass
class Handle:
    descriptor: int
    user: str
    name: Name
    flags: int
    granted: set
    made_it: bool


def folder_of(path):
    return path[:2]


class Model:
    def __init__(self, dice, check):
        kinds = [None] * 2 + ["always"] * 6 + dice.choice([[], ["own", "new"], ["new"]])
        self.rules = {(user, action, place): dice.choice(kinds)
                      for user in USERS for action in ACTIONS for place in PLACES}
        self.names = {path: Name(path, File(dice.choice(USERS), path.encode()))
                      for path in dice.sample(PATHS, 4)}
        self.handles, self.checks_io = [], check == "check=io"

    def policy(self):
        return "permit root access(_);\n" + "".join(
            f'permit {user} {action}(?p) if matches(?p, "{place}")'
            f'{CONDITIONS[kind].format(user)};\n'
            for (user, action, place), kind in self.rules.items() if kind)

    def may(self, user, action, path, file=None):
        """Without a file, one that the user is making."""
        kind = self.rules[user, action, f"{folder_of(path)}/*{path[-2:]}"]
        return {None: False, "always": True, "own": not file or file.owner == user,
                "new": not file}[kind]

    def gains(self, user, name, path):
        return {action for action in GAINS if self.may(user, action, path, name.file)
                and not self.may(user, action, name.path, name.file)}

    def is_alone(self, file):
        return sum(name.file is file for name in self.names.values()) == 1

    def is_held_by_another(self, user, file):
        return any(handle.name.file is file and handle.user != user for handle in self.handles)

    def could_move(self, user, name, path):
        """How the user could bring the content to a free path, or None."""
        file = name.file
        reads, gains = self.may(user, "read", name.path, file), self.gains(user, name, path)
        if not (self.may(user, "delete", name.path, file) and self.may(user, "create", path)):
            return None
        if not gains and (reads or folder_of(path) == folder_of(name.path)):
            return "plain"
        copies = reads and self.may(user, "write", path) and self.is_alone(file)
        reaches_others = "write" in gains and self.is_held_by_another(user, file)
        return "copy" if copies and not reaches_others else None

    def could_copy_onto(self, user, name, target):
        return (self.may(user, "read", name.path, name.file) and self.is_alone(name.file)
                and self.may(user, "delete", name.path, name.file)
                and self.may(user, "read", target.path, target.file)
                and self.may(user, "write", target.path, target.file)
                and not self.is_held_by_another(user, name.file))

    def could_use(self, handle, action):
        if not self.checks_io and action in handle.granted:
            return True
        user, name = handle.user, handle.name
        return self.may(user, action, name.path, name.file) or (
            action == "write" and handle.made_it and name.file.owner == user
            and self.may(user, "create", name.path) and self.may(user, "write", name.path))


class Search:
    """Each step makes one real call and follows it in the model. It returns what happened."""

    def __init__(self, guard, users, dice, check):
        self.guard, self.dice, self.model = guard, dice, Model(dice, check)
        self.people = {name: Identity(*getattr(users, name)[1:3]) for name in USERS}
        for path in PATHS:
            (guard.path / path[1:]).unlink(missing_ok=True)
        for path, name in self.model.names.items():
            guard.put(path[1:], name.file.content, owner=getattr(users, name.file.owner))
        guard.set_policy(self.model.policy())

    def call(self, user, function, *arguments):
        result = result_of(self.people[user], self.guard.path, lambda: function(*arguments))
        assert not isinstance(result, str) or result in ("EACCES", "EXDEV"), result
        return not isinstance(result, str), result

    def open(self, user, path, _):
        model, flags = self.model, self.dice.choice(ACCESSES)
        name = model.names.get(path)
        file = name and name.file
        needs = {"read"} if flags == os.O_RDONLY else {"write"} | (
            {"read"} if flags & os.O_RDWR and name else set())
        done, descriptor = self.call(user, os.open, path[1:], flags | os.O_CREAT)
        assert done == all(model.may(user, action, path, file)
                           for action in needs | (set() if name else {"create"}))
        if done:
            granted = {action for action in GAINS[:2] if model.may(user, action, path, file)}
            opened = model.names.setdefault(path, Name(path, File(user)))
            model.handles.append(Handle(descriptor, user, opened, flags, granted, not name))
        return done and "open"

    def close(self, *_):
        if handles := self.model.handles:
            os.close(handles.pop(self.dice.randrange(len(handles))).descriptor)

    def pick(self, but):
        handles = [handle for handle in self.model.handles if handle.flags != but]
        return self.dice.choice(handles) if handles else None

    def read(self, *_):
        if handle := self.pick(but=os.O_WRONLY):
            done, content = self.call(handle.user, os.pread, handle.descriptor, 1 << 16, 0)
            assert done == self.model.could_use(handle, "read")
            assert not done or content == handle.name.file.content
            return done and "read"

    def write(self, *_):
        if handle := self.pick(but=os.O_RDONLY):
            data, file = self.dice.randbytes(4), handle.name.file
            done, _ = self.call(handle.user, os.pwrite, handle.descriptor, data, 0)
            assert done == self.model.could_use(handle, "write")
            if done:
                appends = handle.flags & os.O_APPEND
                file.content = file.content + data if appends else data + file.content[4:]
                is_plain = self.model.may(handle.user, "write", handle.name.path, file)
                return "write" if is_plain or not handle.made_it else "write as creator"

    def unlink(self, user, path, _):
        if name := self.model.names.get(path):
            done, _ = self.call(user, os.unlink, path[1:])
            assert done == self.model.may(user, "delete", path, name.file)
            return done and self.model.names.pop(path) and "unlink"

    def link(self, user, old, new):
        model = self.model
        if (name := model.names.get(old)) and new not in model.names:
            done, _ = self.call(user, os.link, old[1:], new[1:])
            assert done == (all(model.may(user, action, old, name.file) for action in GAINS[:2])
                            and model.may(user, "create", new) and not model.gains(user, name, new))
            if done:
                model.names[new] = Name(new, name.file)
                return "link"

    def rename(self, user, old, new):
        model = self.model
        name, target = model.names.get(old), model.names.get(new)
        if not name or (target and target.file is name.file):
            return None
        way = model.could_move(user, name, new)
        if target and not model.may(user, "delete", new, target.file):
            way = "edit" if model.could_copy_onto(user, name, target) else None
        done, _ = self.call(user, os.rename, old[1:], new[1:])
        assert way if done else way != "plain"
        if done:
            model.names[new], name.path = model.names.pop(old), new
            if way == "edit":
                name.file.owner = target.file.owner
            return f"rename by {way}"

    def exchange(self, user, old, new):
        model = self.model
        one, other = model.names.get(old), model.names.get(new)
        if one and other and one.file is not other.file:
            ways = {model.could_move(user, one, new), model.could_move(user, other, old)}
            done, _ = self.call(user, rename, old[1:], new[1:], EXCHANGE)
            assert None not in ways if done else ways != {"plain"}
            if done:
                model.names[new], model.names[old], one.path, other.path = one, other, new, old
                return "exchange"

    def step(self):
        kind = self.dice.choice([self.open, self.open, self.close, self.read, self.write,
                                 self.unlink, self.link, self.rename, self.rename, self.exchange])
        happened = kind(self.dice.choice(USERS), *self.dice.sample(PATHS, 2))
        found = {f"/{path.parent.name}/{path.name}": (path.read_bytes(), path.stat().st_uid)
                 for path in self.guard.source.glob("*/*")}
        assert found == {path: (name.file.content, self.people[name.file.owner].uid)
                         for path, name in self.model.names.items()}
        return happened


@pytest.mark.parametrize("check", CHECKS)
def test_no_sequence_of_calls_gets_more_than_plain_ones_would(new_guard, users, check):
    guard = new_guard()
    guard.put("a/"), guard.put("b/")
    guard.start_audited("permissions=policy", check)
    seen = Counter()
    for seed in range(POLICIES):
        search = Search(guard, users, random.Random(f"{check} {seed}"), check)
        try:
            seen.update(search.step() for _ in range(STEPS))
        finally:
            for handle in search.model.handles:
                os.close(handle.descriptor)
    expected = ["open", "read", "write", "write as creator", "unlink", "link", "exchange",
                "rename by plain", "rename by copy", "rename by edit"]
    assert all(seen[what] >= 5 for what in expected), seen
