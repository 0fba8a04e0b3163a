# SPDX-License-Identifier: GPL-3.0-or-later
"""A TCP server that sends each frame to every client, and never waits for one."""

import logging
import selectors
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from .addresses import Address, listen
from .base import LINGER_S, Frame, Output

MAX_CLIENTS = 64
MAX_BACKLOG_BYTES = 1 << 20

_log = logging.getLogger(__name__)


class TcpServer(Output):
    """A client that falls MAX_BACKLOG_BYTES behind is dropped. What clients send is ignored."""

    def __init__(self, address: Address, encode: Callable[[Frame], bytes], name: str) -> None:
        self._listener = listen(address, name)
        self.address = Address(address.host, self._listener.getsockname()[1])
        self._encode = encode
        self._name = name
        self._lock = threading.Lock()
        self._backlogs: dict[socket.socket, bytearray] = {}
        self._half_closed: set[socket.socket] = set()  # send no more, but may still be reading
        self._connected = threading.Event()
        self._deadline: float | None = None
        self._bell, self._ringer = socket.socketpair()
        for end in (self._listener, self._bell, self._ringer):
            end.setblocking(False)
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()
        _log.info("%s listening on %s", name, self.address)

    def wait_for_client(self) -> None:
        self._connected.wait()

    def write(self, frame: Frame) -> None:
        record = self._encode(frame)
        with self._lock:
            self._accept()  # A client that has connected gets this frame, however new it is.
            for client, backlog in list(self._backlogs.items()):
                backlog += record
                self._send(client)
                if len(backlog) > MAX_BACKLOG_BYTES:
                    _log.warning("%s: disconnecting a client that does not keep up", self._name)
                    self._drop(client)
        self._ring()

    def close(self) -> None:
        self._deadline = time.monotonic() + LINGER_S
        self._ring()
        self._thread.join()
        for client in list(self._backlogs):
            self._receive(client)  # Closing with unread input would reset the connection.
            self._drop(client)
        for end in (self._listener, self._bell, self._ringer):
            end.close()

    def _ring(self) -> None:
        with suppress(BlockingIOError):
            self._ringer.send(b"\0")

    def _serve(self) -> None:
        while True:
            with selectors.PollSelector() as selector:
                with self._lock:
                    left_s = None if self._deadline is None else self._deadline - time.monotonic()
                    if left_s is not None and (left_s <= 0 or not any(self._backlogs.values())):
                        return
                    for end in (self._listener, self._bell):
                        selector.register(end, selectors.EVENT_READ)
                    for client, backlog in self._backlogs.items():
                        events = selectors.EVENT_WRITE if backlog else 0
                        events |= 0 if client in self._half_closed else selectors.EVENT_READ
                        if events:
                            selector.register(client, events)
                selector.select(left_s)
            with suppress(BlockingIOError):
                self._bell.recv(4096)
            with self._lock:
                for client in list(self._backlogs):
                    self._receive(client)
                    self._send(client)
                self._accept()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if len(self._backlogs) >= MAX_CLIENTS and not self._make_room():
                    client.close()
                    continue
                client.setblocking(False)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
                self._backlogs[client] = bytearray()
                self._connected.set()

    def _make_room(self) -> bool:
        for client in list(self._backlogs):
            self._receive(client)  # One may have left a moment ago.
        if len(self._backlogs) >= MAX_CLIENTS and self._half_closed:
            self._drop(next(iter(self._half_closed)))  # most likely gone
        return len(self._backlogs) < MAX_CLIENTS

    def _receive(self, client: socket.socket) -> None:
        try:
            if not client.recv(1 << 16):
                self._half_closed.add(client)
        except BlockingIOError:
            pass
        except OSError:
            self._drop(client)

    def _send(self, client: socket.socket) -> None:
        try:
            if backlog := self._backlogs.get(client):
                del backlog[: client.send(backlog, socket.MSG_NOSIGNAL)]
        except BlockingIOError:
            pass
        except OSError:
            self._drop(client)

    def _drop(self, client: socket.socket) -> None:
        self._backlogs.pop(client, None)
        self._half_closed.discard(client)
        client.close()
