# SPDX-License-Identifier: GPL-3.0-or-later
"""Types for argparse. A refusal gives the range, and argparse adds the option's name."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any, TypeVar

from ...units import format_number, parse_number, parse_utc

T = TypeVar("T")


def checked(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Make argparse show the message of the ValueError that `parse` raises."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


utc = checked(parse_utc)


def number(
    low: float = -math.inf, high: float = math.inf, unit: str = "", usual_unit: float = 1
) -> Callable[[str], float]:
    """A finite number from `low` to `high`, written as `units.parse_number` reads it."""

    def show(limit: float) -> str:
        return format_number(limit, unit) if unit in ("Hz", "S/s") else f"{limit:g} {unit}".strip()

    def hint(value: float) -> str:
        """Radios and their data sheets give kilohertz and megahertz as bare numbers."""
        meant = value * usual_unit
        return f"; did you mean {format_number(meant)}?" if low <= meant <= high else ""

    def parse(text: str) -> float:
        value = parse_number(text)
        if not low <= value <= high:
            span = f"{show(low)} or more" if high == math.inf else f"{show(low)} to {show(high)}"
            raise ValueError(f"must be {span}, not {text}{hint(value)}")
        return value

    return checked(parse)


def integer(low: int, high: float = math.inf) -> Callable[[str], int]:
    """A whole number from `low` to `high`; `10k` is one too."""

    def parse(text: str) -> int:
        try:
            value = int(text) if text.isdecimal() else parse_number(text)
        except ValueError:
            value = math.nan
        if not (low <= value <= high and value == int(value)):
            span = f"{low} or more" if high == math.inf else f"{low} to {high}"
            raise ArgumentTypeError(f"must be a whole number, {span}, not {text!r}")
        return int(value)

    return parse


def choice(*words: str) -> Callable[[str], str]:
    """One of `words`, in any letter case."""

    def parse(text: str) -> str:
        if text.lower() not in words:
            raise ArgumentTypeError(f"must be one of {', '.join(words)}, not {text!r}")
        return text.lower()

    return parse


def spreading_factors(text: str) -> int | list[int] | str:
    """One SF, several with commas between them, or `auto`."""
    if text.lower() == "auto":
        return "auto"
    try:
        factors = sorted({integer(5, 12)(word) for word in text.split(",")})
    except ArgumentTypeError:
        raise ArgumentTypeError(
            f"must be 5 to 12, a list like 9,10 or auto, not {text!r}"
        ) from None
    return factors if len(factors) > 1 else factors[0]


def bandwidths(text: str) -> float | list[float] | str:
    """One, several with commas between them, `auto` or `all`."""
    if text.lower() in ("auto", "all"):
        return text.lower()
    widths_hz = [bandwidth(word) for word in text.split(",")]
    return widths_hz if len(widths_hz) > 1 else widths_hz[0]


def implicit_bytes(text: str) -> int | str:
    """A length, or `auto`."""
    return "auto" if text.lower() == "auto" else integer(1, 255)(text)


def coding_rate(text: str) -> str:
    """`4/5` to `4/8`, or the denominator alone, as RadioLib and TinyGS write it."""
    return choice("4/5", "4/6", "4/7", "4/8")(f"4/{text}" if text in tuple("5678") else text)


def sync_word(text: str) -> int:
    """A byte, in decimal or as 0x12, or 0xX4Y4, which an SX126x's registers hold for 0xXY."""
    try:
        value = int(text, 0)
    except ValueError:
        value = -1
    if 0xFF < value <= 0xFFFF and value & 0x0F0F == 0x0404:
        return (value >> 8 & 0xF0) | (value >> 4 & 0x0F)
    if not 0 <= value <= 0xFF:
        raise ArgumentTypeError(
            f"must be 0x00 to 0xFF, or the SX126x register form like 0x1424, not {text!r}"
        )
    return value


def sync_word_or_any(text: str) -> int | str:
    return "any" if text.lower() == "any" else sync_word(text)


@checked
def sample_format(text: str) -> str:
    from ...recordings.sample_types import parse_sample_type

    return parse_sample_type(text).name


frequency = number(1e3, 100e9, "Hz", usual_unit=1e6)
offset = number(-1e9, 1e9, "Hz")
sample_rate = number(1e3, 1e9, "S/s")
bandwidth = number(1e3, 2e6, "Hz", usual_unit=1e3)
SECONDS: dict[str, Any] = {"type": number(0, 1e9, "s"), "metavar": "S"}
