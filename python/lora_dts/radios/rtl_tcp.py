# SPDX-License-Identifier: GPL-3.0-or-later
"""An RTL-SDR behind an rtl_tcp server, as in librtlsdr's src/rtl_tcp.c."""

import queue
import socket
import struct
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import pmt
from gnuradio import gr

from ..errors import InputError, RunError
from .profiles import PROFILES, RTL_RATES, RTL_TUNERS, Tuner
from .radio import Radio
from .tuning import Ranges

DEFAULT_PORT = 1234

_GREETING = struct.Struct(">4sII")  # "RTL0", the tuner, and how many gains it has
_FREQUENCY, _RATE, _MANUAL_GAIN, _GAIN, _BIAS_TEE = 1, 2, 3, 4, 14
_PATIENCE_S = 5.0
# The server marks no retuning, and sends from the moment of connection at its own settings.
_STALE_S = 0.5
# It drops a command that it has not yet read when the connection ends.
_LAST_COMMAND_S = 0.2
_READ_BYTES = 1 << 16
# As much as SoapyRTLSDR holds. The server would hold a minute's worth, and then drop it unmarked.
_QUEUE_BYTES = 15 << 18
_SAMPLE_OF_BYTES = ((np.arange(1 << 16, dtype="<u2").view(np.uint8) - 127.5) / 128).astype("f4")


class RtlTcpRadio(Radio):
    def __init__(self, arguments: Mapping[str, str], transmit: bool) -> None:
        host, port = server_address(arguments)
        shown = f"[{host}]" if ":" in host else host
        super().__init__(f"rtl_tcp at {shown}:{port}", PROFILES["rtl_tcp"], transmit)
        if transmit:
            raise InputError("an RTL-SDR cannot transmit")
        try:
            self._socket = socket.create_connection((host, port), _PATIENCE_S)
        except (OSError, UnicodeError) as error:
            raise RunError(
                f"cannot connect to {self.name}: {getattr(error, 'strerror', None) or error}; "
                "start it with `rtl_tcp -a ADDRESS`, since it listens on loopback alone by default"
            ) from None
        try:
            self._tuner = read_greeting(self._socket.recv, self.name)
        except RunError:
            self._socket.close()
            raise
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.block = _Source(self._socket)

    def check(self) -> None:
        if self.block.lost and self.block.is_drained():
            raise RunError(f"lost the radio: {self.name}: {self.block.lost}")

    def close(self) -> None:
        time.sleep(max(0.0, self.block.commanded_s + _LAST_COMMAND_S - time.monotonic()))
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def set_bias_tee(self, on: bool) -> None:
        self._command(_BIAS_TEE, on)

    def _command(self, code: int, value: float) -> float:
        self.block.commanded_s = time.monotonic()
        try:
            self._socket.sendall(struct.pack(">BI", code, round(value) & 0xFFFFFFFF))
        except OSError as error:
            raise RunError(f"lost the radio: {self.name}: {error.strerror or error}") from None
        return float(round(value))

    def _rates(self) -> Ranges:
        return RTL_RATES

    def _set_rate(self, sample_rate: float) -> float:
        return self._command(_RATE, sample_rate)

    def _frequencies(self) -> Ranges:
        return self._tuner.frequencies_hz

    def _set_frequency(self, freq_hz: float) -> float:
        return self._command(_FREQUENCY, freq_hz)

    def _gain_stages(self) -> Sequence[str]:
        return ["TUNER"]

    def _gain_range(self, stage: str) -> tuple[float, float]:
        return self._tuner.gain_db

    def _set_gain(self, stage: str, gain_db: float) -> float:
        steps_db = self._tuner.only_gains_db or [gain_db]
        return self._command(_GAIN, 10 * min(steps_db, key=lambda db: abs(db - gain_db))) / 10

    def _set_automatic_gain(self, on: bool) -> bool:
        self._command(_MANUAL_GAIN, not on)
        return True

    def _antennas(self) -> Sequence[str]:
        return ["RX"]

    def _set_antenna(self, antenna: str) -> None:
        """It has one."""


def read_greeting(receive: Callable[[int], bytes], name: str) -> Tuner:
    """The server's tuner. One that is not known is taken for the commonest, an R820T."""
    greeting = b""
    try:
        with suppress(ConnectionError):
            while more := receive(_GREETING.size - len(greeting)):
                if len(greeting := greeting + more) == _GREETING.size:
                    break
    except TimeoutError:
        raise RunError(
            f"{name} does not answer; it serves one client, so another may have it"
        ) from None
    if len(greeting) < _GREETING.size or not greeting.startswith(b"RTL0"):
        raise RunError(f"cannot open {name}: what answers there is not rtl_tcp")
    return RTL_TUNERS.get(_GREETING.unpack(greeting)[1], RTL_TUNERS[5])


def server_address(arguments: Mapping[str, str]) -> tuple[str, int]:
    text = arguments.get("rtl_tcp") or arguments.get("host") or "127.0.0.1"
    with suppress(ValueError):
        parts = urlsplit(f"//{text}")
        port = int(arguments.get("port") or (DEFAULT_PORT if parts.port is None else parts.port))
        known = arguments.keys() <= {"rtl_tcp", "host", "port"}
        if known and parts.hostname and parts.path in ("", "/") and 0 < port < 65536:
            return parts.hostname, port
    raise InputError("--device: write an rtl_tcp server as rtl_tcp=HOST or rtl_tcp=HOST:PORT")


class _Source(gr.sync_block):
    """A thread always reads the socket. What the flowgraph is too slow for is an overflow."""

    def __init__(self, connection: socket.socket) -> None:
        gr.sync_block.__init__(self, "rtl_tcp_source", None, [np.complex64])
        self.set_min_output_buffer(0, _READ_BYTES)
        self.commanded_s = time.monotonic()
        self.lost: str | None = None
        self._socket = connection
        self._started = False
        # Each with whether samples were dropped before it.
        self._queue: queue.SimpleQueue[tuple[bytes, bool]] = queue.SimpleQueue()
        self._put_bytes = self._got_bytes = 0
        self._rest = np.empty(0, "<u2")
        threading.Thread(target=self._read, name="rtl_tcp", daemon=True).start()

    def start(self) -> bool:
        self._started = True
        return True

    def is_drained(self) -> bool:
        return self._put_bytes == self._got_bytes and not len(self._rest)

    def work(self, _inputs: list[Any], outputs: list[Any]) -> int:
        if not len(self._rest):
            try:
                data, after_gap = self._queue.get(timeout=0.05)
            except queue.Empty:
                return 0
            self._rest = np.frombuffer(data, "<u2")
            self._got_bytes += len(data)
            if after_gap:  # As gr-soapy marks one for a radio that has no clock.
                self.add_item_tag(0, self.nitems_written(0), pmt.intern("rx_rate"), pmt.PMT_NIL)
        codes, self._rest = np.split(self._rest, [len(outputs[0])])
        _SAMPLE_OF_BYTES.view(np.complex64).take(codes, out=outputs[0][: len(codes)], mode="wrap")
        return len(codes)

    def _read(self) -> None:
        odd_byte, flowing, dropping = b"", False, False
        try:
            while more := self._socket.recv(_READ_BYTES):
                data = odd_byte + more
                whole = len(data) - len(data) % 2
                data, odd_byte = data[:whole], data[whole:]
                flowing |= self._started and time.monotonic() > self.commanded_s + _STALE_S
                # After an overflow the queue is left to empty, so that one gap does for many.
                room = 0 if dropping else _QUEUE_BYTES
                if flowing and data and self._put_bytes - self._got_bytes <= room:
                    self._put_bytes += len(data)
                    self._queue.put((data, dropping))
                    dropping = False
                elif flowing and data:
                    dropping = True
            self.lost = "the server closed the connection"
        except TimeoutError:
            self.lost = f"nothing came for {_PATIENCE_S:g} s"
        except OSError as error:
            self.lost = error.strerror or str(error)
