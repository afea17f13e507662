"""What the conformance matrix cannot reach with one call."""

import mmap
import os
import random
import socket
import threading

import pytest

from tests.guard.mounts import MODES, Guard, fallocate, maps_files, mount_ext4, opened, outcome
from tests.support import linux
from tests.support.sandbox import wait_until

MIB = 1 << 20
PUNCH_HOLE = 3


@pytest.fixture(scope="module", params=MODES)
def guard(request, module_sandbox):
    guard = Guard(module_sandbox)
    mount_ext4(module_sandbox, guard.source, "128M")
    yield guard.start(request.param)
    guard.stop()


def test_large_reads_and_writes_at_odd_offsets(guard):
    data = random.Random(1).randbytes(5 * MIB + 17)
    with opened(guard.path / "large", os.O_CREAT | os.O_RDWR) as file:
        assert os.pwrite(file, data, 3) == len(data)
        for offset, size in [(0, 9 * MIB), (1, 128 << 10), (5 * MIB, 128 << 10), (4097, 40000),
                             (len(data), 128 << 10), (77, 5)]:
            assert os.pread(file, size, offset + 3) == data[offset:offset + size]
        with opened(guard.path / "copy", os.O_CREAT | os.O_WRONLY | os.O_SYNC) as copy:
            assert os.copy_file_range(file, copy, 9 * MIB, 3, 0) == len(data)
    assert (guard.source / "copy").read_bytes() == data


def test_direct_io(guard):
    with mmap.mmap(-1, 8192) as aligned, \
            opened(guard.path / "direct", os.O_CREAT | os.O_RDWR | os.O_DIRECT) as file:
        aligned[:] = b"d" * 8192
        assert os.write(file, aligned) == os.preadv(file, [aligned], 0) == 8192
    assert (guard.source / "direct").read_bytes() == b"d" * 8192


def test_holes(guard):
    with opened(guard.path / "sparse", os.O_CREAT | os.O_RDWR) as file:
        os.pwrite(file, b"x" * 2 * MIB, MIB)
        fallocate(file, PUNCH_HOLE, 2 * MIB, MIB)
        os.fsync(file)
        assert os.lseek(file, 0, os.SEEK_DATA) == MIB
        assert os.lseek(file, MIB, os.SEEK_HOLE) == 2 * MIB
        assert outcome(os.lseek, file, 2 * MIB, os.SEEK_DATA) == "ENXIO"
        assert (os.fstat(file).st_size, os.fstat(file).st_blocks) == (3 * MIB, MIB // 512)


@maps_files
def test_shared_mappings_agree_with_reads_and_writes(guard):
    path = guard.put("mapped", bytes(8192))
    with opened(path, os.O_RDWR) as first, opened(path, os.O_RDWR) as second, \
            mmap.mmap(first, 0) as one, mmap.mmap(second, 0) as other:
        one[:3] = b"one"
        assert (other[:3], os.pread(second, 3, 0)) == (b"one", b"one")
        os.pwrite(first, b"two", 4096)
        assert other[4096:4099] == b"two"
        other[-3:] = b"end"
    assert (guard.source / "mapped").read_bytes().replace(b"\0", b"") == b"onetwoend"


def test_appends_through_two_names_lose_nothing(guard):
    os.link(guard.put("log", ""), guard.path / "log2")

    def append(name):
        with opened(guard.path / name, os.O_WRONLY | os.O_APPEND) as file:
            for _ in range(500):
                os.write(file, f"{name}\n".encode())

    threads = [threading.Thread(target=append, args=[name]) for name in ("log", "log2")]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted((guard.path / "log").read_text().split()) == ["log"] * 500 + ["log2"] * 500


def test_a_file_outlives_its_name(guard):
    with opened(guard.put("box/draft"), os.O_RDWR) as file:
        os.link(guard.path / "box/draft", guard.path / "final")
        os.unlink(guard.path / "box/draft")
        os.rmdir(guard.path / "box")
        assert os.stat(guard.path / "final").st_size == 4
        os.pwrite(file, b"more", 4)
        assert os.stat(guard.path / "final").st_size == 8
        os.replace(guard.put("usurper"), guard.path / "final")
        os.fchmod(file, 0o600)
        os.setxattr(file, "user.tag", b"x")
        assert (os.fstat(file).st_nlink, os.fstat(file).st_mode & 0o777) == (0, 0o600)
        with open(f"/proc/self/fd/{file}") as again:
            assert again.read() == "textmore"
        assert not list(guard.source.glob(".fuse*"))


def test_descriptors_and_space_are_given_back(guard):
    before, free = guard.descriptor_count(), os.statvfs(guard.path).f_ffree
    for _ in range(300):
        (guard.path / "passing").write_text("text")
        (guard.path / "passing").unlink()
    wait_until(lambda: guard.descriptor_count() < before + 20)
    wait_until(lambda: os.statvfs(guard.path).f_ffree >= free)


def test_paths_near_and_past_the_longest(guard):
    directories = [os.open(guard.put("deep/"), os.O_RDONLY)]
    try:
        for _ in range(50):
            os.mkdir("d" * 200, dir_fd=directories[-1])
            directories.append(os.open("d" * 200, os.O_RDONLY, dir_fd=directories[-1]))
        for length in range(60, 75):
            os.mknod("f" * length, dir_fd=directories[20])
        os.mknod("last", dir_fd=directories[-1])
        os.rename(guard.path / "deep", guard.path / "deeper")
        for directory, names in ((directories[20], ["f" * length for length in range(60, 75)]),
                                 (directories[-1], ["last"])):
            for name in names:
                file = os.open(name, os.O_RDWR, dir_fd=directory)
                assert os.write(file, b"x") == os.fstat(file).st_size == 1
                os.close(file)
    finally:
        for directory in directories:
            os.close(directory)


def test_a_directory_of_100000_entries(guard):
    guard.put("wide/")
    names = [f"entry-{number}" for number in range(100000)]
    for number, name in enumerate(names):
        if number % 50000:
            os.link(f"{guard.source}/wide/{names[number // 50000 * 50000]}",
                    f"{guard.source}/wide/{name}")
        else:
            guard.put(f"wide/{name}")
    assert sorted(os.listdir(guard.path / "wide")) == sorted(names)


def test_removing_while_listing_skips_nothing(guard):
    for number in range(1500):
        guard.put(f"shrinking/{number:0200}")
    for entry in os.scandir(guard.path / "shrinking"):
        assert entry.inode() == entry.stat().st_ino
        os.unlink(entry.path)
    os.rmdir(guard.path / "shrinking")


def test_fifos_and_sockets_carry_data(guard):
    os.mkfifo(guard.path / "fifo")
    with opened(guard.path / "fifo", os.O_RDWR) as first, opened(guard.path / "fifo", 0) as second:
        os.write(first, b"piped")
        assert os.read(second, 9) == b"piped"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as server:
        server.bind(str(guard.path / "socket"))
        server.sendto(b"sent", str(guard.path / "socket"))
        assert server.recv(9) == b"sent"


def test_statfs_and_fsync_of_a_directory(guard):
    ours, theirs = os.statvfs(guard.path), os.statvfs(guard.source)
    assert (ours.f_blocks, ours.f_files, ours.f_namemax) == (theirs.f_blocks, theirs.f_files, 255)
    with opened(guard.path, os.O_RDONLY) as directory:
        assert outcome(os.fsync, directory) == "ok"


def test_file_systems_mounted_in_the_source_keep_their_files_apart(guard):
    for name in ("one", "two"):
        guard.put(f"{name}/")
        linux.mount("tmpfs", guard.source / name, "tmpfs")
    one, two = guard.put("one/file", "1"), guard.put("two/file", "2")
    assert (one.read_text(), two.read_text(), one.samefile(two)) == ("1", "2", False)
    assert outcome(os.rename, one, two) == "EXDEV"


def test_an_idle_guard_keeps_no_file_system_in_its_source_busy(module_sandbox, guard):
    guard.put("passing-mount/")
    linux.mount("tmpfs", guard.source / "passing-mount", "tmpfs")
    assert guard.put("passing-mount/file").exists()
    wait_until(lambda: not module_sandbox.run("umount", guard.source / "passing-mount").returncode)


def test_trusted_attributes_are_not_served(guard):
    file = guard.put("tagged")
    os.setxattr(guard.source / "tagged", "trusted.tag", b"x")
    assert (os.listxattr(file), outcome(os.getxattr, file, "trusted.tag")) == ([], "ENODATA")
    assert outcome(os.setxattr, file, "trusted.tag", b"y") in ("ENOTSUP", "EOPNOTSUPP")
