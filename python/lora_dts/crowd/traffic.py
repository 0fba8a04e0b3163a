# SPDX-License-Identifier: GPL-3.0-or-later
"""Who sends what, when and from where. docs/crowd.md has the model."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import core
from ..studies.planning import LinkBudget

EARTH_RADIUS_M: float = core.earth_radius_m
MAX_LOAD = 1000
# How far the phase of a real chip strays from a smooth one, in radians rms over a symbol.
CHIP_PHASE_WALK_RAD = 0.03

RANGES = {
    "load": (0, MAX_LOAD),
    "payload_bytes": (1, 255),
    "freq_hz": (1e6, 100e9),
    "altitude_m": (100e3, 50_000e3),
    "min_elevation_deg": (0, 90),
    "snr_db": (-60, 60),
    "snr_spread_db": (0, 20),
    "crystal_ppm": (0, 100),
}


@dataclass(frozen=True)
class Uplink:
    """The truth about one frame. Carrier and clock are those at its first downchirp."""

    payload: bytes
    sf: int
    start_s: float
    duration_s: float
    snr_db: float
    freq_offset_hz: float
    freq_rate_hz_s: float
    elevation_deg: float
    max_elevation_deg: float  # of the pass that its device sees
    position_s: float  # of its start on that pass, from the closest approach
    crystal_ppm: float
    seed: int  # of its phase and its padding

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    def report(self) -> dict[str, Any]:
        """Under the keys of `lora-dts rx --json`, where it has one."""
        keys = ("sf", "start_s", "duration_s", "snr_db", "freq_offset_hz", "freq_rate_hz_s")
        known = {key: getattr(self, key) for key in (*keys, "elevation_deg", "crystal_ppm")}
        return {"payload": self.payload.hex(), **known}


@dataclass(frozen=True)
class Traffic:
    """Devices that send at random times, spread evenly over the ground that sees a satellite.

    load is the mean number of frames on the air, shared equally among `sf`. snr_db is that of a
    device straight below; a LinkBudget gives it too. chip_like adds what real radios do: arbitrary
    padding in the last block, and a phase that wanders.
    """

    load: float = 1.0
    sf: int | Iterable[int] = 7
    payload_bytes: int = 20
    bw_hz: float = 125e3
    cr: str = "4/5"
    freq_hz: float = 868e6
    altitude_m: float = 550e3
    min_elevation_deg: float = 20.0
    snr_db: float | LinkBudget = 2.0
    snr_spread_db: float = 2.0
    crystal_ppm: float = 2.0
    chip_like: bool = False

    def __post_init__(self) -> None:
        sfs = self.sf if isinstance(self.sf, Iterable) else [self.sf]
        if isinstance(self.sf, str) or not (sfs := tuple(dict.fromkeys(sfs))):
            raise ValueError(f"sf must be from 5 to 12, or a list of those, not {self.sf!r}")
        object.__setattr__(self, "sf", sfs)
        for name, (low, high) in RANGES.items():
            value = self.snr_below_db if name == "snr_db" else getattr(self, name)
            if not (isinstance(value, int | float | np.number) and low <= value <= high):
                raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value!r}")
        if not isinstance(self.payload_bytes, int | np.integer):
            raise ValueError(f"payload_bytes must be a whole number, not {self.payload_bytes!r}")
        object.__setattr__(self, "bw_hz", self.format(sfs[0]).bw_hz)
        self.durations_s  # noqa: B018  (checks every SF)

    @property
    def sfs(self) -> tuple[int, ...]:
        assert isinstance(self.sf, tuple)
        return self.sf

    @property
    def snr_below_db(self) -> float:
        if isinstance(self.snr_db, LinkBudget):
            return float(self.snr_db.snr_db(np.array(self.altitude_m), self.freq_hz, self.bw_hz))
        return self.snr_db

    def format(self, sf: int) -> Any:
        return core.FrameFormat(sf=sf, bw_hz=self.bw_hz, cr=self.cr)

    @cached_property
    def durations_s(self) -> dict[int, float]:
        return {sf: core.time_on_air_s(self.format(sf), self.payload_bytes) for sf in self.sfs}

    @property
    def mean_duration_s(self) -> float:
        """Of all frames sent. An equal share of the load holds more short ones than long ones."""
        return len(self.sfs) / sum(1 / each for each in self.durations_s.values())

    @cached_property
    def frame_shares(self) -> list[float]:
        """Of all frames sent, for each of `sfs`."""
        return [self.mean_duration_s / len(self.sfs) / each for each in self.durations_s.values()]

    @property
    def frames_per_s(self) -> float:
        return self.load / self.mean_duration_s

    def load_of(self, devices: float, interval_s: float) -> float:
        """The load of so many devices that each send once in `interval_s`."""
        if not (devices >= 0 and interval_s > 0):
            raise ValueError(
                f"devices must be 0 or more and interval_s over 0, not {devices}, {interval_s}"
            )
        return devices * self.mean_duration_s / interval_s

    def max_offset_hz(self) -> float:
        """No carrier is further from the channel's centre."""
        orbit = core.Trajectory.circular(self.altitude_m)
        doppler_hz: float = orbit.doppler_hz(-orbit.horizon_s, self.freq_hz)
        return doppler_hz + 1e-6 * self.crystal_ppm * self.freq_hz

    def draw(self, rng: np.random.Generator, start_s: float) -> Uplink:
        """One frame, from a place of its own."""
        shares = self.frame_shares
        sf = self.sfs[rng.choice(len(shares), p=shares) if len(shares) > 1 else 0]
        max_elevation_deg, position_s = self._draw_place(rng)
        path = core.Trajectory.circular(self.altitude_m, max_elevation_deg)
        path_loss_db = 20 * math.log10(path.range_m(position_s) / self.altitude_m)
        crystal_ppm = rng.uniform(-self.crystal_ppm, self.crystal_ppm)
        fmt = self.format(sf)
        at_s = position_s + (fmt.preamble + 2) * fmt.symbol_s
        return Uplink(
            payload=rng.bytes(self.payload_bytes),
            sf=sf,
            start_s=start_s,
            duration_s=self.durations_s[sf],
            snr_db=self.snr_below_db - path_loss_db + rng.normal(0, self.snr_spread_db),
            freq_offset_hz=path.doppler_hz(at_s, self.freq_hz) + 1e-6 * crystal_ppm * self.freq_hz,
            freq_rate_hz_s=path.doppler_rate_hz_s(at_s, self.freq_hz),
            elevation_deg=path.elevation_deg(position_s),
            max_elevation_deg=max_elevation_deg,
            position_s=position_s,
            crystal_ppm=crystal_ppm,
            seed=int(rng.integers(2**63)),
        )

    def _draw_place(self, rng: np.random.Generator) -> tuple[float, float]:
        """The pass that a random place in the footprint sees, and the satellite's time on it."""
        ratio = EARTH_RADIUS_M / (EARTH_RADIUS_M + self.altitude_m)
        lowest = math.radians(self.min_elevation_deg)
        # Angles at the Earth's centre. A cap's area grows evenly with the cosine of its angle.
        edge = math.acos(ratio * math.cos(lowest)) - lowest
        away, bearing = math.acos(rng.uniform(math.cos(edge), 1)), rng.uniform(0, 2 * math.pi)
        aside = abs(math.asin(math.sin(away) * math.sin(bearing)))
        along = math.atan2(math.sin(away) * math.cos(bearing), math.cos(away))
        turn_rad_s = math.acos(ratio) / core.Trajectory.circular(self.altitude_m).horizon_s
        highest = math.atan2(math.cos(aside) - ratio, math.sin(aside))
        return max(math.degrees(highest), 0), along / turn_rad_s


class Arrivals:
    """A Poisson stream of frames. Its `traffic` may change between calls."""

    def __init__(self, traffic: Traffic, seed: int) -> None:
        if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
            raise ValueError(f"seed must be a whole number from 0 to 2^64 - 1, not {seed!r}")
        self.traffic = traffic
        self._rng = np.random.default_rng(seed)
        self._now_s = 0.0
        # The wait for the next frame, in frames' worth of traffic: it holds at any load.
        self._wait = self._rng.exponential()

    def until(self, end_s: float) -> list[Uplink]:
        """The frames that start between the last call's `end_s` and this one's."""
        found = []
        rate = self.traffic.frames_per_s
        while self._wait < rate * (end_s - self._now_s):
            self._now_s += self._wait / rate
            found.append(self.traffic.draw(self._rng, self._now_s))
            self._wait = self._rng.exponential()
        self._wait -= rate * (end_s - self._now_s)
        self._now_s = end_s
        return found
