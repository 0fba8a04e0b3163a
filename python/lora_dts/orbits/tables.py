# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables against time: gr-satellites' Doppler file, and range."""

from __future__ import annotations

import logging
from typing import TextIO

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..textfile import FilePath
from ..units import format_utc
from .column_names import DOPPLER, RANGE, Quantity
from .columns import read_columns
from .prediction import SPEED_OF_LIGHT_M_S, Array, Prediction, slope

# A low orbit gives 25 ppm, so this is far beyond any Doppler at the carriers that LoRa uses.
_MAX_DOPPLER_HZ = 10e6
_MAX_SPEED_M_S = 100e3
_NOMINAL_RANGE_M = 550e3
# Nothing in orbit comes this near, in metres. In kilometres, it is past the geostationary ring.
_LEAST_ORBIT_RANGE_M = 50e3

_log = logging.getLogger(__name__)


class _Table(Prediction):
    def __init__(self, path: FilePath, quantity: Quantity) -> None:
        self.path = str(path)
        self.times_s, self._values, self._has_unit = read_columns(path, quantity)

    def check_covers(self, start_unix_s: float, duration_s: float = 0) -> None:
        first, last = self.times_s[[0, -1]]
        end_unix_s = start_unix_s + duration_s
        covers = f"{self.path} covers {_moment(first)} to {_moment(last)}"
        if end_unix_s < first or start_unix_s > last:
            raise InputError(f"{covers}, not {_moment(start_unix_s)}")
        if start_unix_s < first - 1 or end_unix_s > last + 1:
            _log.warning("%s; outside that, the Doppler of its nearest end is held", covers)


class DopplerFile(_Table):
    """Lines of Unix seconds and Hz, joined by straight lines and held beyond the ends."""

    has_range = False

    def __init__(self, path: FilePath) -> None:
        super().__init__(path, DOPPLER)
        if (largest := np.abs(self._values).max()) > _MAX_DOPPLER_HZ:
            raise InputError(f"{path}: {largest:.0f} Hz is a radio frequency, not a Doppler shift")
        areas = np.diff(self.times_s) * (self._values[1:] + self._values[:-1]) / 2
        self._cycles = np.concatenate([[0], np.cumsum(areas)])

    def doppler_hz(self, unix_s: ArrayLike, freq_hz: float = 0) -> Array:
        return np.asarray(np.interp(np.asarray(unix_s, float), self.times_s, self._values))

    def range_m(self, unix_s: ArrayLike, freq_hz: float) -> Array:
        """The integral of the Doppler, with the nearest of these times put at 550 km."""
        times = np.asarray(unix_s, float)
        inside = np.clip(times, self.times_s[0], self.times_s[-1])
        row = np.searchsorted(self.times_s, inside, side="right") - 1
        hz = self.doppler_hz(times)
        cycles = self._cycles[row] + (inside - self.times_s[row]) * (self._values[row] + hz) / 2
        cycles += (times - inside) * hz
        return np.asarray(_NOMINAL_RANGE_M + (cycles.max() - cycles) * SPEED_OF_LIGHT_M_S / freq_hz)


class RangeFile(_Table):
    """Lines of seconds and metres, joined by a cubic spline and at constant speed beyond."""

    def __init__(self, path: FilePath) -> None:
        from scipy.interpolate import CubicSpline

        super().__init__(path, RANGE)
        if self._values.min() <= 0:
            raise InputError(f"{path}: a range must be above 0 m, not {self._values.min():g}")
        if (np.abs(np.diff(self._values)) > _MAX_SPEED_M_S * np.diff(self.times_s)).any():
            raise InputError(f"{path}: the range changes by over {_MAX_SPEED_M_S / 1e3:g} km/s")
        if not self._has_unit and self._values.max() < _LEAST_ORBIT_RANGE_M:
            _log.warning(
                "%s: ranges up to %g are read as metres; for km, add the header time_s,range_km",
                *(path, self._values.max()),
            )
        self._spline = CubicSpline(self.times_s, self._values)

    def range_m(self, unix_s: ArrayLike, freq_hz: float = 0) -> Array:
        times = np.asarray(unix_s, float)
        inside = np.clip(times, self.times_s[0], self.times_s[-1])
        return np.asarray(self._spline(inside) + (times - inside) * slope(self._spline, inside))


def write_doppler_file(file: TextIO, unix_s: Array, doppler_hz: Array) -> None:
    """Writes what gr-satellites' Doppler Correction block reads: no header, no comment."""
    file.writelines(f"{t:.6f}\t{hz:.3f}\n" for t, hz in zip(unix_s, doppler_hz, strict=True))


def _moment(time_s: float) -> str:
    return format_utc(time_s, 0) if 1e8 < time_s < 1e11 else f"{time_s:.15g} s"
