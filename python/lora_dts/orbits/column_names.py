# SPDX-License-Identifier: GPL-3.0-or-later
"""What a table's header says: which column holds what, and in which unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..textfile import excerpt


class Unit(NamedTuple):
    """A value in this unit, less `zero` and times `scale`, is in seconds, metres or hertz."""

    name: str
    scale: float = 1.0
    zero: float = 0.0


class Quantity(NamedTuple):
    name: str
    expected: str  # the two columns of its table, for messages
    words: str  # that name its column
    units: dict[str, Unit]  # by each spelling


def _spelt(*units: tuple[str, float] | tuple[str, float, float]) -> dict[str, Unit]:
    return {word: Unit(u[0].split()[0], *u[1:]) for u in units for word in u[0].lower().split()}


TIME = Quantity(
    "time",
    "",
    "time t timestamp unix epoch utc date datetime elapsed",
    _spelt(
        ("s sec secs second seconds", 1),
        ("ms msec millis millisecond milliseconds", 1e-3),
        ("us \u00b5s \u03bcs usec micros microseconds", 1e-6),
        ("ns nsec nanos nanoseconds", 1e-9),
        ("min mins minute minutes", 60),
        ("h hr hour hours", 3600),
        ("days day", 86400),
        ("MJD", 86400, 40587),
        ("JD", 86400, 2440587.5),
    ),
)
RANGE = Quantity(
    "range",
    "seconds and metres",
    "range distance dist slant r",
    _spelt(
        ("m metre metres meter meters", 1),
        ("km kilometre kilometres kilometer kilometers", 1e3),
        ("mi mile miles", 1609.344),
        ("nmi nm", 1852),
        ("ft feet", 0.3048),
    ),
)
DOPPLER = Quantity(
    "Doppler shift",
    "Unix seconds and Hz",
    "doppler shift offset df",
    _spelt(("Hz hertz", 1), ("kHz kilohertz", 1e3), ("MHz megahertz", 1e6), ("GHz", 1e9)),
)
_QUANTITIES = (TIME, RANGE, DOPPLER)
_OTHER_UNITS = {"deg", "degrees", "rad", "db", "dbm", "ppm", "ppb", "mps", "kmps"}
_OTHER_WORDS = {"rate", "speed", "velocity", "dot", "elevation", "azimuth", "altitude", "height"}
# What may stand in brackets and is no unit.
_NOTES = {"utc", "utcg", "z", "unix", "posix", "epoch", "iso"}
# Units that a title may use for something else.
_PLAIN_WORDS = {"s", "m", "h", "us", "min", "second", "day"}
_WORD = re.compile(r"[^\W\d_]+")


class Column(NamedTuple):
    position: int
    unit: Unit | None


def words_of(cell: str) -> list[str]:
    """Also splits rangeKm, and leaves kHz whole."""
    return _WORD.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", cell).lower())


def is_unit(word: str) -> bool:
    """Whether a word of a header that spaces separate belongs to the name before it."""
    first = (words_of(word) or [""])[0]
    known = first in _OTHER_UNITS or any(first in quantity.units for quantity in _QUANTITIES)
    return word.startswith(("(", "[", "/")) or (known and "_" not in word)


def find_columns(
    header: Sequence[str], quantity: Quantity, where: str
) -> tuple[Column, Column] | None:
    """The columns of the time and of `quantity`, or None if the line is no header."""
    time, value = (_best(header, each, where) for each in (TIME, quantity))
    if time is None and not value:  # "Doppler, second pass" is a title.
        return None
    used = [i for i, cell in enumerate(header) if cell]
    if time is None:
        time = next((i for i in used if i != value), 0)
    if value is None:
        rest = [i for i in used if i != time]
        if len(rest) != 1 or _kind(header[rest[0]]) is not None:
            names = excerpt(", ".join(filter(None, header)))
            raise InputError(f"{where}: none of the columns {names} is a {quantity.name}")
        (value,) = rest
    return (
        Column(time, _unit(header[time], TIME, where)),
        Column(value, _unit(header[value], quantity, where)),
    )


def unit_in_prose(lines: Sequence[str], quantity: Quantity) -> Unit | None:
    """From a line such as "Doppler in kHz". In "a pass at 550 km", the unit is the number's."""
    words = (word for line in lines if not re.search(r"\d", line) for word in words_of(line))
    units = {quantity.units[word] for word in words if word in quantity.units.keys() - _PLAIN_WORDS}
    return units.pop() if len(units) == 1 else None


def _kind(cell: str) -> Quantity | str | None:
    """What a column holds: a quantity, "other", or None if its name does not say."""
    words = words_of(cell)
    per_second = re.search(r"(?i)(m|hz|deg)\s*(/|_|_per_)\s*s(ec)?(?![a-z])", cell)
    if not words or per_second or _OTHER_WORDS & {*words} or words[-1] in _OTHER_UNITS:
        return "other" if words else None
    named = [q for q in _QUANTITIES if {*q.words.split()} & {*words}]
    measured = [q for q in _QUANTITIES if words[-1] in q.units]
    return next((q for q in measured + named if q in named or not named), None)


def _best(header: Sequence[str], quantity: Quantity, where: str) -> int | None:
    found = [i for i, cell in enumerate(header) if _kind(cell) == quantity]
    for word in quantity.words.split():  # doppler_hz before freq_hz
        found = [i for i in found if word in words_of(header[i])] or found
    if len(found) > 1 and quantity != TIME:
        names = " and ".join(excerpt(header[i]) for i in found[:2])
        raise InputError(f"{where}: both {names} could be the {quantity.name}; keep one")
    return found[0] if found else None


def _unit(cell: str, quantity: Quantity, where: str) -> Unit | None:
    words = words_of(cell)
    known = [quantity.units[word] for word in words if word in quantity.units]
    bracketed = words_of(" ".join(re.findall(r"[(\[]([^)\]]*)", cell)))
    foreign = any(words[-1] in each.units for each in _QUANTITIES) if len(words) > 1 else False
    if not known and (foreign or {*bracketed} - _NOTES):
        names = ", ".join(dict.fromkeys(unit.name for unit in quantity.units.values()))
        raise InputError(f"{where}: the unit of {excerpt(cell)} is not one of {names}")
    if "mHz" in cell:
        return Unit("mHz", 1e-3)
    # In "MJD (days)", the first says more.
    return max(reversed(known), key=lambda unit: unit.zero) if known else None
