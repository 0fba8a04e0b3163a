# SPDX-License-Identifier: GPL-3.0-or-later
"""A ground station's place, as operators write it."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..errors import InputError

_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}([A-X]{2}([0-9]{2})?)?")
# Degrees, minutes, seconds and minus as maps and encyclopaedias print them.
_MARKS = str.maketrans("\u00ba\u2032\u2019\u2033\u201d\u2212", "°''\"\"-")
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:E[-+]\d+)?"
_ANGLE = rf"[-+]?{_NUMBER}(?: ?°(?: ?{_NUMBER}'(?: ?{_NUMBER}(?:\"|''))?)?)?"
_BETWEEN = r"(?: ?[,;/] ?| )"
_HEIGHT = rf"(?:{_BETWEEN}(?P<height>[-+]?{_NUMBER}(?:E\d+)?) ?M?)?"
_LETTERS_LAST = re.compile(
    rf"(?P<first>{_ANGLE})(?: ?(?P<side1>[NSEW]))?(?:{_BETWEEN}|(?<=[NS]))"
    rf"(?P<second>{_ANGLE})(?: ?(?P<side2>[NSEW]))?{_HEIGHT}"
)
_LETTERS_FIRST = re.compile(
    rf"(?P<side1>[NSEW]) ?(?P<first>{_ANGLE}){_BETWEEN}?"
    rf"(?P<side2>[NSEW]) ?(?P<second>{_ANGLE}){_HEIGHT}"
)
# Commas are decimal marks where both angles have one, and something else lies between them.
_DECIMAL_COMMAS = re.compile(r"[^.,]*\d,\d+[^.,]*,?[ ;/][^.,]*\d,\d[^.]*")


@dataclass(frozen=True)
class Station:
    """Geodetic coordinates on WGS 84; north and east are positive."""

    lat_deg: float
    lon_deg: float
    alt_m: float = 0.0

    def __post_init__(self) -> None:
        for name, value, low, high, unit in (
            ("latitude", self.lat_deg, -90, 90, "degrees"),
            ("longitude", self.lon_deg, -180, 360, "degrees"),
            ("altitude", self.alt_m, -1000, 100_000, "m"),
        ):
            if not low <= value <= high:
                raise InputError(f"the {name} must be {low} to {high} {unit}, not {value:g}")

    @classmethod
    def parse(cls, text: str) -> Station:
        """Reads `52.83,6.38,10`, `34.7S 138.7E`, `52°49'48"N 6°22'48"E` or a locator, `JO32eu`."""
        text = text.strip()
        if _LOCATOR.fullmatch(text.upper()):
            return cls._from_locator(text.upper())
        try:
            place = _coordinates(text.upper())
        except ValueError:
            raise InputError(
                f"{text!r} is not a place; write LAT,LON,ALT_M in degrees and metres, "
                "like 52.83,6.38,10, or a locator like JO32eu"
            ) from None
        return cls(*place)

    @classmethod
    def _from_locator(cls, locator: str) -> Station:
        lon = lat = 0.0  # as fractions of the globe
        size = 1.0
        for x, y, divisions in zip(locator[0::2], locator[1::2], (18, 10, 24, 10), strict=False):
            zero = ord("0" if x.isdigit() else "A")
            size /= divisions
            lon += (ord(x) - zero) * size
            lat += (ord(y) - zero) * size
        return cls((lat + size / 2) * 180 - 90, (lon + size / 2) * 360 - 180)


def _coordinates(text: str) -> tuple[float, float, float]:
    text = " ".join(text.translate(_MARKS).strip("() ").split())
    if _DECIMAL_COMMAS.fullmatch(text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    match = (_LETTERS_FIRST if text[:1].isalpha() else _LETTERS_LAST).fullmatch(text)
    if not match:
        raise ValueError(text)
    first, second = _angle(match["first"]), _angle(match["second"])
    axes = [match[key] in ("E", "W") for key in ("side1", "side2") if match[key]]
    if len(axes) == 2 and axes[0] == axes[1]:
        raise ValueError(text)
    first *= -1 if match["side1"] in ("S", "W") else 1
    second *= -1 if match["side2"] in ("S", "W") else 1
    for angle, side in (("first", "side1"), ("second", "side2")):
        if match[side] and match[angle].startswith("-"):
            raise ValueError(text)
    if match["side1"] in ("E", "W") or match["side2"] in ("N", "S"):
        first, second = second, first
    return first, second, float(match["height"] or 0)


def _angle(text: str) -> float:
    degrees, *parts = map(float, re.findall(_NUMBER, text))
    if any(part >= 60 for part in parts):
        raise ValueError(text)
    size = degrees + sum(part / 60**place for place, part in enumerate(parts, 1))
    return -size if text.startswith("-") else size
