"""Files that change, or are reached, in a way that the kernel does not see."""

import os
import socket

from tests.guard.mounts import opened


def meet_by_other_names(top):
    with socket.socket(socket.AF_UNIX) as server, socket.socket(socket.AF_UNIX) as client:
        server.bind(f"{top}/draft")
        server.listen()
        os.link(top / "draft", top / "socket")
        os.unlink(top / "draft")
        client.connect(f"{top}/socket")
    os.mkdir(top / "folder")
    os.mkfifo(top / "folder/fifo")
    os.link(top / "folder/fifo", top / "fifo")
    with opened(top / "folder/fifo", os.O_RDONLY | os.O_NONBLOCK) as reader:
        with opened(top / "fifo", os.O_WRONLY | os.O_NONBLOCK) as writer:
            os.write(writer, b"met")
        return os.read(reader, 9)


def test_all_names_of_a_socket_or_a_fifo_meet(new_guard):
    guard = new_guard('permit _ access(_); always forbid ann setattr("/fifo");').start()
    assert guard.sandbox.call("root", meet_by_other_names, guard.path) == b"met"
    os.chown(guard.path / "fifo", guard.sandbox.call("ann", os.getuid), -1)
    assert [guard.attempt("ann", os.chmod, guard.path / name, 0o600)
            for name in ("fifo", "folder/fifo", "fifo")] == ["EACCES", "ok", "EACCES"]


def test_a_mode_that_is_set_through_an_acl_shows_at_once(new_guard):
    guard = new_guard().start("permissions=policy")
    original = guard.put("original", mode=0o755)
    guard.sandbox.run("cp", "-p", original, guard.path / "copy", check=True)
    assert (guard.path / "copy").stat().st_mode & 0o777 == 0o755
