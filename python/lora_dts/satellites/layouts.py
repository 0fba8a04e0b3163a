# SPDX-License-Identifier: GPL-3.0-or-later
"""The keys `signature` and `telemetry` of a satellite file, read and written."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from ..errors import InputError
from ..telemetry import Checksum, Field, Layout, Mark
from ..telemetry.checksums import KINDS
from ..telemetry.layout import MAX_PAYLOAD_BYTES, NUMBER_BYTES
from ..textfile import check_keys, excerpt
from .fields import Reader, fields_of, number_of, one_of, read_fields, require, whole

MAX_LAYOUTS = 16
MAX_FIELDS = 256
MAX_MARKS = 16
_MAX_NUMBER = 1e20  # past any 64-bit reading
# It stays plain in a terminal, a page and a CSV header.
_NAME = re.compile(r"[a-z][a-z0-9_]{0,47}")


def _number(value: Any) -> float:
    """A whole number stays one, so that a counter does too."""
    number = value if type(value) is int else number_of(value)
    if not abs(number) <= _MAX_NUMBER:
        raise ValueError(f"a number from {-_MAX_NUMBER:g} to {_MAX_NUMBER:g}")
    return number


def _bits(value: Any) -> tuple[int, int]:
    ends = [number_of(each) for each in (value if isinstance(value, list) else [value])]
    if len(ends) not in (1, 2) or not all(end in range(64) for end in ends):
        raise ValueError("one bit, or the two ends like [4, 15], from 0 to 63")
    return int(min(ends)), int(max(ends))


def _hex(value: Any) -> bytes:
    try:
        return bytes.fromhex(value)
    except (TypeError, ValueError):  # Without quotes, YAML takes 0010 for ten.
        raise ValueError('pairs of hex digits in quotes, like "00 fe"') from None


def _ascii(value: Any) -> bytes:
    if not isinstance(value, str) or not value.isascii():
        raise ValueError("ASCII text in quotes")
    return value.encode()


def _word(words: Iterable[str]) -> Reader:
    return one_of({word: word for word in words}, "one of " + ", ".join(words))


_PLACE = whole(0, MAX_PAYLOAD_BYTES - 1)
_LENGTH = whole(1, MAX_PAYLOAD_BYTES)
_ORDER = {"byte_order": _word(["little", "big"])}
_MARK: dict[str, Reader] = {"at": _PLACE, "hex": _hex, "text": _ascii}
_CHECKSUM = {"kind": _word(KINDS), "first": _PLACE, "last": _PLACE, "at": _PLACE, **_ORDER}
_ANY_FIELD = {"at": _PLACE, "type": _word([*NUMBER_BYTES, "text"])}
_TEXT = _ANY_FIELD | {"length": _LENGTH}
_REAL = _ANY_FIELD | _ORDER | {"per": str} | dict.fromkeys(["scale", "add", "missing"], _number)
_INTEGER = _REAL | {"bits": _bits}


def _read(value: Any, readers: dict[str, Reader], needed: list[str], where: str) -> dict[str, Any]:
    fields = fields_of(value, where, "at: 0")
    # Also those with no value: in braces, YAML reads `scale: 1,5` as a scale of 1 and a key 5.
    check_keys([str(key).strip().lower() for key in value], readers, where)
    require(fields, needed, where)
    return read_fields(fields, readers, where)


def _listed(value: Any, most: int, where: str) -> list[Any]:
    entries = value if isinstance(value, list) else [value]
    if len(entries) > most:
        raise InputError(f"{where} has {len(entries)} entries; the limit is {most}")
    return entries


def read_marks(value: Any, where: str) -> tuple[Mark, ...]:
    marks = []
    for entry in _listed(value, MAX_MARKS, where):
        found = _read(entry, _MARK, ["at"], where)
        mark = Mark(found["at"], found.get("hex") or found.get("text", b""))
        if len(found) != 2 or not mark.data:
            raise InputError(f"{where}: give some bytes, as either hex or text")
        if mark.end > MAX_PAYLOAD_BYTES:
            raise InputError(f"{where} runs past the {MAX_PAYLOAD_BYTES} bytes of any payload")
        marks.append(mark)
    return tuple(marks)


def read_layouts(value: Any, where: str) -> tuple[Layout, ...]:
    entries = _listed(value, MAX_LAYOUTS, where)
    return tuple(
        _layout(entry, f"{where}, layout {number}" if len(entries) > 1 else where)
        for number, entry in enumerate(entries, 1)
    )


def _layout(value: Any, where: str) -> Layout:
    given = fields_of(value, where, "length: 20")
    check_keys(given, ["length", "match", "byte_order", "checksum", "fields"], where)
    require(given, ["fields"], where)
    order: dict[str, Any] = {"byte_order": "little"} | read_fields(given, _ORDER, where)
    checksum = None
    if "checksum" in given:
        found = _read(
            given["checksum"], _CHECKSUM, ["kind", "first", "last", "at"], f"{where}, checksum"
        )
        checksum = Checksum(**order | found)
        if checksum.first > checksum.last:
            raise InputError(f"{where}, checksum: first is after last")
    entries = fields_of(given["fields"], f"{where}, fields", "battery_v: {at: 4, type: u16}")
    if not 1 <= len(entries) <= MAX_FIELDS:
        raise InputError(f"{where} has {len(entries)} fields; give 1 to {MAX_FIELDS}")
    fields: list[Field] = []
    for name, entry in entries.items():
        fields.append(_field(name, entry, order, fields, f"{where}, field {excerpt(name)}"))
    layout = Layout(
        tuple(fields),
        read_fields(given, {"length": _LENGTH}, where).get("length"),
        read_marks(given.get("match", []), f"{where}, match"),
        checksum,
    )
    if layout.end > (room := layout.length or MAX_PAYLOAD_BYTES):
        past = next(
            (f"the field {f.name}" for f in fields if f.end > room), "its match or checksum"
        )
        raise InputError(f"{where}: {past} runs past the payload's {room} bytes")
    return layout


def _readers_for(kind: str) -> dict[str, Reader]:
    return _TEXT if kind == "text" else _REAL if kind.startswith("f") else _INTEGER


def _field(name: str, entry: Any, order: dict[str, Any], earlier: list[Field], where: str) -> Field:
    if not _NAME.fullmatch(name):
        raise InputError(f"{where}: a name is up to 48 letters, digits or _, like battery_v")
    found = _read(entry, _INTEGER | _TEXT, ["at", "type"], where)
    if unused := [key for key in found if key not in _readers_for(found["type"])]:
        raise InputError(f"{where}: the type {found['type']} takes no {unused[0]}")
    if found["type"] == "text":
        require(found, ["length"], where)
        order = {"byte_order": "little"}  # It has none, and must equal itself in any layout.
    values: dict[str, Any] = {"length": NUMBER_BYTES.get(found["type"])} | order | found
    field = Field(name, **values)
    if field.bits and field.bits[1] >= 8 * field.length:
        raise InputError(f"{where}: a {field.type} has the bits 0 to {8 * field.length - 1}")
    if field.scale == 0:
        raise InputError(f"{where}: scale cannot be 0")
    if "per" in found and not any(f.name == field.per and f.type != "text" for f in earlier):
        raise InputError(f"{where}: per must name an earlier number, not {excerpt(field.per)}")
    return field


def marks_as_file(marks: Iterable[Mark]) -> list[dict[str, Any]]:
    return [{"at": mark.at, "hex": mark.data.hex()} for mark in marks]


def layout_as_file(layout: Layout) -> dict[str, Any]:
    def entry(field: Field) -> dict[str, Any]:
        keys = _readers_for(field.type)
        return {k: v for k in keys if (v := getattr(field, k)) != getattr(Field, k, None)}

    return {
        "length": layout.length,
        "match": marks_as_file(layout.match),
        "checksum": layout.checksum and asdict(layout.checksum),
        "fields": {field.name: entry(field) for field in layout.fields},
    }
