# SPDX-License-Identifier: GPL-3.0-or-later
"""The uplink of Semtech's UDP packet forwarder (sx1302_hal, packet_forwarder/PROTOCOL.md).

No PULL_DATA is sent: it would invite the server to send downlinks through a station that cannot.
"""

import base64
import json
import logging
import os
import socket
import threading
import time
import uuid
from collections import Counter, deque
from contextlib import suppress
from typing import Any

from ..errors import InputError
from ..units import format_utc
from .addresses import Address
from .base import LINGER_S, Frame, Output, channel_level_dbfs, payload_of, unix_time_of

STATUS_INTERVAL_S = 30.0
MAX_WAITING_FRAMES = 4096

_VERSION, _PUSH_DATA, _PUSH_ACK = b"\x02", b"\x00", b"\x01"
_ACK_WAIT_S = 0.1  # as in Semtech's forwarder
_CRC_STATUS = {"ok": 1, "bad": -1, "none": 0}

_log = logging.getLogger(__name__)


def parse_gateway_id(text: str | None) -> bytes:
    """Reads 16 hex digits. The default is the usual one: the MAC address around FF FE."""
    if text is None:
        mac = uuid.getnode().to_bytes(6, "big")
        return mac[:3] + b"\xff\xfe" + mac[3:]
    digits = text.strip().lower().removeprefix("eui-").removeprefix("0x")
    with suppress(ValueError):
        if len(gateway_id := bytes.fromhex(digits.replace(":", "").replace("-", ""))) == 8:
            return gateway_id
    raise InputError(f"--gateway-id takes 16 hex digits, not {text!r}")


def make_rxpk(frame: Frame, rssi_offset_db: float = 0) -> dict[str, Any]:
    payload = payload_of(frame)
    # Both of a concentrator's times are those of the frame's end.
    end_s = frame["start_s"] + frame["duration_s"]
    unix_s = unix_time_of(frame)
    when = {} if unix_s is None else {"time": format_utc(unix_s + end_s - frame["time_s"], 6)}
    return when | {
        "tmst": round(end_s * 1e6) % 2**32,
        "freq": round(frame["freq_hz"] / 1e6, 6),
        "chan": 0,
        "rfch": 0,
        "stat": _CRC_STATUS[frame["crc"]],
        "modu": "LORA",
        "datr": f"SF{frame['sf']}BW{int(frame['bw_hz'] / 1e3)}",
        "codr": frame["cr"],
        "rssi": round(channel_level_dbfs(frame) + rssi_offset_db),
        "rssis": round(frame["level_dbfs"] + rssi_offset_db),
        "lsnr": round(frame["snr_db"], 1),
        "foff": round(frame["freq_offset_hz"]),
        "size": len(payload),
        "data": base64.b64encode(payload).decode(),
    }


class SemtechUplink(Output):
    """Sends each frame once, and the gateway's status at the start and every 30 s.

    A thread does the sending. It waits briefly for each acknowledgement, so that a fast replay
    does not overrun the server, but not for a server that has stopped answering.
    """

    def __init__(self, server: Address, gateway_id: bytes, rssi_offset_db: float = 0) -> None:
        try:
            found = socket.getaddrinfo(*server, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise InputError(f"--semtech: cannot find the host {server.host}: {error}") from None
        family, _, _, _, destination = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        self._destination = destination
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._server = server
        self._gateway_id = gateway_id
        self._rssi_offset_db = rssi_offset_db
        self._waiting: deque[dict[str, Any]] = deque(maxlen=MAX_WAITING_FRAMES)
        self._news = threading.Condition()
        self._deadline: float | None = None
        self._frames = 0
        self._acknowledged_frames = 0
        # Only the thread touches these.
        self._period: Counter[str] = Counter()
        self._unanswered: dict[bytes, bool] = {}  # by token: whether it carried a frame
        self._token = int.from_bytes(os.urandom(2), "big")
        self._answering = True
        self._thread = threading.Thread(target=self._run, name="semtech", daemon=True)
        self._thread.start()
        _log.info("forwarding to %s as gateway %s", server, gateway_id.hex())

    def write(self, frame: Frame) -> None:
        with self._news:
            self._waiting.append(make_rxpk(frame, self._rssi_offset_db))
            self._frames += 1
            self._news.notify()

    def close(self) -> None:
        with self._news:
            self._deadline = time.monotonic() + LINGER_S
            self._news.notify()
        self._thread.join()
        self._socket.close()
        if missing := self._frames - self._acknowledged_frames:
            _log.warning(
                "%s did not acknowledge %d of %d frame(s)", self._server, missing, self._frames
            )

    def _run(self) -> None:
        status_due = time.monotonic()
        while self._deadline is None or self._waiting:
            if time.monotonic() >= status_due:
                status_due = time.monotonic() + STATUS_INTERVAL_S
                self._push_status()
            with self._news:
                self._news.wait_for(
                    lambda: self._waiting or self._deadline, status_due - time.monotonic()
                )
                rxpk = self._waiting.popleft() if self._waiting else None
            if rxpk:
                self._period.update(frames=1, good=rxpk["stat"] == 1)
                self._push({"rxpk": [rxpk]})
        self._collect(5 * _ACK_WAIT_S)

    def _push_status(self) -> None:
        self._collect(0)
        period, self._period = self._period, Counter()
        if period["sent"] and not period["acknowledged"]:
            _log.warning("no answer from %s for %.0f s", self._server, STATUS_INTERVAL_S)
        self._unanswered.clear()
        status = {
            "time": time.strftime("%Y-%m-%d %H:%M:%S GMT", time.gmtime()),
            "rxnb": period["frames"],
            "rxok": period["good"],
            "rxfw": period["frames"],
            "ackr": round(100 * period["acknowledged"] / max(1, period["sent"]), 1),
            "dwnb": 0,
            "txnb": 0,
        }
        self._push({"stat": status})

    def _push(self, message: dict[str, Any]) -> None:
        self._token = (self._token + 1) % 2**16
        token = self._token.to_bytes(2, "big")
        body = json.dumps(message, separators=(",", ":")).encode()
        self._period["sent"] += 1
        try:
            # Connecting anew each time finds the route again after the network has been down.
            self._socket.connect(self._destination)
            self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)  # clears an old refusal
            self._socket.send(_VERSION + token + _PUSH_DATA + self._gateway_id + body)
        except OSError:
            return
        self._unanswered[token] = "rxpk" in message
        hurry = self._deadline is not None and time.monotonic() > self._deadline
        self._collect(_ACK_WAIT_S if self._answering and not hurry else 0)
        self._answering = token not in self._unanswered

    def _collect(self, wait_s: float) -> None:
        """Takes acknowledgements until none is due or the time is up."""
        end = time.monotonic() + wait_s
        with suppress(OSError):  # a timeout, or no server at that port
            while self._unanswered and time.monotonic() < end + _ACK_WAIT_S:
                self._socket.settimeout(max(0, end - time.monotonic()))
                answer = self._socket.recv(2048)
                token = answer[1:3]
                if answer[:4] == _VERSION + token + _PUSH_ACK and token in self._unanswered:
                    self._acknowledged_frames += self._unanswered.pop(token)
                    self._period["acknowledged"] += 1
