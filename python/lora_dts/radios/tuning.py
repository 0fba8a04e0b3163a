# SPDX-License-Identifier: GPL-3.0-or-later
"""Where to tune a radio, and how fast to sample, for a set of channels."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Self

from ..errors import InputError
from ..units import format_number

Ranges = Sequence[tuple[float, float]]

# A radio's filters roll off, and aliases come in, over the outer fifth of its band.
_USABLE_SHARE = 0.8
# The DC spike is narrow, but flicker noise surrounds it.
_DC_GUARD_HZ = 10e3
# Doppler in a low orbit, and the error of two crystals.
_MAX_OFFSET_PPM = 40
# Slower rates alias badly on an RTL-SDR. It drops samples above 2.4 MS/s.
_USUAL_RATES = tuple(1e6 * n for n in (1, 2, 2.4, 4, 5, 8, 10, 16, 20, 25, 40, 50))


class Band(NamedTuple):
    """The radio frequencies that a channel can occupy."""

    low_hz: float
    high_hz: float

    @classmethod
    def around(cls, freq_hz: float, bw_hz: float, max_offset_hz: float | None = None) -> Self:
        reach_hz = bw_hz / 2 + (max_offset_hz or freq_hz * _MAX_OFFSET_PPM * 1e-6)
        return cls(freq_hz - reach_hz, freq_hz + reach_hz)

    @classmethod
    def filling(cls, center_hz: float, sample_rate: float) -> Self:
        """All that a radio passes well at this rate, less a hertz for rounding."""
        reach_hz = _USABLE_SHARE * sample_rate / 2 - 1
        return cls(center_hz - reach_hz, center_hz + reach_hz)


def needed_rate(bands: Sequence[Band], center_hz: float) -> float:
    """The sample rate that keeps every band in the flat part of the radio's filter."""
    reach_hz = max(abs(edge_hz - center_hz) for band in bands for edge_hz in band)
    return 2 * reach_hz / _USABLE_SHARE


def choose_center(bands: Sequence[Band], max_rate: float) -> float:
    """The centre that needs the lowest rate while it keeps the DC spike out of every band.

    If `max_rate` leaves no room for that, it is the middle of the bands.
    """
    low_hz, high_hz = min(b.low_hz for b in bands), max(b.high_hz for b in bands)
    middle_hz = (low_hz + high_hz) / 2
    beside = [hz for b in bands for hz in (b.low_hz - _DC_GUARD_HZ, b.high_hz + _DC_GUARD_HZ)]
    between = [(a.high_hz + b.low_hz) / 2 for a, b in pairwise(sorted(bands))]
    clear = [
        hz
        for hz in (*beside, *between, middle_hz)
        if not any(b.low_hz - _DC_GUARD_HZ < hz < b.high_hz + _DC_GUARD_HZ for b in bands)
    ]
    best_hz = round(min(clear, key=lambda hz: needed_rate(bands, hz)), -3)
    return best_hz if needed_rate(bands, best_hz) <= max_rate else middle_hz


def choose_rate(supported: Ranges, needed: float) -> float:
    """The lowest usual rate that is enough and that the radio has, or else its highest."""
    rates = [rate for rate in _USUAL_RATES if contains(supported, rate)]
    rates += [high for _, high in supported]
    enough = [rate for rate in rates if rate >= max(needed, _USUAL_RATES[0])]
    return min(enough, default=max(rates))


def contains(ranges: Ranges, value: float) -> bool:
    return any(low <= value <= high for low, high in ranges)


def require(what: str, value: float, ranges: Ranges, unit: str) -> None:
    """Refuse a value that the radio does not have. Drivers tend to take it and do otherwise."""
    if ranges and not contains(ranges, value):
        spans = (
            " to ".join(format_number(limit, unit) for limit in sorted({low, high}))
            for low, high in ranges
        )
        raise InputError(
            f"{what} must be {', '.join(spans)} on this radio, not {format_number(value, unit)}"
        )
