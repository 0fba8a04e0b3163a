# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers of one tuning, which come and go with the satellites while the samples flow on."""

from __future__ import annotations

import bisect
import ctypes
import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from .. import core
from ..machine import usable_cores
from ..radios.tuning import needed_rate
from ..recordings.sample_types import Samples
from ..units import format_utc
from .reception.arbiter import Arbiter
from .reception.channels import Channel, heard_with, satellite_channels
from .reception.scanning import ScanChannel
from .reception.sightings import Sighting
from .sky.schedule import Tuning
from .sky.targets import Target

_GAP_S = 1e-4  # A smaller difference between the count of samples and their time is rounding.
_MAX_GAPS = 4096  # that are remembered, to date the frames that come out late


def _give_back_memory() -> None:
    """glibc would keep, for each thread, the most that the thread has ever used."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


@dataclass
class _Ear:
    """One channel, for all the satellites that share it. A scan has none."""

    channel: Channel
    targets: list[Target] = field(default_factory=list)
    receiver: core.Receiver | core.Scanner | None = None
    first_sample: int = 0


class Listener:
    """Gives `deliver` one frame for each transmission, and its Unix time.

    It removes no predicted Doppler: the search covers a pass, so old elements cost no frame, and
    what is measured can be held against every orbit. `wanted` and `scanning` may be set from any
    thread. With `scan`, some of a Scanner's keywords, it can also search the whole band.
    """

    def __init__(
        self,
        targets: Sequence[Target],
        tuning: Tuning,
        sample_rate: float,
        settings: Mapping[str, Any],
        deliver: Callable[[dict[str, Any], float], None],
        scan: Mapping[str, Any] | None = None,
    ) -> None:
        self.wanted: Collection[Target] = ()
        self.scanning = False
        self._counts: Counter[str] = Counter()  # of the receivers that have ended
        self._rate, self._deliver = sample_rate, deliver
        self._ears: list[_Ear] = []
        for target in targets:
            for channel in satellite_channels(target.satellite, settings):
                self._add(target, channel, tuning)
        if scan is not None:
            everything = ScanChannel({**settings, **scan}, tuning.center_hz, 0.0, whole_band=True)
            self._ears.append(_Ear(everything))
        self.targets = list(dict.fromkeys(t for ear in self._ears for t in ear.targets))
        searches = [ear.channel.search(sample_rate) for ear in self._ears]
        self._arbiter = Arbiter(searches, prompt=True) if searches else None
        self._pool = ThreadPoolExecutor(usable_cores(), "receiver")
        self.samples = 0  # so far
        self._dates: list[tuple[int, float]] = []  # a sample and its Unix time, after each gap
        self._start_unix_s = 0.0

    def _add(self, target: Target, channel: Channel, tuning: Tuning) -> None:
        assert channel.freq_hz
        band, channel.offset_hz = channel.band(), channel.freq_hz - tuning.center_hz
        is_flat = needed_rate([band], tuning.center_hz) <= self._rate
        is_inside = 2 * abs(channel.offset_hz) + channel.bw_hz <= self._rate
        if not (is_flat or (is_inside and band in tuning.bands)):
            return
        for ear in self._ears:
            if (ear.channel.freq_hz, heard_with(ear.channel)) == (
                channel.freq_hz,
                heard_with(channel),
            ):
                return ear.targets.append(target)
        self._ears.append(_Ear(channel, [target]))

    def write(self, samples: Samples, unix_s: float) -> None:
        """`unix_s` is the time of the first of them."""
        if not self._dates:
            self._start_unix_s = unix_s
        if not self._dates or abs(self._unix_s(self.samples) - unix_s) > _GAP_S:
            self._dates = [*self._dates[-_MAX_GAPS:], (self.samples, unix_s)]
        wanted = self.wanted
        for index, ear in enumerate(self._ears):
            if not (any(t in wanted for t in ear.targets) if ear.targets else self.scanning):
                self._end(index)
            elif not ear.receiver:
                ear.receiver = ear.channel.receiver(self._rate)
                ear.first_sample = self.samples
        pushes = {i: ear.receiver.push for i, ear in enumerate(self._ears) if ear.receiver}
        each = self._pool.map if len(pushes) > 1 else map
        for index, frames in zip(
            pushes, each(lambda push: push(samples), pushes.values()), strict=True
        ):
            self._take(index, frames)
        self.samples += len(samples)
        self._release(self.samples)

    def finish(self) -> None:
        """Gives the frames that have ended. Nothing of this tuning comes out afterwards."""
        self._pool.shutdown()
        for index in range(len(self._ears)):
            self._end(index)
        self._release(math.inf)

    def dropped(self) -> dict[str, int]:
        """After `finish`: what was heard and not delivered."""
        copies = sum(self._arbiter.dropped.values()) if self._arbiter else 0
        return {
            "copies": copies + self._counts["images"] + self._counts["copies"],
            "unreadable_headers": self._counts["headers_failed"],
        }

    def _end(self, index: int) -> None:
        if receiver := self._ears[index].receiver:
            self._ears[index].receiver = None
            self._take(index, receiver.finish())
            self._counts.update(receiver.statistics())
            del receiver
            _give_back_memory()

    def _take(self, index: int, frames: list[dict[str, Any]]) -> None:
        first_sample = self._ears[index].first_sample
        for frame in frames:
            unix_s = self._unix_s(first_sample + frame["time_s"] * self._rate)
            later_s = unix_s - self._start_unix_s - frame["time_s"]
            frame["time_s"] = round(frame["time_s"] + later_s, 6)
            frame["start_s"] = round(frame["start_s"] + later_s, 6)
            frame["sample"] += first_sample
            frame["utc"] = format_utc(unix_s, 6)
            assert self._arbiter
            self._arbiter.add(Sighting(index, frame, abs(frame["freq_offset_hz"])))

    def _release(self, passed_sample: float) -> None:
        for decision in self._arbiter.release(passed_sample) if self._arbiter else ():
            frame = decision.sighting.frame
            self._deliver(frame, self._start_unix_s + frame["time_s"])

    def _unix_s(self, sample: float) -> float:
        index = max(0, bisect.bisect_right(self._dates, (sample, math.inf)) - 1)
        dated, unix_s = self._dates[index]
        return unix_s + (sample - dated) / self._rate
