# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in for a radio under Gpredict or rigctl: the part of rigctld's protocol that they use."""

from __future__ import annotations

import contextlib
import logging
import socket
import socketserver
import threading
from collections.abc import Callable, Iterator
from typing import BinaryIO, Self

from ..errors import RunError
from ..units import format_number

DEFAULT_PORT = 4532
MAX_LINE_BYTES = 256
MAX_CLIENTS = 8
# Eight times a low orbit's Doppler. Beyond it, Gpredict is following another transmitter.
MAX_DOPPLER_PPM = 200

# Hamlib's codes: done, invalid parameter, not available.
_DONE, _INVALID, _UNAVAILABLE = "RPRT 0", "RPRT -1", "RPRT -11"
_LONG_NAMES = {
    "\\set_freq": "F",
    "\\get_freq": "f",
    "\\set_split_freq": "I",
    "\\get_split_freq": "i",
    "\\get_ptt": "t",
    "\\get_vfo": "v",
    "\\get_mode": "m",
    "\\get_split_vfo": "s",
    "\\quit": "q",
    "Q": "q",
}
# What Hamlib's own client, rigctl -m 2, asks on connecting: a receiver with one VFO and no extras.
_STATE = (
    *("0", "2", "0"),  # the protocol's version, the model, the ITU region
    *("1000 100000000000 0x20 -1 -1 0x1 0x1", "0 0 0 0 0 0 0"),  # the ranges for receiving
    "0 0 0 0 0 0 0",  # and for sending
    *("0x20 1", "0 0", "0 0"),  # tuning steps; filters
    *["0"] * 12,  # RIT, XIT, IF shift, announcements, preamplifiers, attenuators, six sets of flags
)
_FIXED_ANSWERS = {
    **dict.fromkeys(["\\chk_vfo", "t", "\x8b"], "0"),  # no VFO names, no PTT, no squelch
    **dict.fromkeys(["AOS", "LOS", "S", "U", "V", "M"], _DONE),
    "\\dump_state": "\n".join(_STATE),
    "\\get_powerstat": "1",
    "\\get_lock_mode": "0",
    "v": "VFOA",
    "s": "0\nVFOA",
    "m": "FM\n0",
}

_log = logging.getLogger(__name__)


def commands(lines: BinaryIO) -> Iterator[tuple[str, str]]:
    """Each command that a client sends, with its last word, until it quits or sends no line."""
    while (line := lines.readline(MAX_LINE_BYTES)).endswith(b"\n"):
        if words := line.decode("latin-1").split():
            command = _LONG_NAMES.get(words[0], words[0])
            # A web page can post to loopback, with commands in the body.
            if command == "q" or words[-1].startswith("HTTP/"):
                return
            yield command, words[-1]


class Rig:
    """The radio that clients see. `on_doppler` gets each frequency that is set, less `freq_hz`."""

    def __init__(self, freq_hz: float, on_doppler: Callable[[float], object]) -> None:
        self._freq_hz = freq_hz
        self.on_doppler = on_doppler
        self._dials_hz = {"f": freq_hz, "i": freq_hz}  # the downlink's and the uplink's
        self._warned = False

    def answer(self, command: str, argument: str) -> str:
        if command in self._dials_hz:
            return f"{self._dials_hz[command]:.0f}"
        if command not in ("F", "I"):
            return _FIXED_ANSWERS.get(command, _UNAVAILABLE)
        try:
            dial_hz = float(argument)
        except ValueError:
            return _INVALID
        if not 0 < dial_hz < 1e12:
            return _INVALID
        if command == "F":
            if abs(dial_hz / self._freq_hz - 1) > MAX_DOPPLER_PPM * 1e-6:
                self._warn_once(dial_hz)
                return _INVALID
            self._warned = False
            self.on_doppler(dial_hz - self._freq_hz)
        self._dials_hz[command.lower()] = dial_hz
        return _DONE

    def _warn_once(self, dial_hz: float) -> None:
        if not self._warned:
            self._warned = True
            _log.warning(
                "Gpredict asks for %s, too far from the channel to be Doppler; "
                "set its downlink to %s",
                format_number(dial_hz, "Hz"),
                format_number(self._freq_hz, "Hz"),
            )


class GpredictServer:
    """Listens from construction until `close`.

    For each frequency that a client sets, `on_doppler` gets it less `freq_hz`, on a thread of the
    server and one call at a time. Port 0 takes a free one; `port` says which.
    """

    def __init__(
        self,
        freq_hz: float,
        on_doppler: Callable[[float], object],
        port: int = DEFAULT_PORT,
        host: str = "127.0.0.1",
    ) -> None:
        self._rig = Rig(freq_hz, on_doppler)
        self._lock = threading.Lock()
        self._clients: list[socket.socket] = []

        class Server(socketserver.ThreadingTCPServer):
            address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
            allow_reuse_address = True
            daemon_threads = True
            request_queue_size = 4 * MAX_CLIENTS

        try:
            self._server = Server((host, port), lambda client, *_: self._serve(client))  # type: ignore[arg-type]
        except OSError as error:
            raise RunError(
                f"cannot listen for Gpredict on {host}:{port}: {error.strerror}"
            ) from None
        self.host, self.port = self._server.socket.getsockname()[:2]
        threading.Thread(target=self._server.serve_forever, args=[0.1], daemon=True).start()

    def close(self) -> None:
        """No call of `on_doppler` follows this."""
        self._server.shutdown()
        self._server.server_close()
        with self._lock:
            self._rig.on_doppler = lambda _: None
            for client in self._clients:
                _hang_up(client)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _serve(self, client: socket.socket) -> None:
        with self._lock:
            self._clients.append(client)
            if len(self._clients) > MAX_CLIENTS:  # Dead connections must not lock Gpredict out.
                _hang_up(self._clients.pop(0))
        with contextlib.suppress(OSError), client.makefile("rb") as lines:
            for command, argument in commands(lines):
                with self._lock:
                    answer = self._rig.answer(command, argument)
                    if client in self._clients:  # The one longest silent is the first to go.
                        self._clients.sort(key=lambda other: other is client)
                client.sendall(answer.encode() + b"\n")
        with self._lock, contextlib.suppress(ValueError):
            self._clients.remove(client)


def _hang_up(client: socket.socket) -> None:
    with contextlib.suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)
