# SPDX-License-Identifier: GPL-3.0-or-later
"""One pass of a real orbit, as a table that travels with the work to any machine."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import core
from ..units import format_utc

if TYPE_CHECKING:
    from ..orbits import Orbit, Pass

_STEP_S = 1.0  # A spline through these is within 0.01 Hz of a low orbit's Doppler at 868 MHz.
_MARGIN_S = 300.0  # for frames that start as the satellite sets
_EARTH_RADIUS_M: float = core.earth_radius_m


@dataclass(frozen=True)
class RealPass:
    """Times are seconds from the pass's highest point."""

    name: str
    digest: str  # tells one set of elements from another, so that results are never mixed
    rise_s: float
    set_s: float
    max_elevation_deg: float
    altitude_m: float  # at the highest point, over a spherical Earth
    ranges_m: bytes = field(repr=False, compare=False)  # doubles, _STEP_S apart

    @classmethod
    def of(cls, orbit: Orbit, one: Pass) -> RealPass:
        peak_s = round(one.peak_unix_s)
        rise_s, set_s = one.rise_unix_s - peak_s, one.set_unix_s - peak_s
        times_s = np.arange(_first_s(rise_s), set_s + _MARGIN_S, _STEP_S)
        ranges_m = orbit.range_m(peak_s + times_s)
        nearest_m, place = float(orbit.range_m(peak_s)), orbit.station
        up_m = nearest_m * math.sin(math.radians(one.max_elevation_deg))
        radius_m = math.sqrt(_EARTH_RADIUS_M**2 + nearest_m**2 + 2 * _EARTH_RADIUS_M * up_m)
        # A few coarse values, since the last digits differ from one processor to another.
        marks = np.rint(orbit.range_m(peak_s + np.array([-120.0, 0, 120])) / 10).astype(int)
        return cls(
            f"NORAD {orbit.elements.norad} at {format_utc(peak_s, 0)} "
            f"over {place.lat_deg:g} {place.lon_deg:g}",
            "sha256:" + hashlib.sha256(str(marks.tolist()).encode()).hexdigest()[:16],
            rise_s,
            set_s,
            round(one.max_elevation_deg, 1),
            round(radius_m - _EARTH_RADIUS_M, -3),
            ranges_m.tobytes(),
        )

    def trajectory(self) -> Any:
        ranges_m = np.frombuffer(self.ranges_m)
        times_s = _first_s(self.rise_s) + _STEP_S * np.arange(len(ranges_m))
        return core.Trajectory.table(times_s, ranges_m)


def _first_s(rise_s: float) -> float:
    return math.floor(rise_s) - _MARGIN_S
