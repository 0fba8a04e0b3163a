# SPDX-License-Identifier: GPL-3.0-or-later
"""The short headers of SDRangel's .sdriq and SatDump's .ziq."""

import struct
import zlib
from dataclasses import replace

from ..errors import InputError
from .content import Content, Reader
from .layout import GAIN_OF_24_BITS_IN_32, Capture, Layout
from .sample_types import SampleType

# Rate, centre, time, bits, padding and the CRC-32 of these: sdrbase/dsp/filerecord.h.
_SDRIQ = struct.Struct("<IQQI4xI")
SDRIQ_BYTES = _SDRIQ.size
# Early versions wrote seconds. As milliseconds, this would be 1973, and as seconds the year 5138.
_LEAST_MILLISECONDS = 1e11

# "ZIQ_", whether it is compressed, bits, rate, and the length of a note: src-core/common/ziq.cpp.
_ZIQ = struct.Struct("<4x?BQQ")
_ZIQ_COMPONENTS = {8: "i8", 16: "i16", 32: "f32"}


def is_sdriq(head: bytes) -> bool:
    return len(head) >= SDRIQ_BYTES and zlib.crc32(head[:28]) == _SDRIQ.unpack_from(head)[-1]


def read_sdriq(reader: Reader, name: str) -> Layout:
    rate, center_hz, stamp, bits, _ = _SDRIQ.unpack(reader.read(SDRIQ_BYTES))
    if bits not in (16, 24):
        raise InputError(f"{name}: its header gives {bits} bits, and SDRangel writes 16 or 24")
    start_time = stamp / 1e3 if stamp >= _LEAST_MILLISECONDS else float(stamp)
    return Layout(
        "SDRangel",
        SampleType("i16" if bits == 16 else "i32"),
        float(rate) or None,
        reader.position,
        None if reader.size_bytes is None else reader.size_bytes - reader.position,
        [Capture(center_hz=float(center_hz) or None, start_time=start_time or None)],
        gain=1.0 if bits == 16 else GAIN_OF_24_BITS_IN_32,
    )


def is_ziq(head: bytes) -> bool:
    return head.startswith(b"ZIQ_")


def read_ziq(reader: Reader, content: Content) -> tuple[Content, Layout]:
    """The samples' content differs from the file's where they are compressed."""
    if reader.size_bytes is None:
        raise InputError(f"{content.name}: ZIQ is read only from a file as SatDump wrote it")
    header = reader.read(_ZIQ.size).ljust(_ZIQ.size, b"\0")
    compressed, bits, rate, note_bytes = _ZIQ.unpack(header)
    start = _ZIQ.size + note_bytes
    if start > reader.size_bytes:
        raise InputError(f"{content.name} is cut short: it ends inside its ZIQ header")
    if bits not in _ZIQ_COMPONENTS:
        raise InputError(f"{content.name}: its header gives {bits} bits, and ZIQ has 8, 16 or 32")
    layout = Layout("ZIQ", SampleType(_ZIQ_COMPONENTS[bits]), float(rate) or None)
    if compressed:
        return replace(content, compression="zstd", compressed_from=start, open_ended=True), layout
    return content, replace(layout, offset_bytes=start, size_bytes=reader.size_bytes - start)
