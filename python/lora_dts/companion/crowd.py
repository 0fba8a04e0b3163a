# SPDX-License-Identifier: GPL-3.0-or-later
"""A crowd of devices as a source block, and a tally of its frames against a Receiver's."""

from __future__ import annotations

import threading
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ..crowd import Crowd, Traffic
from .pdus import Fields, MessageSink

_SENT = pmt.intern("sent")


class crowd_source(gr.sync_block):
    """A `crowd.Crowd` as a stream. Its other keywords are those of `crowd.Traffic`.

    `devices`, with `interval_s` between each one's frames, gives the load in place of `load`. The
    message port `sent` has a PDU for each frame as it starts, with the truth as its metadata.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        devices: float | None = None,
        interval_s: float = 600,
        duration_s: float | None = None,
        frames: int | None = None,
        seed: int = 0,
        **traffic: Any,
    ) -> None:
        gr.sync_block.__init__(self, "crowd_source", None, [np.complex64])
        self.message_port_register_out(_SENT)
        self._devices, self._interval_s = devices, interval_s
        self._crowd = Crowd(
            _counted(Traffic(**traffic), devices, interval_s),
            sample_rate,
            duration_s=duration_s,
            frames=frames,
            seed=seed,
        )
        self._lock = threading.Lock()

    @property
    def traffic(self) -> Traffic:
        return self._crowd.traffic

    def configure(self, **changes: Any) -> None:
        """Changes the traffic, from the next frame on. If a value is refused, none changes."""
        devices = changes.pop("devices", None if "load" in changes else self._devices)
        interval_s = changes.pop("interval_s", self._interval_s)
        with self._lock:
            self._crowd.traffic = _counted(
                replace(self._crowd.traffic, **changes), devices, interval_s
            )
        self._devices, self._interval_s = devices, interval_s

    def work(self, _inputs: list[Any], outputs: list[Any]) -> int:
        with self._lock:
            samples, sent = self._crowd.read(len(outputs[0])), self._crowd.take_sent()
        for uplink in sent:
            truth = {key: value for key, value in uplink.report().items() if key != "payload"}
            payload = pmt.init_u8vector(len(uplink.payload), list(uplink.payload))
            self.message_port_pub(_SENT, pmt.cons(pmt.to_pmt(truth), payload))
        outputs[0][: len(samples)] = samples
        return len(samples) or -1


def _counted(traffic: Traffic, devices: float | None, interval_s: float) -> Traffic:
    return (
        traffic if devices is None else replace(traffic, load=traffic.load_of(devices, interval_s))
    )


class Tally(NamedTuple):
    """Frames by the whole second in which they started, and over the whole run."""

    sent: Counter[int]
    received: Counter[int]
    totals: Counter[str]


class delivery_log(MessageSink):
    """Counts the PDUs at `sent` and the good ones at `frames`, over the last `span_s`."""

    def __init__(self, span_s: float = 60) -> None:
        if not 1 <= span_s <= 3600:
            raise ValueError(f"span_s must be from 1 to 3600, not {span_s:g}")
        super().__init__("delivery_log", ["sent", "frames"])
        self.span_s = span_s
        self._lock = threading.Lock()
        self._tally = Tally(Counter(), Counter(), Counter())

    def tally(self) -> Tally:
        with self._lock:
            sent, received, totals = self._tally
            return Tally(sent.copy(), received.copy(), totals.copy())

    def _on_sent(self, message: Any) -> None:
        self._guarded(lambda frame: self._count(frame, "sent"), message)

    def _on_frames(self, message: Any) -> None:
        self._guarded(
            lambda frame: self._count(frame, "bad" if frame["crc"] == "bad" else "received"),
            message,
        )

    def _count(self, frame: Fields, kind: str) -> None:
        second = int(frame["start_s"])
        with self._lock:
            self._tally.totals[kind] += 1
            if kind != "bad":
                counts = getattr(self._tally, kind)
                counts[second] += 1
                for old in [each for each in counts if each < second - self.span_s]:
                    del counts[old]
