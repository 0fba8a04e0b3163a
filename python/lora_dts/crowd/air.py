# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of a crowd: each frame through the Transmitter's code and a Channel of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import core
from .traffic import CHIP_PHASE_WALK_RAD, Arrivals, Traffic, Uplink

Samples = NDArray[np.complex64]

NOISE_DBFS = -40.0  # inside the bandwidth; it leaves a full scale of 1 room for the largest crowd
MAX_FRAME_SAMPLES = 2**25  # each frame is made whole: 256 MB
_PAGE = 4096  # Samples are made in pages, so that how they are read changes nothing.
_KNOTS_PER_SYMBOL = 8


class Crowd:
    """What a satellite hears of `traffic`, noise included.

    Frames start for `duration_s`, or until `frames` of them have, and the samples end with the last
    of them. With neither there is no end. `traffic` may be replaced between reads.

    `max_silence_s` cuts longer silences out of the samples, which speeds up a study of light loads.
    What was sent keeps its true times.
    """

    def __init__(
        self,
        traffic: Traffic,
        sample_rate: float | None = None,
        *,
        duration_s: float | None = None,
        frames: int | None = None,
        seed: int = 0,
        max_silence_s: float = math.inf,
    ) -> None:
        self.sample_rate = 2 * traffic.bw_hz if sample_rate is None else sample_rate
        for name, limit in (("duration_s", duration_s), ("frames", frames)):
            if limit is not None and not 0 <= limit < math.inf:
                raise ValueError(f"{name} must be 0 or more, not {limit!r}")
        if frames and traffic.load == 0 and duration_s is None:
            raise ValueError("load must be over 0 if a number of frames is to be sent")
        self._arrivals = Arrivals(self._checked(traffic), seed)
        self._noise = core.Noise(seed)
        self._stop_s = math.inf if duration_s is None else duration_s
        self._frames_left = math.inf if frames is None else frames
        self._sent: list[Uplink] = []
        self._on_air: list[tuple[int, Samples]] = []  # first sample, and samples
        self._made = 0
        self._silent = 0
        self._max_silent = max_silence_s * self.sample_rate
        self._page: Samples = np.zeros(0, np.complex64)

    @property
    def traffic(self) -> Traffic:
        return self._arrivals.traffic

    @traffic.setter
    def traffic(self, traffic: Traffic) -> None:
        self._arrivals.traffic = self._checked(traffic)

    def read(self, count: int) -> Samples:
        """The next samples. There are fewer than `count` only at the end."""
        pieces = [self._page]
        held = len(self._page)
        while held < count and not self._ended():
            pieces.append(self._make_page())
            held += len(pieces[-1])
        samples: Samples = np.concatenate(pieces)
        self._page = samples[count:]
        return samples[:count]

    def pieces(self, count: int = 16 * _PAGE) -> Iterator[Samples]:
        """All the samples that are left, `count` at a time."""
        while len(samples := self.read(count)):
            yield samples

    def take_sent(self) -> list[Uplink]:
        """The frames that have started since the last call, in order."""
        sent, self._sent = self._sent, []
        return sent

    def _checked(self, traffic: Traffic) -> Traffic:
        least = traffic.bw_hz + 2 * traffic.max_offset_hz()
        most = MAX_FRAME_SAMPLES / max(traffic.durations_s.values())
        if not least <= self.sample_rate <= most:
            raise ValueError(
                f"sample_rate must be from {math.ceil(least)} to {math.floor(most)} for these "
                f"frames and their Doppler, not {self.sample_rate:g}"
            )
        return traffic

    def _ended(self) -> bool:
        stopped = self._frames_left == 0 or self._made >= self._stop_s * self.sample_rate
        return stopped and not self._on_air

    def _make_page(self) -> Samples:
        first, self._made = self._made, self._made + _PAGE
        for uplink in self._arrivals.until(min(self._made / self.sample_rate, self._stop_s)):
            if self._frames_left > 0:
                self._frames_left -= 1
                self._sent.append(uplink)
                self._on_air.append(self._heard(uplink))
        self._silent = 0 if self._on_air else self._silent + _PAGE
        if self._silent > self._max_silent:
            return self._page[:0]
        noise_power = 10 ** (NOISE_DBFS / 10) * self.sample_rate / self.traffic.bw_hz
        page: Samples = self._noise.samples(_PAGE, noise_power)
        for start, samples in self._on_air:
            part = samples[max(first - start, 0) : self._made - start]
            page[max(start - first, 0) :][: len(part)] += part
        self._on_air = [each for each in self._on_air if each[0] + len(each[1]) > self._made]
        return page

    def _heard(self, uplink: Uplink) -> tuple[int, Samples]:
        traffic, rng = self.traffic, np.random.default_rng(uplink.seed)
        fmt = traffic.format(uplink.sf)
        start, fraction = divmod(uplink.start_s * self.sample_rate, 1)
        filling = rng.bytes(uplink.sf) if traffic.chip_like else b""
        samples: Samples = core.Channel(
            self.sample_rate,
            traffic.freq_hz,
            core.Trajectory.circular(traffic.altitude_m, uplink.max_elevation_deg),
            start_s=uplink.position_s,
            clock_ppm=uplink.crystal_ppm,
            bw_hz=traffic.bw_hz,
        ).finish(
            core.modulate(
                core.encode(uplink.payload, fmt, filling),
                fmt,
                self.sample_rate,
                amplitude=10 ** ((NOISE_DBFS + uplink.snr_db) / 20),
                delay_s=fraction / self.sample_rate,
            )
        )
        samples *= np.complex64(np.exp(2j * np.pi * rng.random()))
        if traffic.chip_like:
            samples *= _phase_walk(len(samples), fmt.symbol_s * self.sample_rate, rng)
        return int(start), samples


def _phase_walk(count: int, symbol_samples: float, rng: np.random.Generator) -> Any:
    step = max(round(symbol_samples / _KNOTS_PER_SYMBOL), 1)
    deviation = CHIP_PHASE_WALK_RAD * math.sqrt(step / symbol_samples)
    walk = np.cumsum(rng.normal(0, deviation, count // step + 1))
    return np.repeat(np.exp(1j * walk).astype(np.complex64), step)[:count]
