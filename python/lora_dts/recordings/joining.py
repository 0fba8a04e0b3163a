# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts the captures of one file, or of several, on one line of time."""

import itertools
import logging
import re
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..units import format_number
from .containers import Container
from .feed import Extent
from .layout import Capture
from .sample_types import SampleType

# A program reads the host's clock when a buffer of samples arrives, which may be this much later.
_HOST_JITTER_S = 0.25
_ROUNDING_S = 2e-6  # of times that are written in microseconds

_log = logging.getLogger(__name__)


@dataclass
class Stretch:
    """Samples with no break and no retuning."""

    extents: list[Extent]
    time_s: float  # from the recording's first sample
    center_hz: float | None
    gain: float

    @property
    def size_bytes(self) -> int | None:
        sizes = [extent.size_bytes for extent in self.extents]
        return None if None in sizes else sum(filter(None, sizes))


class Joined(NamedTuple):
    parts: list[Container]
    sample_type: SampleType
    sample_rate: float
    stretches: list[Stretch]
    start_time: float | None


def join(parts: list[Container]) -> Joined:
    parts = _in_order(parts)
    first = parts[0].layout
    assert first.sample_type and first.sample_rate
    sample_bytes, rate = first.sample_type.size_bytes, first.sample_rate
    stretches: list[Stretch] = []
    start_time = before = None
    before_s = 0.0  # where the part before begins
    for part in parts:
        _require_alike(parts[0], part)
        if part is not parts[-1]:
            _measure(part)
        own, own_start = _stretches(part, sample_bytes, rate)
        begin_s = 0.0
        if before:
            last = stretches[-1]
            end_s = last.time_s + (last.size_bytes or 0) // sample_bytes / rate
            gap_s = _gap_s(before, part, end_s - before_s)
            begin_s = end_s + gap_s
            if start_time is not None and own_start is not None and gap_s:
                begin_s = max(end_s, own_start - start_time)
            if (
                not gap_s
                and part.layout.kind == "raw"
                and own[0].center_hz in (None, last.center_hz)
            ):
                last.extents += own.pop(0).extents  # `split` can cut inside a sample.
        if start_time is None and own_start is not None:
            start_time = own_start - begin_s
        for stretch in own:
            stretch.time_s += begin_s
        stretches += own
        if before is None or _stamp(part) not in (None, _stamp(before)):
            before, before_s = part, begin_s
    for stretch in stretches:
        _keep_whole_samples(stretch, first.sample_type)
    return Joined(parts, first.sample_type, rate, stretches, start_time)


def _stamp(part: Container) -> float | None:
    return part.layout.captures[0].start_time


def _in_order(parts: list[Container]) -> list[Container]:
    """A shell puts part10 before part2, and SDR++'s files from after midnight first."""
    ordered = parts
    shapes = {re.sub(r"\d+", "0", part.name) for part in parts}
    if len(shapes) == 1 and len({len(part.name) for part in parts}) > 1:
        ordered = sorted(parts, key=lambda part: [*map(int, re.findall(r"\d+", part.name))])
    if None not in map(_stamp, parts):
        ordered = sorted(ordered, key=lambda part: _stamp(part) or 0)
    if ordered != parts:
        _log.info("reading the files in order, from %s to %s", ordered[0].name, ordered[-1].name)
    return ordered


def _require_alike(first: Container, part: Container) -> None:
    a, b = first.layout, part.layout
    if (a.sample_type, a.sample_rate) != (b.sample_type, b.sample_rate):
        assert a.sample_type and a.sample_rate and b.sample_type and b.sample_rate
        raise InputError(
            f"{first.name} is {a.sample_type.name} at {format_number(a.sample_rate, 'S/s')} and "
            f"{part.name} {b.sample_type.name} at {format_number(b.sample_rate, 'S/s')}, "
            "so they are not one recording; read them one at a time"
        )


def _measure(part: Container) -> None:
    """The length of a compressed file shows only when it has been unpacked."""
    if part.layout.size_bytes is None:
        with part.content.reader() as reader:
            part.layout.size_bytes = max(0, reader.skip_to_end() - part.layout.offset_bytes)


def _gap_s(before: Container, part: Container, length_s: float) -> float:
    """Between two files, where their times show more than rounding and a host's delays explain."""
    earlier, later = _stamp(before), _stamp(part)
    centers = {each.layout.captures[0].center_hz for each in (before, part)} - {None}
    # Some programs give every file of a recording the time of the first.
    if earlier is None or later is None or (earlier == later and len(centers) < 2):
        return 0.0
    doubt_s = _ROUNDING_S if part.layout.sample_clock else _HOST_JITTER_S
    if earlier % 1 == 0 and later % 1 == 0:
        doubt_s += 1 - 2 * _ROUNDING_S
    gap_s = later - earlier - length_s
    if gap_s < -max(doubt_s, _HOST_JITTER_S):
        raise InputError(
            f"{part.name} starts {-gap_s:.3g} s before {before.name} ends, "
            "so they are not one recording; read them one at a time"
        )
    return gap_s if gap_s > doubt_s else 0.0


def _stretches(
    part: Container, sample_bytes: int, sample_rate: float
) -> tuple[list[Stretch], float | None]:
    """One for each capture that the file reaches, and the Unix time of the first sample."""
    layout, captures = part.layout, part.layout.captures
    is_pipe = part.descriptor is not None and layout.size_bytes is None
    if is_pipe and (len(captures) > 1 or captures[0].header_bytes):
        raise InputError(f"{part.name}: several captures cannot be read from a pipe")
    extents = []
    offset = layout.offset_bytes
    end = None if layout.size_bytes is None else offset + layout.size_bytes
    for capture, following in itertools.zip_longest(captures, captures[1:]):
        offset += capture.header_bytes
        size = (following.sample_start - capture.sample_start) * sample_bytes if following else None
        if end is not None and (size is None or offset + size > end):
            extents.append(Extent(part.content, min(offset, end), max(0, end - offset)))
            if following:
                _log.warning("%s is cut short: it ends before its last capture", part.name)
            break
        extents.append(Extent(part.content, offset, size))
        offset += size or 0
    times_s, start_time = _timeline(captures[: len(extents)], sample_rate)
    return [
        Stretch([extent], time_s, capture.center_hz, layout.gain)
        for extent, time_s, capture in zip(extents, times_s, captures, strict=False)
    ], start_time


def _timeline(captures: list[Capture], sample_rate: float) -> tuple[list[float], float | None]:
    """Each capture's seconds from the first sample, and that sample's Unix time."""
    times_s = [0.0]
    start_time = captures[0].start_time
    for before, capture in itertools.pairwise(captures):
        if before.global_index is not None and capture.global_index is not None:
            counted = capture.global_index - before.global_index
        elif capture.global_index is not None and before is captures[0]:
            counted = capture.global_index
        else:
            counted = capture.sample_start - before.sample_start
        time_s = times_s[-1] + counted / sample_rate
        if capture.start_time is not None:
            if start_time is None:
                start_time = capture.start_time - time_s
            elif abs(capture.start_time - start_time - time_s) > _ROUNDING_S:
                time_s = capture.start_time - start_time
        times_s.append(time_s)
    return times_s, start_time


def _keep_whole_samples(stretch: Stretch, sample_type: SampleType) -> None:
    size_bytes = stretch.size_bytes or 0
    spare = size_bytes % sample_type.size_bytes
    if spare and size_bytes > spare:
        name = stretch.extents[-1].content.name
        _log.warning(
            "%s ends inside a sample: it is cut short, or is not %s", name, sample_type.name
        )
    while spare:
        last = stretch.extents.pop()
        kept = (last.size_bytes or 0) - spare
        spare = max(0, -kept)
        if not spare:
            stretch.extents.append(last._replace(size_bytes=kept))
