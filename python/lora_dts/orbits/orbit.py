# SPDX-License-Identifier: GPL-3.0-or-later
"""An orbit seen from a station: where to point, and when it passes."""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..units import format_utc
from .elements import Elements
from .prediction import Array, Prediction
from .station import Station

STALE_DAYS = 7

_DAY_S = 86400.0
_UNIX_EPOCH_JD = 2440587.5
_SEARCH_STEP_S = 30.0  # Elevation has one peak an orbit, so this cannot miss even a grazing pass.
_LONGEST_PASS_S = 3 * 3600.0
_HALVINGS = 16  # of a step, to half a millisecond
_CHUNK = 1 << 16

_log = logging.getLogger(__name__)


class Look(NamedTuple):
    elevation_deg: Array  # geometric, with no refraction
    azimuth_deg: Array  # from north through east
    range_m: Array


class Pass(NamedTuple):
    rise_unix_s: float
    peak_unix_s: float
    set_unix_s: float
    max_elevation_deg: float


class Orbit(Prediction):
    """SGP4, turned from its TEME frame to the Earth's as Skyfield does.

    The light time is left out: on a low orbit it delays the curve by 2 to 10 ms.
    """

    def __init__(self, elements: Elements, station: Station) -> None:
        from skyfield.api import load, wgs84

        self.elements = elements
        self.station = station
        self._satrec = elements.satrec()
        self._checked_days: float = STALE_DAYS
        self._station_m = wgs84.latlon(station.lat_deg, station.lon_deg, station.alt_m).itrs_xyz.m
        lat, lon = np.radians([station.lat_deg, station.lon_deg])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        self._east_north_up = np.array([east, np.cross(up, east), up])
        # UT1 - UTC moves a millisecond a day, so its value at the epoch serves while the elements
        # do. `builtin` takes it from a table inside Skyfield, with no download.
        epoch = load.timescale(builtin=True).utc(1970, 1, 1 + elements.epoch_unix_s // _DAY_S)
        self._dut1_s = float(np.clip(epoch.dut1, -0.9, 0.9))

    def look(self, unix_s: ArrayLike) -> Look:
        times = np.asarray(unix_s, float)
        chunks = np.array_split(times.ravel(), 1 + times.size // _CHUNK)
        east, north, up = np.hstack([self._local_m(c) for c in chunks]).reshape(3, *times.shape)
        level = np.hypot(east, north)
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        return Look(np.degrees(np.arctan2(up, level)), azimuth_deg, np.hypot(level, up))

    def range_m(self, unix_s: ArrayLike, freq_hz: float = 0) -> Array:
        return self.look(unix_s).range_m

    def passes(
        self, start_unix_s: float, duration_s: float, min_elevation_deg: float = 0
    ) -> list[Pass]:
        """The passes that overlap this time, each from its rise to its set.

        One that lasts over three hours beyond either end, as from a high orbit, is cut there.
        """

        def height_deg(times_s: Array) -> Array:
            return self.look(start_unix_s + times_s).elevation_deg - min_elevation_deg

        times = np.arange(-_LONGEST_PASS_S, duration_s + _LONGEST_PASS_S, _SEARCH_STEP_S)
        # With the true peaks among the samples, every pass has one above the limit.
        rising = np.diff(height_deg(times)) > 0
        peaks = times[1:-1][rising[:-1] & ~rising[1:]]
        for reach_s in _SEARCH_STEP_S * 0.1 ** np.arange(4):
            near = np.add.outer(peaks, np.linspace(-reach_s, reach_s, 21))
            peaks = near[np.arange(len(peaks)), height_deg(near).argmax(axis=1)]
        times = np.sort(np.concatenate([times, peaks]))
        heights = height_deg(times)

        # Each rise and set is found by halving, all at once.
        edges = np.flatnonzero(np.diff(heights > 0, prepend=False, append=False))
        before, after = times[np.maximum(edges - 1, 0)], times[np.minimum(edges, len(times) - 1)]
        for _ in range(_HALVINGS):
            middle = (before + after) / 2
            is_past = (height_deg(middle) > 0) == (np.arange(len(edges)) % 2 == 0)
            before, after = np.where(is_past, before, middle), np.where(is_past, middle, after)

        found = []
        for (first, end), (rise_s, set_s) in zip(
            edges.reshape(-1, 2), after.reshape(-1, 2), strict=True
        ):
            top = first + np.argmax(heights[first:end])
            if set_s > 0 and rise_s <= duration_s:
                moments = (float(start_unix_s + t) for t in (rise_s, times[top], set_s))
                found.append(Pass._make([*moments, float(heights[top] + min_elevation_deg)]))
        return found

    def _local_m(self, unix_s: Array) -> Array:
        """East, north and up from the station to the satellite."""
        from skyfield.sgp4lib import theta_GMST1982

        self._check_age(unix_s)
        days, seconds = np.divmod(unix_s, _DAY_S)
        # Sidereal time loses digits far from midnight and from the year 2000, which would show as
        # noise in the Doppler rate. Its value at midnight and its rate do not.
        midnight, per_day = theta_GMST1982(days + _UNIX_EPOCH_JD, 0.0)
        angle = midnight + per_day * (seconds + self._dut1_s) / _DAY_S
        x, y, z = self._teme_km(unix_s).T * 1e3
        fixed_m = [x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle), z]
        offset_m = np.array(fixed_m) - self._station_m[:, None]
        return np.asarray((self._east_north_up[:, :, None] * offset_m).sum(axis=1))

    def _teme_km(self, unix_s: Array) -> Array:
        from sgp4.api import SGP4_ERRORS

        if not unix_s.size:  # Without its compiled part, as in Debian 12, sgp4 fails on no times.
            return np.empty((0, 3))
        days, seconds = np.divmod(unix_s, _DAY_S)
        errors, teme_km, _ = self._satrec.sgp4_array(days + _UNIX_EPOCH_JD, seconds / _DAY_S)
        if (failed := np.flatnonzero(errors | np.isnan(teme_km[:, 0]))).size:
            raise InputError(
                f"the elements of {self.elements}, dated "
                f"{format_utc(self.elements.epoch_unix_s, 0)}, give no orbit at "
                f"{format_utc(unix_s[failed[0]], 0)} "
                f"({SGP4_ERRORS.get(errors[failed[0]], 'no solution')}); use newer elements"
            )
        return np.asarray(teme_km)

    def _check_age(self, unix_s: Array) -> None:
        epoch_s = self.elements.epoch_unix_s
        age_days = np.abs(unix_s - epoch_s).max(initial=0) / _DAY_S
        if age_days <= self._checked_days:
            return
        if self._checked_days == STALE_DAYS:
            _log.warning(
                "stale elements: those of %s are dated %s, %.0f days from the time in use, so "
                "times and Doppler may be far off",
                self.elements,
                format_utc(epoch_s, 0),
                age_days,
            )
        # Long after a decay SGP4 reports no error and gives nonsense, so try the times between.
        self._teme_km(np.linspace(epoch_s, unix_s[np.abs(unix_s - epoch_s).argmax()], 500))
        self._checked_days = age_days + 1
