# SPDX-License-Identifier: GPL-3.0-or-later
"""The centre and the start in a WAV file's auxi chunk."""

import re
import struct
from contextlib import suppress
from datetime import UTC, datetime

from .layout import Layout

# SpectraVue's form, also from SDR#, HDSDR, SDRuno and SDRangel: the start and the stop as Windows
# SYSTEMTIMEs, then the frequency.
_BINARY = struct.Struct("<HH2xHHHHH16xI")
_YEARS = range(1990, 2201)


def read_auxi(body: bytes, layout: Layout) -> None:
    """Puts what the chunk says in `layout`. A chunk of some other form says nothing."""
    text = body.replace(b"\0", b"").decode("latin-1")  # SDR Console's may be UTF-16.
    if "<SDR-XML-Root" in text:
        _read_xml(text, layout)
    elif len(body) >= _BINARY.size:
        _read_binary(body, layout)


def _read_binary(body: bytes, layout: Layout) -> None:
    year, month, day, hour, minute, second, milliseconds, center_hz = _BINARY.unpack_from(body)
    if year in _YEARS:
        capture = layout.captures[0]
        capture.center_hz = float(center_hz) or None
        with suppress(ValueError):
            start = datetime(year, month, day, hour, minute, second, 1000 * milliseconds, UTC)
            capture.start_time, layout.zone_known = start.timestamp(), False


def _read_xml(text: str, layout: Layout) -> None:
    """Found by pattern, since the chunk is padded, and holds paths in any code page."""

    def attribute(key: str, pattern: str) -> str:
        match = re.search(rf'\s{key}="{pattern}', text)
        return match[1] if match else ""

    capture = layout.captures[0]
    capture.center_hz = float(attribute("RadioCenterFreq", r'(\d{1,12})"') or 0) or None
    start_s = float(attribute("UTCSeconds", r'(\d{1,10})"') or 0)
    with suppress(ValueError):
        written = datetime.strptime(attribute("UTC", r'([^"]{1,20})"'), "%d-%m-%Y %H:%M:%S")
        start_s = start_s or written.replace(tzinfo=UTC).timestamp()
    if start_s:
        # Only the file's name, which is in local time, has the milliseconds.
        seconds = attribute("Filename", r'[^"]{0,200}? \d{4}(\d\d\.\d{3}) ')
        same_second = seconds and int(float(seconds)) == start_s % 60
        capture.start_time = start_s + (float(seconds) % 1 if same_second else 0)
