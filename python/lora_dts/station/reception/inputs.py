# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a run gets its samples: a recording or a radio, behind one interface."""

import logging
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from gnuradio import gr

from ... import _native
from ...radios import Radio
from ...radios.settings import RadioSettings, tuned_radio
from ...radios.status import PATIENCE_S, StatusLine, Watchdog, describe_totals
from ...recordings import Recording
from ...recordings.sample_types import Samples
from ...units import format_number
from .channels import Channel, first_of_each
from .runner import end_when_idle

log = logging.getLogger(__name__)

# A satellite's further transmitters this near its first still fit the band of an RTL-SDR.
_NEARBY_HZ = 700e3
# A slow disk can hold up the whole graph for many seconds, which should cost only an overflow.
_STUCK_S = 60.0


class Input(ABC):
    name: str
    sample_rate: float
    center_hz: float | None
    start_time: float | None  # Unix time of the first sample, if it is known in advance
    span_s: float | None = None  # None if it has no end
    files: list[Path]
    live = False  # samples are lost unless they are taken at once

    @abstractmethod
    def connect(self, graph: gr.top_block) -> Any:
        """Put the source in `graph`, and return the block that gives the samples."""

    @abstractmethod
    def unix_s(self) -> float | None:
        """About where the stream is now."""

    @abstractmethod
    def paused(self) -> AbstractContextManager[None]:
        """Keeps progress or status off the terminal while a frame is printed."""

    @abstractmethod
    def tick(self, frames: int, counts: Mapping[str, int]) -> None: ...

    @abstractmethod
    def drain(self) -> None: ...

    @abstractmethod
    def advice(self) -> list[str]:
        """What to check in the input when nothing was found."""

    @abstractmethod
    def summary(self, frames: int) -> str: ...

    def first_sample_time(self) -> float | None:
        return self.start_time

    def true_format(self) -> str | None:
        """The format that the samples plainly have, if they are read as another."""
        return None

    def replay(self) -> Iterator[Samples] | None:
        """The samples once more, if they can be had again."""
        return None


class RecordingInput(Input):
    def __init__(
        self,
        recording: Recording,
        duration_s: float | None = None,
        paused: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self.name, self.files = recording.name, recording.files
        self.sample_rate, self.center_hz = recording.sample_rate, recording.center_hz
        self.start_time = recording.start_time
        self.span_s = recording.span_s
        self._recording = recording
        self._paused = paused
        self._duration_s = duration_s
        self._source = recording.source()

    def connect(self, graph: gr.top_block) -> Any:
        if self._duration_s is None:
            return self._source
        from gnuradio import blocks

        head = blocks.head(gr.sizeof_gr_complex, round(self._duration_s * self.sample_rate))
        graph.connect(self._source, head)
        return head

    def unix_s(self) -> float | None:
        if self.start_time is None:
            return None
        return self.start_time + self._recording.position / self.sample_rate

    def paused(self) -> AbstractContextManager[None]:
        return self._paused()

    def tick(self, frames: int, counts: Mapping[str, int]) -> None:
        self._recording.check_format()

    def drain(self) -> None:
        end_when_idle(self._source)

    def replay(self) -> Iterator[Samples] | None:
        return None if self.span_s is None or self._duration_s else self._recording.chunks()

    def true_format(self) -> str | None:
        return self._recording.check_format()

    def summary(self, frames: int) -> str:
        read_s = min(self._recording.position / self.sample_rate, self._duration_s or math.inf)
        return f"{frames} frame{'s' * (frames != 1)} in {read_s:.6g} s of signal"

    def advice(self) -> list[str]:
        if self._recording.kind != "raw":
            return []
        kind, rate = self._recording.sample_type.name, format_number(self.sample_rate, "S/s")
        return [f"--format and --rate: the input was read as {kind} at {rate}"]


class RadioInput(Input):
    live = True

    def __init__(self, radio: Radio, settings: RadioSettings) -> None:
        self.name, self.files = radio.name, []
        self.sample_rate, self.center_hz = radio.sample_rate, radio.center_hz
        self.start_time = settings.start_time
        self._radio, self._swap_iq = radio, settings.swap_iq
        self.monitor = _native.radio_monitor(
            radio.sample_rate, settings.start_time, settings.duration_s, radio.has_true_timestamps
        )
        self._at_start = self.monitor.totals()
        self._status = StatusLine(
            self.monitor.totals, settings.status_s, radio.profile.reports_overflows
        )
        self._watchdog = Watchdog(f"{radio.name} gave no samples", PATIENCE_S)
        self._stuck_watchdog = Watchdog(
            "nothing took its samples", _STUCK_S, "an output or the disk is stuck"
        )

    def connect(self, graph: gr.top_block) -> Any:
        mirror = []
        if self._swap_iq:
            from gnuradio import blocks

            mirror = [blocks.conjugate_cc()]
        graph.connect(self._radio.block, *mirror, self.monitor)
        return self.monitor

    def unix_s(self) -> float:
        totals = self.monitor.totals()
        return time.time() if totals.start_time is None else totals.start_time + totals.time_s

    def first_sample_time(self) -> float | None:
        start_time: float | None = self.monitor.totals().start_time
        return start_time

    def paused(self) -> AbstractContextManager[None]:
        return self._status.paused()

    def tick(self, frames: int, counts: Mapping[str, int]) -> None:
        self._radio.check()
        received = self.monitor.totals().received
        # Receivers that are still at work may be what holds the radio back.
        progress = received + counts["samples"]
        self._watchdog.check(progress, expected=self._given() <= received)
        self._stuck_watchdog.check(progress)
        self._status.update(frames, counts["retries_shed"])

    def _given(self) -> int:
        try:
            return int(self._radio.block.nitems_written(0))
        except RuntimeError:  # The flowgraph has not started yet.
            return 0

    def drain(self) -> None:
        self.monitor.finish()
        end_when_idle(self._radio.block)

    def summary(self, frames: int) -> str:
        return describe_totals(
            self.monitor.totals(), self._at_start, frames, self._radio.profile.reports_overflows
        )

    def advice(self) -> list[str]:
        totals = self.monitor.totals()
        advice = ["the antenna, --ppm, and that the satellite was up (lora-dts pass)"]
        if totals.clipped > 0.01 * totals.samples:
            advice.append("--gain: the radio clips, so lower it")
        elif totals.energy < 1e-5 * totals.samples:
            advice.append("--gain: the level is under -50 dBFS, so raise it")
        if totals.overflows or totals.unreported_gaps:
            advice.append("the processor: samples were lost, so lower --rate or give one --sf")
        return advice


@contextmanager
def open_radio_input(
    settings: RadioSettings, channels: Sequence[Channel], center_hz: float | None = None
) -> Iterator[RadioInput]:
    """Tunes to cover the channels. They lose their offsets, for `place` to give anew."""
    for channel in channels:
        if channel.freq_hz is None and center_hz is not None:
            channel.freq_hz = center_hz + (channel.offset_hz or 0)
    firsts = [channel.band() for channel in first_of_each(channels)]
    bands = [
        band
        for band in (channel.band() for channel in channels)
        if any(abs(band.low_hz - first.low_hz) < _NEARBY_HZ for first in firsts)
    ]
    with tuned_radio(settings, bands, center_hz, transmit=False) as radio:
        for channel in channels:
            channel.offset_hz = None  # A radio tunes in steps: count from where it really is.
        yield RadioInput(radio, settings)
