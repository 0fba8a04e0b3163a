# SPDX-License-Identifier: GPL-3.0-or-later
"""The stretch of a stream that is likeliest to hold a frame, and where its spectrum has one."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ... import _native
from ...recordings.sample_types import Samples

MAX_SAMPLES = 1 << 22  # 32 MB, and 1.7 s of the fastest RTL-SDR
BANDWIDTHS_HZ = (
    *(500e3 / divisor for divisor in (64, 48, 32, 24, 16, 12, 8, 4, 2, 1)),
    *(1625e3 / divisor for divisor in (8, 4, 2, 1)),  # of the 2.4 GHz radios
)

_LEAD_SAMPLES = MAX_SAMPLES // 4  # kept from before the loudest moment, for its preamble
_LOUDER = 1.05  # than the loudest so far; noise alone seldom is
_BINS = 256
_ROWS = 256  # at most
# Of noise alone, the greatest of the 100,000 boxes is about five deviations up.
_CLEAR_DEVIATIONS = 6.5
_MAX_BURSTS = 3

Table = np.ndarray[Any, np.dtype[np.float64]]


class Excerpt:
    """Keeps the samples around the loudest moment, in fixed memory."""

    def __init__(self) -> None:
        self._recent: deque[Samples] = deque()
        self._recent_count = 0
        self._kept = np.empty(MAX_SAMPLES, np.complex64)  # It takes memory as it fills.
        self._kept_count = 0
        self._loudest = 0.0
        self._seen = 0

    @property
    def begun(self) -> bool:
        return self._seen > 0

    @property
    def whole(self) -> bool:
        """Whether nothing of the stream has been left out."""
        return self._seen <= MAX_SAMPLES

    def write(self, samples: Samples) -> None:
        """It may hold on to the array, which must not change afterwards."""
        if not len(samples):
            return
        self._seen += len(samples)
        self._recent.append(samples)
        self._recent_count += len(samples)
        while self._recent_count - len(self._recent[0]) >= _LEAD_SAMPLES:
            self._recent_count -= len(self._recent.popleft())
        self._keep(samples)
        power = float(np.vdot(samples, samples).real) / len(samples)
        if _LOUDER * self._loudest < power < np.inf:
            self._loudest = power
            if self._kept_count == MAX_SAMPLES and not self.whole:
                self._kept_count = 0
                for each in self._recent:
                    self._keep(each)

    def samples(self) -> Samples:
        return self._kept[: self._kept_count]

    def _keep(self, samples: Samples) -> None:
        part = samples[: MAX_SAMPLES - self._kept_count]
        self._kept[self._kept_count : self._kept_count + len(part)] = part
        self._kept_count += len(part)


class Burst(NamedTuple):
    """Power that stands out in a band as wide as a LoRa channel."""

    deviations: float
    offset_hz: float
    bw_hz: float


def find_bursts(samples: Samples, sample_rate: float) -> list[Burst]:
    """The clearest first. Over a whole frame, this sees nearly as far down as the receiver."""
    spectra = max(8, -(-len(samples) // (_BINS * _ROWS)))
    return _bursts_in(_spectrogram([samples], spectra), spectra, sample_rate)


def has_bursts(chunks: Iterable[Samples], sample_rate: float) -> bool:
    """The same for twice an excerpt's length, in chunks that it does not keep."""
    spectra = 2 * MAX_SAMPLES // (_BINS * _ROWS)
    return bool(_bursts_in(_spectrogram(chunks, spectra), spectra, sample_rate))


def _bursts_in(power: Table, spectra: int, sample_rate: float) -> list[Burst]:
    if not power.size or not power.any():
        return []
    found: list[Burst] = []
    # A mean for each bin follows a radio's filter, but hides a signal that is always there.
    for usual in (power.mean(axis=0) + power.mean() * 1e-9, power.mean()):
        found += _clear_boxes((power / usual - 1) * spectra**0.5, sample_rate)
    kept: list[Burst] = []
    for burst in sorted(found, reverse=True):
        if not any(_same(burst, other) for other in kept):
            kept.append(burst)
    return kept[:_MAX_BURSTS]


def _same(one: Burst, other: Burst) -> bool:
    return one.bw_hz == other.bw_hz and abs(one.offset_hz - other.offset_hz) < one.bw_hz / 8


def _spectrogram(chunks: Iterable[Samples], spectra: int) -> Table:
    """Power by time and by rising frequency. Each row is the mean of so many spectra."""
    size = spectra * _BINS
    rows = [
        _native.core._mean_spectrum(chunk[end - size : end], _BINS)
        for chunk in chunks
        for end in range(size, len(chunk) + 1, size)
    ]
    power = np.array(rows, np.float64).reshape(-1, _BINS)
    return np.fft.fftshift(power[np.isfinite(power).all(axis=1)], axes=1)


def _clear_boxes(excess: Table, sample_rate: float) -> Iterator[Burst]:
    """The best two widths. `excess` is in deviations, and a box that fits a signal sums highest."""
    sums = np.pad(excess.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    boxes = sorted(_best_boxes(sums, sample_rate, BANDWIDTHS_HZ), reverse=True)
    return (box for box in boxes[:2] if box.deviations > _CLEAR_DEVIATIONS)


def _best_boxes(sums: Table, sample_rate: float, widths_hz: Iterable[float]) -> Iterator[Burst]:
    rows = len(sums) - 1
    for bw_hz in widths_hz:
        bins = round(bw_hz / sample_rate * _BINS)
        if not 2 <= bins <= _BINS:
            continue
        bands = (sums[:, bins:] - sums[:, :-bins]).astype(np.float32)
        lengths = {rows, *(1 << step for step in range(rows.bit_length()))}
        best = np.max(
            [(bands[n:] - bands[:-n]).max(axis=0) / (n * bins) ** 0.5 for n in lengths], axis=0
        )
        middle = best.argmax() + (bins - 1 - _BINS) / 2
        yield Burst(float(best.max()), float(middle * sample_rate / _BINS), bw_hz)
