# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate, frequency and start time that recording programs put in file names."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import PurePath
from typing import NamedTuple

from ..units import parse_number
from .sample_types import SampleType, type_of_extension


class NameFacts(NamedTuple):
    sample_type: SampleType | None = None
    sample_rate: float | None = None
    center_hz: float | None = None
    start_time: float | None = None
    local_time: bool = False  # start_time rests on this computer's time zone


_FLAGS = re.IGNORECASE | re.ASCII
_DECIMAL = r"\d{1,12}(?:\.\d{1,9})?"
_URH_NUMBER = r"\d{1,3}(?:_\d{1,3})?[kmg]?"
# Names in which the frequency and the rate have their places.
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d{1,12})_(\d{1,12})_fc", _FLAGS)
_URH = re.compile(rf"-({_URH_NUMBER})Hz-({_URH_NUMBER})Sps", _FLAGS)
_RTL_433 = re.compile(rf"(?<![a-z\d.,])({_DECIMAL}M)_({_DECIMAL}k)(?![a-z])", _FLAGS)

# A number after a comma or a point is the tail of another, such as 868,1MHz. One after digits and
# an underscore or a hyphen may be: 433_92MHz is one number, and take_2_868MHz two.
_NUMBER = (
    r"(?:(?P<word>[a-z])?(?<![\d.])(?P<before>\d{1,4})[_-]|(?<![a-z\d.])(?<!\d,))"
    r"(?P<digits>\d{1,12}(?:[.p]\d{1,9})?)(?P<prefix>[kmg]?)"
)
_RATE = re.compile(_NUMBER + "sps", _FLAGS)
_FREQUENCY = re.compile(_NUMBER + "hz", _FLAGS)
_DATE = re.compile(r"(?<!\d)20\d\d[-_]\d\d[-_]\d\d(?:[-_T ]\d\d[-_:]\d\d[-_:]\d\d)?(?!\d)", _FLAGS)
_LORA_BANDS_MHZ = ((137, 175), (399, 511), (779, 787), (862, 930), (1980, 2500))
# From the narrowest LoRa channel to the fastest of the usual radios.
_LIKELY_RATES = (7.8e3, 62e6)

# Pattern, strptime format, and whether the time is local.
_TIMES = (
    (r"gqrx_(\d{8}_\d{6})", "%Y%m%d_%H%M%S", False),
    (r"(\d{8}_\d{6})Z", "%Y%m%d_%H%M%S", False),  # SDR#, HDSDR
    (r"Hz_(\d\d-\d\d-\d\d_\d\d-\d\d-\d{4})", "%H-%M-%S_%d-%m-%Y", True),  # SDR++
    (r"(\d{4}(?:-\d\d){2}_\d\d(?:-\d\d){2}-\d{3})_\d+SPS", "%Y-%m-%d_%H-%M-%S-%f", False),
    (r"(\d{4}(?:-\d\d){2}_\d\d(?:-\d\d){2})_\d+SPS", "%Y-%m-%d_%H-%M-%S", False),  # SatDump
    (r"(\d{4}(?:-\d\d){2}T\d\d(?:_\d\d){2}_\d{3})\.", "%Y-%m-%dT%H_%M_%S_%f", False),  # SDRangel
    (rf"-(\d{{8}}_\d{{6}})-{_URH_NUMBER}Hz-", "%Y%m%d_%H%M%S", True),  # Universal Radio Hacker
)


def read_name(path: PurePath) -> NameFacts:
    """What a name in a recording program's style says, also with words around it."""
    name = path.name
    sample_type = type_of_extension(path)
    start_time, local_time = _start_time(name)
    if gqrx := _GQRX.search(name):
        sample_type = sample_type or SampleType("f32")
    if placed := gqrx or _URH.search(name) or _RTL_433.search(name):
        center_hz, rate = (parse_number(n.upper().replace("_", ".")) for n in placed.groups())
        return NameFacts(sample_type, rate or None, center_hz or None, start_time, local_time)

    words = _DATE.sub("date", name)
    frequencies = {_frequency(match) for match in _FREQUENCY.finditer(words)}
    # In a name that a person made up, 125kHz is a bandwidth.
    frequencies = {hz for hz in frequencies if hz > 2e6 or (hz and start_time is not None)}
    has_mark = any(_readings(match)[0] in frequencies for match in _FREQUENCY.finditer(words))
    rates = {_rate(match, has_mark) for match in _RATE.finditer(words)} - {0}
    return NameFacts(
        sample_type,
        rates.pop() if len(rates) == 1 else None,
        frequencies.pop() if len(frequencies) == 1 else None,
        start_time,
        local_time,
    )


def _readings(match: re.Match[str]) -> tuple[float | None, float]:
    """With the underscore or hyphen as a decimal mark, if it can be one; and without."""
    before, digits, prefix = match["before"], match["digits"].lower(), match["prefix"].upper()
    alone = parse_number(digits.replace("p", ".") + prefix)
    if not (before and prefix and digits.isdecimal()) or re.match(r"0\d", before):
        return None, alone
    return parse_number(f"{before}.{digits}{prefix}"), alone


def _choose(match: re.Match[str], likely: Callable[[float], bool], prefer_mark: bool) -> float:
    """The likelier reading, or 0 where a guess could as well be wrong."""
    joined, alone = _readings(match)
    if joined is None:
        return alone
    if match["digits"].startswith("0") or (likely(joined) and (prefer_mark or not likely(alone))):
        return joined
    return alone if likely(alone) and (match["word"] or not likely(joined)) else 0


def _frequency(match: re.Match[str]) -> float:
    return _choose(match, lambda hz: any(a <= hz / 1e6 <= b for a, b in _LORA_BANDS_MHZ), True)


def _rate(match: re.Match[str], name_has_mark: bool) -> float:
    low, high = _LIKELY_RATES
    return _choose(match, lambda rate: low <= rate <= high, name_has_mark and not match["word"])


def _start_time(name: str) -> tuple[float | None, bool]:
    for pattern, layout, local in _TIMES:
        if match := re.search(pattern, name, _FLAGS):
            try:
                moment = datetime.strptime(match[1], layout)
                return moment.replace(tzinfo=None if local else UTC).timestamp(), local
            except (ValueError, OverflowError):
                break
    return None, False
