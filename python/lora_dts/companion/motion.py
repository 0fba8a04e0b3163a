# SPDX-License-Identifier: GPL-3.0-or-later
"""Trajectories for the Doppler Channel, from the files that its dialog names."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import core
from ..errors import InputError
from ..satellites import find_satellite
from .settings import unix_time

if TYPE_CHECKING:
    from ..orbits import DopplerFile, Orbit, Pass, RangeFile

# Half the shortest orbit: the whole of one pass, and no other to upset the path loss.
_REACH_S = 2400.0
_STEP_S = 0.25
_SEARCH_DAYS = 3


def read_orbit(elements: str, station: str, satellite: str, near_unix_s: float | None) -> Orbit:
    """`satellite` is a name or a NORAD number, and may be empty if the file has one object."""
    from ..orbits import Orbit, Station, read_elements

    name = str(satellite).strip()
    norad = int(name) if name.isdecimal() else None
    place = Station.parse(station)
    return Orbit(read_elements(elements, norad, None if norad else name, near_unix_s), place)


def orbit_trajectory(
    elements: str, station: str, satellite: str = "", after: str | float | None = None
) -> Any:
    """The first pass after a time, or after the elements' epoch. Time 0 is its highest point."""
    orbit, one = _first_pass(elements, station, satellite, after)
    times_s = np.arange(-_REACH_S, _REACH_S, _STEP_S)
    return core.Trajectory.table(times_s, orbit.range_m(one.peak_unix_s + times_s))


def orbit_horizons(
    elements: str, station: str, satellite: str = "", after: str | float | None = None
) -> tuple[float, float]:
    """The times of rise and set on `orbit_trajectory`."""
    _, one = _first_pass(elements, station, satellite, after)
    return one.rise_unix_s - one.peak_unix_s, one.set_unix_s - one.peak_unix_s


def circular_horizons(altitude_m: float, max_elevation_deg: float) -> tuple[float, float]:
    """The times of rise and set on a circular orbit."""
    set_s = core.Trajectory.circular(altitude_m, max_elevation_deg).horizon_s
    return -set_s, set_s


def orbit_object(elements: str, satellite: str) -> str:
    """What picks a satellite of the list, or of a file, out of the elements."""
    from ..orbits import read_elements

    known = find_satellite(satellite)
    return str(read_elements(elements, known.norad, known.name, or_only=True).norad)


def _first_pass(
    elements: str, station: str, satellite: str, after: str | float | None
) -> tuple[Orbit, Pass]:
    start_s = unix_time(after)
    orbit = read_orbit(elements, station, satellite, start_s)
    start_s = orbit.elements.epoch_unix_s if start_s is None else start_s
    passes = orbit.passes(start_s, _SEARCH_DAYS * 86400)
    if not passes:
        raise InputError(f"{orbit.elements} does not rise at {station} in {_SEARCH_DAYS} days")
    peak_s = round(passes[0].peak_unix_s / _STEP_S) * _STEP_S  # keeps the Unix times exact
    return orbit, passes[0]._replace(peak_unix_s=peak_s)


def doppler_file_trajectory(path: str, freq_hz: float) -> Any:
    """From lines of Unix seconds and Hz. Time 0 is the first line's."""
    from ..orbits import DopplerFile

    return _whole(DopplerFile(path), freq_hz)


def range_file_trajectory(path: str) -> Any:
    """From lines of seconds and metres. Time 0 is the first line's."""
    from ..orbits import RangeFile

    return _whole(RangeFile(path), 0)


def _whole(table: DopplerFile | RangeFile, freq_hz: float) -> Any:
    first_s, last_s = table.times_s[[0, -1]]
    return table.trajectory(first_s, last_s - first_s, freq_hz)
