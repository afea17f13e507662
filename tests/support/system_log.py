"""Listens on /dev/log."""

import contextlib
import os
import re
import select
import socket
import threading
from pathlib import Path
from typing import NamedTuple

SOCKET = "/dev/log"
QUEUE_LENGTH = "512"  # as under systemd
LARGEST_MESSAGE = 1 << 18


class Entry(NamedTuple):
    priority: int  # syslog.LOG_ERR and so on
    text: str  # from the program's name onwards


class Syslog:
    """A thread keeps the socket's queue empty, since a full one would block the sender."""

    def __init__(self) -> None:
        self._entries: list[Entry] = []
        self._lock = threading.Lock()
        self._closing = False
        with contextlib.suppress(OSError):  # it is this network namespace's, and may be read-only
            Path("/proc/sys/net/unix/max_dgram_qlen").write_text(QUEUE_LENGTH)
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._socket.bind(SOCKET)
        os.chmod(SOCKET, 0o666)
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def entries(self, containing: str = "") -> list[Entry]:
        """All that has been sent since the last clear()."""
        self._drain()
        return [entry for entry in self._entries if containing in entry.text]

    def lines(self, containing: str = "") -> list[str]:
        return [entry.text for entry in self.entries(containing)]

    def clear(self) -> None:
        self._drain()
        self._entries.clear()

    def close(self) -> None:
        self._closing = True
        self._socket.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._socket.close()

    def _listen(self) -> None:
        poller = select.poll()
        poller.register(self._socket, select.POLLIN)
        while poller.poll() and not self._closing:
            self._drain()

    def _drain(self) -> None:
        with self._lock, contextlib.suppress(BlockingIOError):
            while True:
                text = self._socket.recv(LARGEST_MESSAGE).decode(errors="surrogateescape")
                if header := re.match(r"<(\d+)>.{15} ", text):
                    self._entries.append(Entry(int(header[1]) & 7, text[header.end():]))
