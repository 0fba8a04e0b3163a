# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens any recording. An option wins over the file's header, and the header over its name."""

import glob
import logging
import os
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ..errors import InputError
from ..textfile import FilePath
from .containers import Container, open_container
from .content import unpacked_name
from .layout import Layout
from .names import NameFacts, read_name
from .recording import Recording
from .sample_types import SAMPLE_FORMATS, SampleType, parse_sample_type

# Time zones are whole quarters of an hour, up to 14 hours from UTC.
_ZONE_STEP_S = 900
_MAX_ZONE_S = 14 * 3600
# A program names a file at most this long before its first samples come.
_NAMING_DELAY_S = 10

_log = logging.getLogger(__name__)


def open_recording(
    path: FilePath | Sequence[FilePath],
    sample_format: str | None = None,
    sample_rate: float | None = None,
    center_hz: float | None = None,
    start_time: float | None = None,
    channel_hz: float | None = None,
    swap_iq: bool = False,
) -> Recording:
    """Opens a file, a named pipe, "-" for standard input, or a recording in several files.

    Several files are given as a list, or as a pattern such as "pass_*.wav". `sample_format`,
    `sample_rate`, `center_hz` and `start_time` (Unix seconds) override what the recording says.
    Where it retunes, `channel_hz` picks the capture to centre on. `swap_iq` exchanges I and Q.
    """
    sample_type = parse_sample_type(sample_format) if sample_format else None
    if sample_rate is not None and not 0 < sample_rate <= 1e12:
        raise InputError(f"--rate must be above 0 and at most 1e12, not {sample_rate:g}")
    paths = _paths(path)
    parts: dict[object, Container] = {}
    notes: set[str] = set()
    with ExitStack() as on_failure:
        for each in paths:
            facts = NameFacts() if each is None else read_name(unpacked_name(each))
            part = open_container(each, known_raw=bool(sample_type or facts.sample_type))
            if part.descriptor is not None:
                on_failure.callback(os.close, part.descriptor)
                if len(paths) > 1:
                    raise InputError(f"{part.name} is a pipe, and cannot be one of several files")
            first = next(iter(parts.values()), part)
            _complete(part, sample_type, sample_rate, facts, first.layout)
            notes.add(_date(part.layout, facts))
            # A pattern can name both files of a pair.
            parts.setdefault(each and part.files[0].resolve(), part)
        for note in notes - {""} if start_time is None else ():
            _log.info("%s; --start overrides it", note)
        first, *further = parts.values()
        recording = Recording(
            first.name,
            first.files,
            first.descriptor,
            first.layout,
            center_hz,
            start_time,
            channel_hz,
            swap_iq,
            content=first.content,
            further=further,
        )
        on_failure.pop_all()
    return recording


def _paths(given: FilePath | Sequence[FilePath]) -> list[Path | None]:
    """None is standard input."""
    names = [given] if isinstance(given, str | os.PathLike) else given
    if not names:
        raise InputError("name a recording")
    paths: list[Path | None] = []
    for name in (os.fspath(each) for each in names):
        matches = [] if os.path.lexists(name) else sorted(glob.glob(name))
        paths += [None] if name == "-" else map(Path, matches or [name])
    return paths


def _complete(
    part: Container,
    sample_type: SampleType | None,
    sample_rate: float | None,
    facts: NameFacts,
    first: Layout,
) -> None:
    """A later file that does not say its format or its rate has that of the first."""
    layout = part.layout
    if sample_type and layout.sample_type and sample_type != layout.sample_type:
        said = layout.sample_type.name
        _log.warning("%s says %s, but is read as --format %s", part.name, said, sample_type.name)
        layout.gain = 1.0
    if layout.kind == "raw":
        layout.gain = first.gain
    layout.sample_type = sample_type or layout.sample_type or facts.sample_type or first.sample_type
    layout.sample_rate = sample_rate or layout.sample_rate or facts.sample_rate or first.sample_rate
    if all(capture.center_hz is None for capture in layout.captures):
        layout.captures[0].center_hz = facts.center_hz

    missing = {}
    if layout.sample_type is None:
        missing["sample format"] = f"--format {'|'.join(SAMPLE_FORMATS)}"
    if layout.sample_rate is None:
        missing["sample rate"] = "--rate HZ"
    if missing:
        hint = "" if layout.sample_type else " (rtl_sdr writes cu8, GNU Radio cf32)"
        what, options = " or ".join(missing), " and ".join(missing.values())
        raise InputError(f"{part.name} does not say its {what}; give {options}{hint}")
    if layout.sample_rate and layout.sample_rate < 1:
        raise InputError(
            f"{part.name}: a sample rate of {layout.sample_rate:g} S/s is under 1; give --rate HZ"
        )


def _date(layout: Layout, facts: NameFacts) -> str:
    """Settles the start from the header and the name. Returns what had to be assumed."""
    first = layout.captures[0]
    if all(capture.start_time is None for capture in layout.captures):
        first.start_time = facts.start_time
        if facts.local_time:
            return (
                f"taking the time in the name as local ({time.localtime(facts.start_time).tm_zone})"
            )
    elif not layout.zone_known and first.start_time is not None:
        if facts.start_time is None or facts.local_time:
            return "taking the time in the WAV header as UTC"
        ahead_s = first.start_time - facts.start_time
        zone_s = round(ahead_s / _ZONE_STEP_S) * _ZONE_STEP_S
        if abs(zone_s) <= _MAX_ZONE_S and abs(ahead_s - zone_s) <= _NAMING_DELAY_S:
            first.start_time -= zone_s
    return ""
