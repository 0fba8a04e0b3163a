# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments whose headers lie inline or in a .hdr file.

A header is a serialised PMT dictionary. The few values that matter are found by their keys:
`pmt.deserialize_str` allocates and recurses as far as a damaged file tells it to.
"""

import logging
import struct
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from ..units import format_number
from .content import Reader
from .layout import Capture, Layout
from .sample_types import SampleType

DETACHED = ".hdr"
HEADER_BYTES = 149
MAX_EXTRA_BYTES = 1 << 20
MAX_SEGMENTS = 200_000

# PMT's tag of each kind of number, and of an rx_time: a tuple of two, whole seconds and fraction.
_NUMBERS = {b"\x03": ">i", b"\x04": ">d", b"\x0b": ">Q", b"\x0d": ">q"}
_TIME = struct.Struct(">6xQxd")
_TRUE = b"\x00"
# By gr_file_types. GNU Radio's "long" has 32 bits.
_COMPONENTS = {0: "i8", 1: "i16", 2: "i32", 3: "i32", 5: "f32", 6: "f64"}
# An earlier rx_time counts from when a radio was switched on.
_FIRST_DATE_S = 1e9

_log = logging.getLogger(__name__)


class _Segment(NamedTuple):
    header_bytes: int
    size_bytes: int
    sample_type: SampleType
    sample_rate: float
    center_hz: float | None
    whole_s: int
    fraction_s: float


def is_file_meta(head: bytes) -> bool:
    keys = ("version", "rx_rate", "rx_time", "strt")
    return len(head) >= HEADER_BYTES and all(_value(head[:HEADER_BYTES], key) for key in keys)


def read_file_meta(reader: Reader, name: str, inline: bool) -> Layout:
    """`reader` gives the headers. Unless they are `inline`, the caller sets the samples' size."""
    segments = list(_segments(reader, name, inline))
    first = segments[0]
    layout = Layout("File Meta", first.sample_type, first.sample_rate, sample_clock=True)
    layout.size_bytes = reader.skip_to_end() if inline else None
    layout.captures = []
    sample = index = 0  # in the file, and had none been lost
    before = None
    for segment in segments:
        if segment.sample_rate != first.sample_rate:
            rates = (format_number(each.sample_rate, "S/s") for each in (first, segment))
            raise InputError(f"{name}: the sample rate changes from {' to '.join(rates)}")
        time_s = segment.whole_s + segment.fraction_s
        is_date = time_s >= _FIRST_DATE_S
        if before:
            count = before.size_bytes // first.sample_type.size_bytes
            step_s = (segment.whole_s - before.whole_s) + (segment.fraction_s - before.fraction_s)
            # Another tag starts a segment too, and the sink then repeats the time. It counts on
            # from that late time until the next rx_time tag.
            is_tag = step_s != 0 and round(step_s * first.sample_rate) != count
            sample, index = sample + count, index + count
            if is_tag and not is_date:
                since_s = (segment.whole_s - first.whole_s) + segment.fraction_s - first.fraction_s
                index = max(index, round(since_s * first.sample_rate))
            is_date &= is_tag
        header_bytes = segment.header_bytes if inline else 0
        layout.captures.append(
            Capture(sample, header_bytes, segment.center_hz, time_s if is_date else None, index)
        )
        before = segment
    return layout


def _segments(reader: Reader, name: str, inline: bool) -> Iterator[_Segment]:
    for _ in range(MAX_SEGMENTS):
        segment = _read_header(reader, name)
        yield segment
        reader.skip_to(reader.position + segment.size_bytes * inline)
        ahead = reader.peek(HEADER_BYTES)
        if not is_file_meta(ahead):
            # The sink puts the length in when it closes a segment, so a killed one leaves 0.
            if ahead and (segment.size_bytes or not inline):
                _log.warning("%s is damaged after byte %d; reading on", name, reader.position)
            return
    raise InputError(f"{name} has more than the limit of {MAX_SEGMENTS} segments")


def _read_header(reader: Reader, name: str) -> _Segment:
    damaged = InputError(f"{name}: the File Meta header at byte {reader.position} is damaged")
    header = reader.read(HEADER_BYTES)
    length, size_bytes, item_bytes, rate, kind = (
        _number(header, key) for key in ("strt", "bytes", "size", "rx_rate", "type")
    )
    time = _value(header, "rx_time")
    if not (
        HEADER_BYTES <= length <= HEADER_BYTES + MAX_EXTRA_BYTES
        and 0 <= size_bytes < 2**63
        and 0 < rate <= 1e12
        and kind in _COMPONENTS
        and len(time) >= _TIME.size
    ):
        raise damaged
    whole_s, fraction_s = _TIME.unpack_from(time)
    if not (whole_s < 1e11 and 0 <= fraction_s < 1e11):
        raise damaged
    sample_type = SampleType(_COMPONENTS[int(kind)])
    # Companion has no complex integers, so people write them as vectors of two.
    if not _value(header, "cplx").startswith(_TRUE) and item_bytes != sample_type.size_bytes:
        raise InputError(f"{name} holds real samples; LoRa needs complex ones, I and Q")
    center_hz = _number(reader.read(int(length) - HEADER_BYTES), "rx_freq")
    tuned_hz = float(center_hz) if 0 < center_hz <= 1e12 else None
    return _Segment(
        int(length), int(size_bytes), sample_type, float(rate), tuned_hz, whole_s, fraction_s
    )


def _value(dictionary: bytes, key: str) -> bytes:
    """What follows the key."""
    return dictionary.partition(b"\x07\x02" + struct.pack(">H", len(key)) + key.encode())[2][:32]


def _number(dictionary: bytes, key: str) -> float:
    """-1 if there is none."""
    value = _value(dictionary, key)
    try:
        number: float = struct.unpack_from(_NUMBERS[value[:1]], value, 1)[0]
    except (KeyError, struct.error):
        return -1
    return number
