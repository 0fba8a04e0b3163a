# SPDX-License-Identifier: GPL-3.0-or-later
"""The keys of a satellite file, each with a reader that checks its value."""

from collections.abc import Callable
from typing import Any

from .. import core
from ..errors import InputError
from ..textfile import excerpt, printable
from ..units import format_number, parse_number
from .satellite import Downlink

MAX_TRANSMITTERS = 32

# Raises a ValueError whose text ends the sentence "it must be ...".
Reader = Callable[[Any], Any]


def number_of(value: Any) -> float:
    """NaN for what is not a number, which then fails every range check."""
    try:
        text = str(value).strip().lower()
        return float(int(text, 16)) if text.startswith("0x") else parse_number(str(value))
    except (ValueError, OverflowError):
        return float("nan")


def whole(low: int, high: int) -> Reader:
    def read(value: Any) -> int:
        number = number_of(value)
        if not (low <= number <= high and number.is_integer()):
            raise ValueError(f"a whole number from {low} to {high}")
        return int(number)

    return read


def hertz(low_hz: float, high_hz: float, unit_hz: float = 1, unit: str = "Hz") -> Reader:
    def read(value: Any) -> float:
        if not low_hz <= number_of(value) * unit_hz <= high_hz:
            span = f"{format_number(low_hz, 'Hz')} to {format_number(high_hz, 'Hz')}"
            raise ValueError(f"{span}, written in {unit}")
        return round(number_of(value) * unit_hz, 3) if unit_hz > 1 else number_of(value)

    return read


def one_of(meanings: dict[str, Any], expected: str) -> Reader:
    def read(value: Any) -> Any:
        word = str(value).replace(" ", "").lower().removesuffix(".0")
        if word not in meanings:
            raise ValueError(expected)
        return meanings[word]

    return read


def text_of(value: Any) -> str:
    if isinstance(value, (dict, list)):
        raise ValueError("text")
    return printable(str(value))


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(text_of, value if isinstance(value, list) else [value]))


_SWITCH = dict.fromkeys(["true", "on", "yes", "1"], True)
_SWITCH |= dict.fromkeys(["false", "off", "no", "0"], False)
_switch = one_of(_SWITCH, "true or false")
LDRO_WORDS = {word: "on" if on else "off" for word, on in _SWITCH.items()}
_RATES = {prefix + n: f"4/{n}" for n in "5678" for prefix in ("", "4/")}

TRANSMITTER: dict[str, Reader] = {
    "freq_hz": hertz(1e6, 100e9, unit="Hz or like 436.7M"),
    "bw_hz": hertz(1e3, 2e6, unit="Hz or like 125k"),
    "sf": whole(5, 12),
    "cr": one_of(_RATES, "4/5, 4/6, 4/7 or 4/8"),
    "crc": _switch,
    "ldro": one_of(LDRO_WORDS | {"auto": "auto"}, "on, off or auto"),
    "sync_word": whole(0, 255),
    "preamble": whole(6, 65535),
    "invert_iq": _switch,
    "implicit_bytes": whole(0, 255),
    "sx127x_sf6": _switch,
    "downchirps": whole(2, 16),
    "midamble_interval": whole(0, 1000),
}
SATELLITE: dict[str, Reader] = {
    "name": text_of,
    "norad": whole(1, 999_999_999),
    "norad_certain": _switch,
    "aliases": _texts,
    "source": text_of,
    "note": text_of,
}


def make_downlink(settings: dict[str, Any]) -> Downlink:
    return Downlink(**settings | {"bw_hz": core.exact_bandwidth_hz(settings["bw_hz"])})


def fields_of(value: Any, where: str, example: str = "sf: 10") -> dict[str, Any]:
    """The keys in lower case, without those that are left empty."""
    if not isinstance(value, dict):
        found = "nothing" if value is None else excerpt(value)
        raise InputError(f"{where}: expected settings like '{example}', found {found}")
    fields: dict[str, Any] = {}
    for key, item in value.items():
        if (lower := str(key).strip().lower()) in fields:
            raise InputError(f"{where}: the key {excerpt(key)} is given twice")
        fields[lower] = item
    return {key: item for key, item in fields.items() if item is not None}


def read_fields(fields: dict[str, Any], readers: dict[str, Reader], where: str) -> dict[str, Any]:
    values = {}
    for key in filter(fields.__contains__, readers):
        try:
            values[key] = readers[key](fields[key])
        except ValueError as error:
            raise InputError(
                f"{where}: {key} must be {error}, not {excerpt(fields[key])}"
            ) from None
    return values


def require(fields: dict[str, Any], keys: list[str], where: str) -> None:
    if missing := [key for key in keys if key not in fields]:
        raise InputError(f"{where}: missing {', '.join(missing)}")


def check_count(entries: list[Any], where: str) -> None:
    if not 1 <= len(entries) <= MAX_TRANSMITTERS:
        raise InputError(f"{where} has {len(entries)} transmitters; give 1 to {MAX_TRANSMITTERS}")
