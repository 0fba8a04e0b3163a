# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs on a ZeroMQ publisher, for GNU Radio's ZMQ SUB Message Source."""

import logging
from typing import Any

import pmt

from ..errors import InputError, RunError
from .addresses import Address
from .base import LINGER_S, Frame, Output, payload_of, unix_time_of

MAX_WAITING_FRAMES = 10_000

_log = logging.getLogger(__name__)


def make_pdu(frame: Frame) -> Any:
    """The payload as bytes, behind a dictionary of the frame's other keys.

    PMT strings are symbols, which sender and receiver both keep for ever. So no string here differs
    from frame to frame: there is no hex `payload`, `utc` is in Unix seconds, and `telemetry` has
    only its numbers.
    """
    values = {**frame, "payload": None, "utc": unix_time_of(frame)}
    numbers = {k: v for k, v in frame.get("telemetry", {}).items() if not isinstance(v, str)}
    values["telemetry"] = {key: float(value) for key, value in numbers.items()} or None
    metadata = pmt.to_pmt({key: value for key, value in values.items() if value is not None})
    payload = payload_of(frame)
    return pmt.cons(metadata, pmt.init_u8vector(len(payload), list(payload)))


class ZmqPublisher(Output):
    """A subscriber that is MAX_WAITING_FRAMES behind misses frames, by ZeroMQ's own rule."""

    def __init__(self, address: Address) -> None:
        try:
            import zmq
        except ImportError:
            raise RunError("--zmq needs pyzmq, which is not installed") from None

        self._context = zmq.Context()
        # To subscribers XPUB is PUB; to us it also tells when one has subscribed.
        self._socket = self._context.socket(zmq.XPUB)
        self._socket.setsockopt(zmq.SNDHWM, MAX_WAITING_FRAMES)
        self._socket.setsockopt(zmq.LINGER, round(1000 * LINGER_S))
        self._socket.setsockopt(zmq.MAXMSGSIZE, 4096)
        self._socket.setsockopt(zmq.IPV6, ":" in address.host)
        if address.host == "localhost":  # ZeroMQ binds to numbers and interface names only.
            address = address._replace(host="127.0.0.1")
        try:
            self._socket.bind(f"tcp://{address}")
        except zmq.ZMQError as error:
            self.close()
            cause = zmq.strerror(error.errno or 0)
            raise InputError(f"the ZeroMQ publisher cannot listen on {address}: {cause}") from None
        self.endpoint = self._socket.getsockopt_string(zmq.LAST_ENDPOINT)
        _log.info("ZeroMQ publisher listening on %s", self.endpoint)

    def wait_for_client(self) -> None:
        self._socket.recv()

    def write(self, frame: Frame) -> None:
        while self._socket.poll(0):  # Notices of subscriptions would pile up unread.
            self._socket.recv()
        self._socket.send(pmt.serialize_str(make_pdu(frame)))

    def close(self) -> None:
        self._socket.close()
        self._context.term()
