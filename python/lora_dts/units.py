# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers and times as people type and read them."""

import math
import re
from datetime import UTC, datetime, timedelta

from .errors import InputError

# As in the C++ blocks, an earlier time is a radio's count from zero and not a date.
FIRST_DATE_S = 978307200

_EXPONENTS = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_NUMBER = re.compile(
    r"(?P<digits>[+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eE](?P<exponent>[+-]?\d{1,4}))?"
    r"\s*(?P<prefix>[kKMG]?)(?i:hz|s/s|sps)?",
    re.ASCII,
)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parse_number(text: str) -> float:
    """Read a finite number such as ``125k``, ``868.1M``, ``2.4e6`` or ``437.2 MHz``.

    A lower-case ``m`` is refused: it could mean milli or mega.
    """
    match = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if match:
        # Scaling the exponent, not the value, keeps 868.1M exactly 868100000.
        exponent = int(match["exponent"] or 0) + _EXPONENTS[match["prefix"]]
        value = float(f"{match['digits']}e{exponent}")
        if math.isfinite(value):
            return value
    raise InputError(f"{text!r} is not a number; write it like 125000, 125k, 868.1M or 2.4e6")


def format_number(value: float, unit: str = "") -> str:
    """Write ``436.703 MHz`` for a unit, and ``436.703M``, as an option takes it, for none."""
    prefix = next((p for p in "GMk" if abs(value) >= 10 ** _EXPONENTS[p]), "")
    digits = f"{value / 10 ** _EXPONENTS[prefix]:.9g}"
    return f"{digits} {prefix}{unit}" if unit else digits + prefix


def parse_utc(text: str) -> float:
    """Read an ISO 8601 time, or ``now``, as Unix seconds. A time with no zone is UTC."""
    word = text.strip().upper()
    if word == "NOW":
        return datetime.now(UTC).timestamp()
    try:
        moment = datetime.fromisoformat(word.removesuffix("UTC").rstrip())
    except ValueError:
        raise InputError(f"{text!r} is not a time; write it like 2026-03-01T18:30:00Z") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def format_utc(unix_s: float, digits: int = 3) -> str:
    """Write Unix seconds as ISO 8601 with a Z, rounded to `digits` decimals (0 to 6)."""
    try:
        ticks = round(unix_s * 10**digits)
        moment = _EPOCH + timedelta(microseconds=ticks * 10 ** (6 - digits))
    except (OverflowError, ValueError):
        raise InputError(f"Unix time {unix_s:g} s is outside the years 1 to 9999") from None
    text = moment.replace(tzinfo=None).isoformat(timespec="microseconds")
    return text[: len(text) - 6 + digits].rstrip(".") + "Z"
