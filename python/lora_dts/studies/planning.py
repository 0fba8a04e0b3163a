# SPDX-License-Identifier: GPL-3.0-or-later
"""Link planning in closed form: Doppler over a pass, midambles, link budget, a stock radio."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import core
from ..orbits.prediction import SPEED_OF_LIGHT_M_S, Array

THERMAL_NOISE_DBM_HZ = -173.98  # kT at 290 K

Window = tuple[float, float]


@dataclass(frozen=True)
class Visibility:
    """The part of a `core.Trajectory` in which the satellite is in view."""

    trajectory: Any
    rise_s: float
    set_s: float

    @classmethod
    def of_circular(cls, trajectory: Any, min_elevation_deg: float = 0) -> Visibility:
        times = np.linspace(-trajectory.horizon_s, 0, 4001)
        rise_s = float(np.interp(min_elevation_deg, trajectory.elevation_deg(times), times))
        return cls(trajectory, rise_s, -rise_s)

    @property
    def duration_s(self) -> float:
        return self.set_s - self.rise_s

    def edges_s(self, slices: int) -> Array:
        return np.linspace(self.rise_s, self.set_s, slices + 1)

    def times_s(self, slices: int = 8001) -> Array:
        """The middles of equal slices. The default is odd, so one is the middle of the pass."""
        edges = self.edges_s(slices)
        return (edges[:-1] + edges[1:]) / 2

    def closest_s(self) -> float:
        times = self.times_s()
        return float(times[np.argmin(self.trajectory.range_m(times))])

    def windows(self, usable: NDArray[np.bool_]) -> list[Window]:
        """The start and end of each run of True, given a value for each of some equal slices."""
        changes = np.flatnonzero(np.diff(usable, prepend=False, append=False))
        return [(float(a), float(b)) for a, b in self.edges_s(len(usable))[changes].reshape(-1, 2)]


@dataclass(frozen=True)
class LinkBudget:
    """Free space, with antenna gains that do not change over the pass."""

    tx_power_dbm: float = 14.0
    tx_gain_dbi: float = 2.0
    rx_gain_dbi: float = 2.0
    losses_db: float = 3.0  # polarisation, cables, atmosphere and margin
    noise_figure_db: float = 3.0  # of the whole system, over 290 K

    def snr_db(self, range_m: Array, freq_hz: float, bw_hz: float) -> Array:
        path_loss_db = 20 * np.log10(4 * np.pi * range_m * freq_hz / SPEED_OF_LIGHT_M_S)
        gains_db = self.tx_gain_dbi + self.rx_gain_dbi - self.losses_db
        noise_dbm = THERMAL_NOISE_DBM_HZ + 10 * math.log10(bw_hz) + self.noise_figure_db
        return np.asarray(self.tx_power_dbm + gains_db - path_loss_db - noise_dbm)


class Limits(NamedTuple):
    """The three things that decide whether a stock radio receives a frame."""

    snr_db: Any
    shift_hz: Any
    drift_hz: Any  # from the frame's start to its end


def specified_snr_db(sf: Any) -> Any:
    """The least SNR at which Semtech's data sheets promise reception, for one SF or an array."""
    return -7.5 - 2.5 * (sf - 7)


def stock_limits(frame: Any) -> Limits:
    """Semtech's specified SNR, and the Doppler limits of Ullah et al. (2024)."""
    drift_hz = frame.bw_hz / (3 * frame.chips) * (16 if frame.uses_ldro else 1)
    return Limits(specified_snr_db(frame.sf), frame.bw_hz / 4, drift_hz)


@dataclass(frozen=True)
class Link:
    """Frames of one format and length over one pass. A frame's time is that of its middle."""

    frame: Any  # core.FrameFormat
    payload_bytes: int
    freq_hz: float
    view: Visibility
    budget: LinkBudget = LinkBudget()
    clock_ppm: float = 0.0

    def snr_db(self, times_s: Array) -> Array:
        range_m = self.view.trajectory.range_m(times_s)
        return self.budget.snr_db(range_m, self.freq_hz, self.frame.bw_hz)

    def doppler_hz(self, times_s: Array) -> Array:
        return np.asarray(self.view.trajectory.doppler_hz(times_s, self.freq_hz))

    def drift_hz(self, times_s: Array) -> Array:
        half_s = core.time_on_air_s(self.frame, self.payload_bytes) / 2
        return np.asarray(
            abs(self.doppler_hz(times_s + half_s) - self.doppler_hz(times_s - half_s))
        )

    def greatest_rate_hz_s(self) -> float:
        rates = self.view.trajectory.doppler_rate_hz_s(self.view.times_s(), self.freq_hz)
        return float(np.abs(rates).max())

    def stock_demands(self, times_s: Array) -> Limits:
        """What a stock radio meets, to set beside `stock_limits`. It needs standard frames."""
        standard = self.frame.replace(downchirps=2, midamble_interval=0)
        drift_hz = Link(standard, self.payload_bytes, self.freq_hz, self.view).drift_hz(times_s)
        shift_hz = np.abs(self.doppler_hz(times_s) + self.clock_ppm * 1e-6 * self.freq_hz)
        return Limits(self.snr_db(times_s), shift_hz, drift_hz)

    def stock_failures(self) -> dict[str, NDArray[np.bool_]]:
        """For each limit, the slices of the pass that break it."""
        demands, limits = self.stock_demands(self.view.times_s()), stock_limits(self.frame)
        return {
            "snr": demands.snr_db < limits.snr_db,
            "shift": demands.shift_hz > limits.shift_hz,
            "drift": demands.drift_hz > limits.drift_hz,
        }

    def stock_windows(self) -> list[Window]:
        return self.view.windows(~np.any(list(self.stock_failures().values()), axis=0))


class Midambles(NamedTuple):
    interval_s: float  # infinite if the rate is 0
    interval_symbols: int  # n_int; 0 if the frame needs no midamble
    paper_count: int  # the paper's n*, which counts the preamble's estimate as the first
    sent: int  # in our frames, which have none after the last symbol


def midambles(frame: Any, data_symbols: int, rate_hz_s: float, tolerance: float) -> Midambles:
    """The paper's T = k Rs / |rate| and n* = ceil(Tc n_sym / T), for a drift of k bins.

    `interval_symbols` is rounded down, and is 1 even where one symbol drifts by more than k.
    """
    interval_s = tolerance / frame.symbol_s / abs(rate_hz_s) if rate_hz_s else math.inf
    symbols = interval_s / frame.symbol_s
    count = max(1, math.ceil(data_symbols / symbols))
    if symbols >= data_symbols:
        return Midambles(interval_s, 0, count, 0)
    whole = max(1, math.floor(symbols))
    return Midambles(interval_s, whole, count, (data_symbols - 1) // whole)


def total_s(windows: list[Window]) -> float:
    return sum(end - start for start, end in windows)
