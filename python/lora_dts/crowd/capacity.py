# SPDX-License-Identifier: GPL-3.0-or-later
"""Delivery against load: the same crowds through our receiver and through the models."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent import futures
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import __version__, core
from ..listening import MAX_OFFSET_BANDWIDTHS
from ..studies.workers import cluster_workers, local_workers, require_version
from .air import Crowd
from .models import Overlaps
from .traffic import Traffic

# Key: title. From the least able to the most.
RECEIVERS = {
    "aloha": "Pure ALOHA",
    "chip": "LoRa chip",
    "no_cancel": "No cancellation",
    "cancel": "gr-lora_dts",
    "ideal": "Ideal",
}
MIN_FRAMES = 500  # in a run, so that a light load's share is good to a percent or two

_SILENCE_SYMBOLS = 16  # between frames; the receiver does no better with more
_TICK_S = 0.25


class Counts(NamedTuple):
    """Frames, over the runs so far."""

    runs: int = 0
    sent: int = 0
    aloha: int = 0
    chip: int = 0
    no_cancel: int = 0
    cancel: int = 0
    ideal: int = 0
    wrong: int = 0  # delivered with cancellation, and never sent

    def plus(self, other: Counts) -> Counts:
        return Counts(*map(sum, zip(self, other, strict=True)))


@dataclass(frozen=True)
class Point:
    """One load. Each run has `frame_lengths` of traffic, counted in the longest frames."""

    traffic: Traffic
    frame_lengths: int = 30
    max_runs: int = 1
    seed: int = 0

    @property
    def duration_s(self) -> float:
        longest_s = max(self.traffic.durations_s.values())
        return max(self.frame_lengths * longest_s, MIN_FRAMES / self.traffic.frames_per_s)

    def prepare(self, index: int) -> tuple[Crowd, list[core.Receiver]]:
        """A run's crowd, and our receiver without and with cancellation."""
        traffic = self.traffic
        if traffic.max_offset_hz() > MAX_OFFSET_BANDWIDTHS * traffic.bw_hz:
            raise ValueError(
                f"Doppler and crystals reach {traffic.max_offset_hz():.0f} Hz, and the receiver "
                f"searches up to {MAX_OFFSET_BANDWIDTHS:g} bandwidths"
            )
        samples_per_chip = max(2, math.ceil(1 + 2 * traffic.max_offset_hz() / traffic.bw_hz))
        rng = np.random.default_rng([self.seed, index, round(traffic.load * 1e6)])
        crowd = Crowd(
            traffic,
            samples_per_chip * traffic.bw_hz,
            duration_s=self.duration_s,
            seed=int(rng.integers(2**63)),
            max_silence_s=_SILENCE_SYMBOLS * traffic.format(max(traffic.sfs)).symbol_s,
        )
        told: dict[str, Any] = {
            "sf": traffic.sfs,
            "bw_hz": traffic.bw_hz,
            "freq_hz": traffic.freq_hz,
        }
        if (
            traffic.max_offset_hz()
            > core.detector_settings(crowd.sample_rate, **told).search_offset_hz
        ):
            told["max_offset_hz"] = traffic.max_offset_hz()
        return crowd, [core.Receiver(crowd.sample_rate, cancel=on, **told) for on in (False, True)]

    def run(self, index: int, stop: threading.Event | None = None) -> Counts:
        crowd, receivers = self.prepare(index)
        frames: list[list[dict[str, Any]]] = [[], []]
        for piece in crowd.pieces():
            if stop and stop.is_set():
                return Counts()
            for found, receiver in zip(frames, receivers, strict=True):
                found += receiver.push(piece)
        sent = crowd.take_sent()
        payloads = Counter(each.payload.hex() for each in sent)
        plain, freed = (
            Counter(
                frame["payload"] for frame in found + receiver.finish() if frame["crc"] != "bad"
            )
            for found, receiver in zip(frames, receivers, strict=True)
        )
        models = Overlaps(sent)
        return Counts(
            runs=1,
            sent=len(sent),
            aloha=int(models.aloha().sum()),
            chip=int(models.chip().sum()),
            no_cancel=(plain & payloads).total(),
            cancel=(freed & payloads).total(),
            ideal=int(models.ideal().sum()),
            wrong=(freed - payloads).total(),
        )

    def cost(self) -> float:
        """Of a run, roughly, against others of the same study."""
        load = self.traffic.load
        return max(self.frame_lengths * load, MIN_FRAMES) * (1 + load / 16)


def _run(version: str, point: Point, index: int, stop: threading.Event | None) -> Counts:
    require_version(version)
    return point.run(index, stop)


class Capacity:
    """Points and their counts so far. `run` may be interrupted at any moment, and called again."""

    def __init__(self, points: Sequence[Point], counts: Sequence[Counts] | None = None) -> None:
        self.points = list(points)
        self.counts = list(counts) if counts else [Counts()] * len(points)

    def points_done(self) -> float:
        """Weighed by their cost, so that it grows about evenly with time."""
        costs = [point.cost() for point in self.points]
        shares = [
            n.runs / point.max_runs for point, n in zip(self.points, self.counts, strict=True)
        ]
        return len(costs) * float(np.average(shares, weights=costs))

    def run(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """Finishes every point, on all cores or on Dask. Calls `tick` a few times a second."""
        if all(n.runs == point.max_runs for point, n in zip(self.points, self.counts, strict=True)):
            return
        stop = threading.Event()
        with cluster_workers(scheduler) if scheduler else local_workers(workers, False) as pool:
            try:
                pending = {
                    place: [
                        pool.executor.submit(
                            _run, __version__, point, index, None if scheduler else stop
                        )
                        for index in range(self.counts[place].runs, point.max_runs)
                    ]
                    for place, point in reversed(list(enumerate(self.points)))  # the longest first
                }
                while busy := [runs[0] for runs in pending.values() if runs]:
                    tick()
                    pool.size()  # It notices a lost scheduler.
                    futures.wait(busy, _TICK_S, futures.FIRST_COMPLETED)
                    for place, runs in pending.items():  # In order, so a count of runs says which.
                        while runs and runs[0].done():
                            self.counts[place] = self.counts[place].plus(runs.pop(0).result())
            finally:
                stop.set()

    def load_at(self, receiver: str, share: float) -> tuple[float, str]:
        """The load at which delivery first falls to `share`, and "=". If the points do not show
        that, their lightest and "<", or their heaviest and ">"."""
        measured = sorted(
            (point.traffic.load, getattr(counts, receiver) / counts.sent)
            for point, counts in zip(self.points, self.counts, strict=True)
            if counts.sent
        )
        if measured[0][1] < share:
            return measured[0][0], "<"
        for (light, above), (heavy, below) in zip(measured, measured[1:], strict=False):
            if below < share:
                return light + (heavy - light) * (above - share) / (above - below), "="
        return measured[-1][0], ">"
