# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the values lie in one kind of payload, and how that kind is told from others."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .checksums import KINDS

ByteOrder = Literal["little", "big"]
Value = int | float | str
Values = dict[str, Value]

MAX_PAYLOAD_BYTES = 255
# The bytes of each type of number: unsigned, signed, and IEEE 754.
NUMBER_BYTES = {f"{kind}{8 * n}": n for kind in "us" for n in (1, 2, 3, 4, 8)} | {
    "f32": 4,
    "f64": 8,
}
# Significant digits. Any more would show the rounding of binary fractions, or of a quotient.
_SINGLE_DIGITS, _DOUBLE_DIGITS = 7, 15


class Mark(NamedTuple):
    """Bytes that a payload has at one place."""

    at: int
    data: bytes

    @property
    def end(self) -> int:
        return self.at + len(self.data)


def bears(payload: bytes, marks: Iterable[Mark]) -> bool:
    return all(payload.startswith(mark.data, mark.at) for mark in marks)


@dataclass(frozen=True)
class Checksum:
    """Of the bytes `first` to `last`, both included."""

    kind: str
    first: int
    last: int
    at: int
    byte_order: ByteOrder

    def expected(self, payload: bytes) -> Mark:
        length, compute = KINDS[self.kind]
        value = compute(payload[self.first : self.last + 1])
        return Mark(self.at, value.to_bytes(length, self.byte_order))

    @property
    def end(self) -> int:
        return max(self.last + 1, self.at + KINDS[self.kind].length)


@dataclass(frozen=True)
class Field:
    """A number's value is `raw * scale / per + add`."""

    name: str
    at: int
    type: str  # of NUMBER_BYTES, or "text"
    length: int
    byte_order: ByteOrder
    bits: tuple[int, int] | None = None  # the lowest and the highest; 0 is the least significant
    scale: float = 1
    per: str | None = None  # an earlier field, such as a converter's reading of its reference
    add: float = 0
    missing: float | None = None  # the raw value that stands for no reading

    @property
    def end(self) -> int:
        return self.at + self.length

    @property
    def float_format(self) -> str:
        return {"little": "<", "big": ">"}[self.byte_order] + {"f32": "f", "f64": "d"}[self.type]

    @property
    def bit_count(self) -> int:
        return self.bits[1] - self.bits[0] + 1 if self.bits else 8 * self.length

    def read(self, payload: bytes, earlier: Values) -> Value | None:
        """None if the payload has no reading here."""
        data = payload[self.at : self.end]
        if self.type == "text":
            return "".join(chr(b) if 32 <= b < 127 else "?" for b in data.partition(b"\0")[0])
        raw = self._raw(data)
        divisor = earlier.get(self.per) if self.per else 1
        if raw == self.missing or not divisor or isinstance(divisor, str):
            return None
        value = (raw * self.scale / divisor if self.per else raw * self.scale) + self.add
        if isinstance(value, int):
            return value
        # A large whole number, such as a clock, needs all its digits.
        rough = (self.type == "f32" or self.per) and not value.is_integer()
        value = float(f"{value:.{_SINGLE_DIGITS if rough else _DOUBLE_DIGITS}g}") + 0.0
        return value if math.isfinite(value) else None

    def _raw(self, data: bytes) -> float:
        if self.type.startswith("f"):
            return float(struct.unpack(self.float_format, data)[0])
        span = 1 << self.bit_count
        raw = (int.from_bytes(data, self.byte_order) >> (self.bits[0] if self.bits else 0)) % span
        return raw - span if self.type.startswith("s") and raw >= span // 2 else raw


@dataclass(frozen=True)
class Layout:
    fields: tuple[Field, ...]
    length: int | None = None  # with None, any that holds all its parts
    match: tuple[Mark, ...] = ()
    checksum: Checksum | None = None

    @property
    def end(self) -> int:
        parts: list[Field | Mark | Checksum | None] = [*self.fields, *self.match, self.checksum]
        return max(part.end for part in parts if part)

    def fits(self, payload: bytes) -> bool:
        return (
            (len(payload) == self.length if self.length else len(payload) >= self.end)
            and bears(payload, self.match)
            and (not self.checksum or bears(payload, [self.checksum.expected(payload)]))
        )

    def read(self, payload: bytes) -> Values:
        """Of a payload that fits. A field with no reading is left out."""
        values: Values = {}
        for field in self.fields:
            if (value := field.read(payload, values)) is not None:
                values[field.name] = value
        return values
