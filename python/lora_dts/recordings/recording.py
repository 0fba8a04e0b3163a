# SPDX-License-Identifier: GPL-3.0-or-later
"""An open recording: its facts, and its samples as a block or as arrays."""

import logging
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from .. import _native
from ..errors import InputError, RunError
from ..units import format_number, format_utc
from .containers import Container
from .content import Content
from .feed import Feed
from .joining import Stretch, join
from .layout import Layout
from .misread import other_type
from .sample_types import Samples

_log = logging.getLogger(__name__)


class _Playback(NamedTuple):
    block: Any
    feed: Feed | None


class Recording:
    """Made by `open_recording`. Its captures and its files come out as one stream.

    A gap between captures is an `rx_time` tag. A retuned capture is shifted to `center_hz`, and one
    whose band does not hold `center_hz` is muted. What is not known is None.
    """

    def __init__(
        self,
        name: str,
        files: list[Path],
        descriptor: int | None,
        layout: Layout,
        center_hz: float | None,
        start_time: float | None,
        channel_hz: float | None,
        swap_iq: bool = False,
        *,
        content: Content | None = None,
        further: Sequence[Container] = (),
    ) -> None:
        content = content or Content(name, files[0] if files else None)
        joined = join([Container(name, files, content, layout, descriptor), *further])
        first, *others = joined.parts
        self.name = first.name + (f" and {len(others)} more" if others else "")
        self.files = [file for part in joined.parts for file in part.files]
        self.kind = first.layout.kind
        self.sample_type = joined.sample_type
        self.sample_rate = joined.sample_rate
        self.start_time = joined.start_time if start_time is None else start_time
        self.is_pipe = first.descriptor is not None and first.layout.size_bytes is None
        self._content = first.content
        self._fed = bool(others or first.content.compression)
        self._playback: _Playback | None = None
        self._format_checked = False
        self._true_format: str | None = None

        stretches = joined.stretches
        self._extents = [extent for stretch in stretches for extent in stretch.extents]
        sizes = [stretch.size_bytes for stretch in stretches]
        counts = [-1 if size is None else size // self.sample_type.size_bytes for size in sizes]
        self.sample_count = None if None in sizes else sum(counts)
        if self.sample_count == 0:
            raise InputError(f"{self.name} holds no samples")

        if center_hz is not None:
            channel_hz = None  # The file's own frequencies are then no guide to the channel.
        shifts_hz, own_center_hz = _tuning(stretches, self.sample_rate, channel_hz)
        self.center_hz = own_center_hz if center_hz is None else center_hz
        muted = [abs(shift_hz) >= self.sample_rate / 2 for shift_hz in shifts_hz]
        if any(muted):
            _log.warning(
                "%s: skipping %d capture(s) tuned to another band; --freq chooses the band",
                *(self.name, sum(muted)),
            )
        times_s = [stretch.time_s for stretch in stretches]
        # From the first sample to the last, gaps included.
        self.span_s = None
        if self.sample_count is not None:
            ends = zip(times_s, counts, strict=True)
            self.span_s = max(time_s + count / self.sample_rate for time_s, count in ends)
        earliest_s = min(times_s)  # A tag cannot be negative, and only differences count.
        if max(times_s) - earliest_s > 1e12:
            raise InputError(f"{self.name}: the captures lie more than 1e12 s apart")
        self._spans = [
            _native.SampleSpan(
                -1 if self._fed or self.is_pipe else stretch.extents[0].offset_bytes,
                min(count, 1 << 62),
                stretch.time_s - earliest_s if len(stretches) > 1 else None,
                0 if mute else shift_hz / self.sample_rate,
                mute,
                stretch.gain,
                swap_iq,
            )
            for stretch, count, shift_hz, mute in zip(
                stretches, counts, shifts_hz, muted, strict=True
            )
        ]
        self._descriptor = first.descriptor
        if self._descriptor is None and not self._fed:
            self._descriptor = first.content.open_descriptor()

    @property
    def duration_s(self) -> float | None:
        """The length of the samples, with no gaps."""
        return None if self.sample_count is None else self.sample_count / self.sample_rate

    @property
    def position(self) -> int:
        """The samples that the block from `source` has given so far."""
        return int(self._playback.block.position()) if self._playback else 0

    def describe(self) -> str:
        facts = [f"{self.kind} {self.sample_type.name}", format_number(self.sample_rate, "S/s")]
        if self._content.compression:
            facts[0] += f" in {self._content.compression}"
        if self.duration_s is not None:
            facts.append(f"{self.duration_s:.6g} s")
        if self.center_hz is not None:
            facts.append(f"centre {format_number(self.center_hz, 'Hz')}")
        if self.start_time is not None:
            facts.append(f"from {format_utc(self.start_time)}")
        return f"{self.name}: {', '.join(facts)}"

    def source(self) -> Any:
        """A GNU Radio source of the samples. For a file, each one starts at the beginning."""
        self._playback = self._play()
        return self._playback.block

    def chunks(self, samples: int = 1 << 16) -> Iterator[Samples]:
        """The samples in arrays of at most that length. For a file, from the beginning."""
        if samples < 1:
            raise ValueError(f"samples must be 1 or more, not {samples}")
        playback = self._play()
        while (chunk := playback.block.read(samples)) is not None:
            self._check_format(playback.block)
            if len(chunk):
                yield chunk
        self._check_end(playback)

    def check_format(self) -> str | None:
        """Warns once if the samples from `source` are plainly not of the format that is said.

        Returns the format that they seem to have in that case. Call it as often as you like.
        """
        if self._playback:
            self._check_format(self._playback.block)
        return self._true_format

    def _check_format(self, block: Any, last_chance: bool = False) -> None:
        enough = block.position() * self.sample_type.size_bytes >= block.head_limit_bytes
        if self._format_checked or not (enough or last_chance or block.ended()):
            return
        self._format_checked = True
        if other := other_type(block.head(), self.sample_type):
            self._true_format = other.name
            _log.warning(
                "%s is read as %s, but its samples look like %s; try --format %s",
                *(self.name, self.sample_type.name, other.name, other.name),
            )

    def _play(self) -> _Playback:
        if not self._fed:
            if self._descriptor is None:
                raise ValueError(f"{self.name} has been closed")
            return _Playback(self._block(self._descriptor), None)
        feed = Feed(self._extents)
        with feed.outlet:
            return _Playback(self._block(feed.outlet.fileno()), feed)

    def _block(self, descriptor: int) -> Any:
        return _native.sample_source(descriptor, *self.sample_type, self._spans)

    def _check_end(self, playback: _Playback) -> None:
        block, feed = playback
        if block.error():
            raise RunError(f"cannot read {self.name}: {os.strerror(block.error())}")
        if feed and feed.error and block.ended():
            raise feed.error
        if block.ended() and block.position() == 0:
            raise InputError(f"{self.name} is empty")
        self._check_format(block, last_chance=True)

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self.close()
        if failure is None and self._playback:
            self._check_end(self._playback)


def _tuning(
    captures: list[Stretch], sample_rate: float, channel_hz: float | None
) -> tuple[list[float], float | None]:
    """Each capture's centre less the stream's, and the stream's."""
    known = [capture.center_hz for capture in captures if capture.center_hz]
    if not known:
        return [0.0] * len(captures), None  # 0 Hz is what programs write for "not known".
    near = (hz for hz in known if channel_hz and abs(hz - channel_hz) < sample_rate / 2)
    center_hz = next(near, known[0])
    shifts_hz, tuned_hz = [], known[0]
    for capture in captures:
        tuned_hz = capture.center_hz or tuned_hz
        shifts_hz.append(tuned_hz - center_hz)
    return shifts_hz, center_hz
