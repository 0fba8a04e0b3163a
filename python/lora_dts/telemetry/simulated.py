# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up payloads in a satellite's own layout, for simulated skies."""

from __future__ import annotations

import math
import struct
import zlib
from typing import TYPE_CHECKING

from .layout import Field, Layout, Mark, Values

if TYPE_CHECKING:
    from numpy.random import Generator

    from ..satellites import Satellite

_PLAIN_BYTES = 32  # for a satellite with no layout
_ORBIT_S = 5700  # Power and temperature follow the sun, once an orbit.
_BEACON_S = 30
_NOISE = 0.02  # of a value's swing
_LARGEST_RAW = 3e38  # that every type can be given; a tiny scale asks for more
# By the end of a field's name: the middle and the swing of a small satellite's values.
_USUAL = {
    "v": (3.9, 0.25),
    "a": (0.3, 0.2),
    "w": (2, 1.5),
    "ah": (2, 0.3),
    "c": (10, 15),
    "percent": (80, 15),
    "dbm": (-110, 8),
    "db": (0, 8),
    "ut": (0, 40),
    "rad_s": (0, 0.1),
    "raw": (2000, 10),
}


def sample_payload(satellite: Satellite, time_s: float, rng: Generator) -> bytes:
    """A payload with the satellite's signature and first layout, whose values move with time."""
    layout = satellite.telemetry[0] if satellite.telemetry else None
    length = layout.length or layout.end if layout else _PLAIN_BYTES
    length = satellite.downlink().implicit_bytes or max(
        [length, *(m.end for m in satellite.signature)]
    )
    payload = bytearray(length if layout else rng.bytes(length))
    if layout and layout.end > length:
        layout = None
    if layout:
        _fill(payload, layout, time_s, rng, satellite.name)
    for mark in (*(layout.match if layout else ()), *satellite.signature):
        _put(payload, mark)
    if layout and layout.checksum:
        _put(payload, layout.checksum.expected(bytes(payload)))
    return bytes(payload[:length])


def _put(payload: bytearray, mark: Mark) -> None:
    payload[mark.at : mark.end] = mark.data


def _fill(payload: bytearray, layout: Layout, time_s: float, rng: Generator, sender: str) -> None:
    values: Values = {}
    for field in layout.fields:
        if field.type == "text":
            _put(payload, Mark(field.at, b"SIMULATED".ljust(field.length, b"\0")[: field.length]))
            continue
        values[field.name] = value = _value(f"{sender} {field.name}", time_s, rng)
        divisor = float(values[field.per]) if field.per else 1
        _put(
            payload,
            Mark(field.at, _packed(field, (value - field.add) * divisor / field.scale, payload)),
        )


def _value(name: str, time_s: float, rng: Generator) -> float:
    for unit, (middle, swing) in _USUAL.items():
        if name.endswith(f"_{unit}"):
            phase = 2 * math.pi * time_s / _ORBIT_S + zlib.crc32(name.encode())
            return middle + swing * (math.sin(phase) + _NOISE * float(rng.standard_normal()))
    return time_s if name.endswith("_s") else time_s // _BEACON_S


def _packed(field: Field, raw: float, payload: bytearray) -> bytes:
    """A counter that does not fit wraps round. Other fields in the same bytes keep their bits."""
    raw = min(max(raw, -_LARGEST_RAW), _LARGEST_RAW)
    if field.type.startswith("f"):
        return struct.pack(field.float_format, raw)
    lowest = field.bits[0] if field.bits else 0
    mask = ((1 << field.bit_count) - 1) << lowest
    others = int.from_bytes(payload[field.at : field.end], field.byte_order) & ~mask
    return (others | round(raw) << lowest & mask).to_bytes(field.length, field.byte_order)
