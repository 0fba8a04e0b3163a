# SPDX-License-Identifier: GPL-3.0-or-later
"""Timed bursts on a radio that has no clock, such as a HackRF.

The driver's queue is kept full, with zeros between bursts. It then takes a transfer just when
another has gone out, which tells when each sample leaves, that it has left, and whether the
stream ran dry. Every write is one whole transfer: SoapyHackRF 0.3.3 repeats samples if it times
out in a write that spans two.
"""

from __future__ import annotations

import time
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .outlets import Burst, Outlet

_OWN_TRANSFERS = 3  # between this block and the driver
_MODULATING_S = 0.5  # allowed for the Transmitter to begin a burst
# Doppler changes by 70 Hz at most in this time, at 868 MHz. A burst that is later is dropped.
_MOST_LATE_S = 0.25
# A reading of the stream's clock is never early, so the least of the last few is the best.
_READINGS = 16
_READINGS_TO_SETTLE = 3
_LONGEST_UNSEEN_BREAK_S = 0.015
_CRYSTAL_ERROR = 100e-6
_WORK_DONE = -1


@dataclass
class _Placed:
    burst: Burst
    origin_s: float
    first_sample: int
    end_sample: int


class SteadyOutlet(Outlet):
    timed = always_taking = True

    def __init__(self, sink: Any, sample_rate: float, transfer: int, held_transfers: int) -> None:
        super().__init__(sink, sample_rate)
        self.lead_s = (held_transfers + _OWN_TRANSFERS) * transfer / sample_rate + _MODULATING_S
        self._stream = _Stream(sink, sample_rate, transfer, held_transfers * transfer)

    def connect(self, graph: gr.top_block, transmitter: Any) -> None:
        graph.connect(transmitter, self._stream, self.sink)

    def is_ready(self) -> bool:
        return self._stream.settled

    def expect(self, burst: Burst) -> None:
        self._stream.expected.append(burst)

    def judge(self, burst: Burst) -> None:
        """The stream does, on its own thread."""

    def finish(self) -> None:
        self._stream.finished = True


class _Stream(gr.basic_block):
    def __init__(self, sink: Any, sample_rate: float, transfer: int, held_samples: int) -> None:
        gr.basic_block.__init__(self, "steady_stream", [np.complex64], [np.complex64])
        self.set_output_multiple(transfer)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.expected: deque[Burst] = deque()
        self.settled = self.finished = False
        self._sink = sink
        self._rate = sample_rate
        self._held_samples = held_samples
        self._origins_s: deque[float] = deque(maxlen=_READINGS)  # when sample 0 left
        self._taken = 0
        self._placed: deque[_Placed] = deque()
        self._transfer = np.zeros(transfer, np.complex64)
        self._filled = 0
        self._to_copy = self._to_drop = 0  # of the burst that is coming in

    def forecast(self, _room: int, _inputs: int) -> list[int]:
        return [int(self._to_copy > 0 and not self.finished)]

    def general_work(self, inputs: list[Any], outputs: list[Any]) -> int:
        if self.finished:
            return _WORK_DONE
        self._read_clock()
        samples, size = inputs[0], len(self._transfer)
        if len(samples) and not (self._to_copy or self._to_drop):
            self._begin_burst()
        count = min(len(samples), self._to_drop)
        self._to_drop -= count
        if self._to_copy:
            count = min(len(samples), self._to_copy, size - self._filled)
            self._transfer[self._filled :][:count] = samples[:count]
            self._filled += count
            self._to_copy -= count
        self.consume(0, count)
        if self._filled < size and (self._to_copy or count):
            return 0  # More of this burst is coming, or the next may follow at once.
        outputs[0][:size] = self._transfer
        self._transfer[:], self._filled = 0, 0
        return size

    def _begin_burst(self) -> None:
        """Unless its time lies in a later transfer."""
        origin_s, written = min(self._origins_s), self.nitems_written(0)
        due = round((self.expected[0].start_s - origin_s) * self._rate)
        if due >= written + len(self._transfer):
            return
        burst = self.expected.popleft()
        (tag,) = self.get_tags_in_window(0, 0, 1, pmt.intern("packet_len"))
        length, first = pmt.to_long(tag.value), max(due, written + self._filled)
        if first - due > _MOST_LATE_S * self._rate:
            self._to_drop, burst.fault = length, "the processor had it ready too late"
            return
        self._to_copy, self._filled = length, first - written
        self._placed.append(_Placed(burst, origin_s, first, first + length))

    def _read_clock(self) -> None:
        taken = self._sink.nitems_read(0)
        if taken == self._taken:
            return
        self._taken = taken
        gone = taken - self._held_samples  # These have left the antenna.
        origin_s = time.time() - gone / self._rate
        self._origins_s.append(origin_s)
        # While the queue fills, each reading is about a transfer less than the one before.
        half_transfer_s = len(self._transfer) / self._rate / 2
        readings = list(self._origins_s)
        if gone > 0 and len(readings) > _READINGS_TO_SETTLE:
            self.settled |= min(readings[:-_READINGS_TO_SETTLE]) < min(readings) + half_transfer_s

        while self._placed and gone >= (placed := self._placed[0]).end_sample:
            drift_s = _CRYSTAL_ERROR * (gone - placed.first_sample) / self._rate
            if origin_s < placed.origin_s + drift_s + min(_LONGEST_UNSEEN_BREAK_S, half_transfer_s):
                placed.burst.start_s = placed.origin_s + placed.first_sample / self._rate
                placed.burst.left = True
            elif gone >= placed.end_sample + _READINGS * len(self._transfer):
                placed.burst.fault = "the radio ran out of samples"
            else:
                break
            self._placed.popleft()
