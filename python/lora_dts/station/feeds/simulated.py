# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated sky as a station's feed: beacons through the Doppler channel, in noise."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ... import core, telemetry
from ...orbits import Orbit, Pass
from ...radios.tuning import choose_rate, needed_rate
from ...recordings.sample_types import Samples
from ...satellites import Satellite
from ..sky.schedule import Tuning
from .feed import Feed, Limits, Stream

_STEP_S = 0.125
_NOISE_DBFS_HZ = -100.0
_REFERENCE_RANGE_M = 1000e3
_AHEAD_S = 86400.0
_WAKE_S = 3.0  # When empty skies are skipped, this much before a rise and after a set is not.


class Beacon(NamedTuple):
    satellite: Satellite
    orbit: Orbit  # the true one, which the station's elements only approach
    snr_db: float  # at a range of 1000 km
    interval_s: float  # on average
    crystal_ppm: float = 0.0


class Sent(NamedTuple):
    """The truth about a frame, for a test to score against."""

    satellite: str
    payload: bytes
    unix_s: float  # when its preamble starts to arrive
    snr_db: float


@dataclass
class _Sender:
    beacon: Beacon
    next_unix_s: float
    passes: list[Pass] = field(default_factory=list)
    known_until_s: float = -math.inf

    def next_pass(self, unix_s: float) -> Pass | None:
        if unix_s > self.known_until_s:
            self.passes = self.beacon.orbit.passes(unix_s, _AHEAD_S)
            self.known_until_s = unix_s + _AHEAD_S / 2
        return next((each for each in self.passes if each.set_unix_s + _WAKE_S > unix_s), None)


class SimulatedFeed(Feed):
    """Unless it is `paced`, it runs as fast as it is read, and skips the time between passes."""

    simulated = True

    def __init__(
        self,
        beacons: Sequence[Beacon],
        start_unix_s: float,
        max_rate: float = 1e6,
        paced: bool = True,
        seed: int = 0,
        on_send: Callable[[Sent], None] = lambda _: None,
    ) -> None:
        self._rng, self._noise = np.random.default_rng(seed), core.Noise(seed)
        self._senders = [_Sender(b, start_unix_s + self._rng.uniform(0.2, 2)) for b in beacons]
        self._unix_s, self._max_rate, self._on_send = start_unix_s, max_rate, on_send
        self._ahead_s = start_unix_s - time.monotonic() if paced else None

    def now(self) -> float:
        return self._unix_s

    def limits(self) -> Limits:
        return Limits([], self._max_rate)

    @contextmanager
    def open(self, tuning: Tuning) -> Iterator[Stream]:
        needed = needed_rate([*tuning.bands], tuning.center_hz)
        yield _Stream(self, tuning.center_hz, choose_rate([(0, self._max_rate)], needed))

    def play(
        self, stream: Stream, write: Callable[[Samples, float], None], tick: Callable[[], bool]
    ) -> None:
        rate, count = stream.sample_rate, round(_STEP_S * stream.sample_rate)
        on_air: list[tuple[int, Samples]] = []  # each frame, with its start in the coming samples
        while tick():
            if self._ahead_s is not None:
                time.sleep(max(0, self._unix_s + _STEP_S - self._ahead_s - time.monotonic()))
            elif not on_air and self._skip():
                continue
            for sender in self._senders:
                on_air += self._send(sender, stream)
            samples = self._noise.samples(count, rate * 10 ** (_NOISE_DBFS_HZ / 10))
            for start, frame in on_air:
                piece = frame[max(0, -start) : count - start]
                samples[max(0, start) :][: len(piece)] += piece
            on_air = [(start - count, f) for start, f in on_air if start + len(f) > count]
            write(samples, self._unix_s)
            self._unix_s += count / rate

    def _skip(self) -> bool:
        passes = filter(None, (sender.next_pass(self._unix_s) for sender in self._senders))
        rise_s = min((each.rise_unix_s for each in passes), default=self._unix_s + _AHEAD_S / 2)
        if rise_s - _WAKE_S < self._unix_s + _STEP_S:
            return False
        self._unix_s = rise_s - _WAKE_S
        return True

    def _send(self, sender: _Sender, stream: Stream) -> list[tuple[int, Samples]]:
        """The frame that starts in this step, if there is one and the stream's band holds it."""
        beacon, unix_s = sender.beacon, max(sender.next_unix_s, self._unix_s)
        if unix_s >= self._unix_s + _STEP_S:
            return []
        satellite, link = beacon.satellite, beacon.satellite.downlink()
        sender.next_unix_s = unix_s + beacon.interval_s * self._rng.uniform(0.75, 1.25)
        if not (up := sender.next_pass(unix_s)) or not up.rise_unix_s < unix_s < up.set_unix_s:
            return []
        payload = telemetry.sample_payload(satellite, unix_s, self._rng)
        form = core.FrameFormat(**link.transmitter_keywords())
        duration_s = core.time_on_air_s(form, len(payload))
        sender.next_unix_s = max(sender.next_unix_s, unix_s + duration_s + _STEP_S)
        snr_db = beacon.snr_db - 20 * math.log10(beacon.orbit.range_m(unix_s) / _REFERENCE_RANGE_M)
        self._on_send(Sent(satellite.name, payload, unix_s, snr_db))
        rate, offset_hz = stream.sample_rate, link.freq_hz - stream.center_hz
        if 2 * abs(offset_hz) + link.bw_hz > rate:
            return []
        amplitude = math.sqrt(link.bw_hz * 10 ** ((_NOISE_DBFS_HZ + snr_db) / 10))
        channel = core.Channel(
            rate,
            link.freq_hz,
            beacon.orbit.trajectory(unix_s, duration_s, link.freq_hz),
            clock_ppm=beacon.crystal_ppm,
            offset_hz=offset_hz,
            bw_hz=link.bw_hz,
        )
        frame = channel.finish(core.transmit(payload, form, rate, offset_hz, amplitude))
        return [(round((unix_s - self._unix_s) * rate), frame)]


class _Stream(Stream):
    def __init__(self, feed: SimulatedFeed, center_hz: float, sample_rate: float) -> None:
        self._feed, self.center_hz, self.sample_rate = feed, center_hz, sample_rate

    def run(self, write: Callable[[Samples, float], None], tick: Callable[[], bool]) -> None:
        self._feed.play(self, write, tick)
