# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds frames of SF11 and SF12 anywhere in the band by their chirps' slope, for the waterfall.

They can be received so far under the noise that their power alone does not show them. Dechirping
turns each chirp into a tone, which stands 2^SF times higher.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.fft import fft, next_fast_len

from .sample_types import Samples

_SFS = (11, 12)
# Windows of a whole symbol could all meet a frame's symbols in their middles.
_WINDOW_SYMBOLS = 0.75
_MAX_WINDOW_SAMPLES = 1 << 20
_MAX_TRAINS = 4000
_FLOOR_BINS = 256  # A peak is set against this many around it, since filters shape the noise.
_FALSE_CHIRPS = 1e-3  # that noise gives in a window
# A window meets a symbol's ends anywhere, so only about every second one shows a weak chirp.
_LONGEST_GAP_SYMBOLS = 8
_LEAST_CHIRPS = 4  # Noise gives so many in a row less than once a year.


@dataclass
class Train:
    """Chirps that follow each other within one channel."""

    start_s: float
    end_s: float
    low_hz: float
    high_hz: float
    bw_hz: float
    snr: float  # of the clearest, in that bandwidth
    chirps: int = 1

    def band_hz(self) -> tuple[float, float]:
        middle_hz = (self.low_hz + self.high_hz) / 2
        return middle_hz - self.bw_hz / 2, middle_hz + self.bw_hz / 2


class SlowChirps:
    """Takes a stream of any length in fixed memory."""

    def __init__(self, sample_rate: float, bw_hz: float) -> None:
        self._searches = [
            _Search(sample_rate, bw_hz, sf, sign)
            for sf in _SFS
            for sign in (1, -1)
            if 1 <= sample_rate / bw_hz <= _MAX_WINDOW_SAMPLES >> sf
        ]

    def set_time(self, time_s: float) -> None:
        """Of the next sample."""
        for search in self._searches:
            search.set_time(time_s)

    def write(self, samples: Samples) -> None:
        samples = samples.copy()
        for search in self._searches:
            search.write(samples)

    def trains(self) -> list[Train]:
        found = (train for search in self._searches for train in search.trains)
        return [train for train in found if train.chirps >= _LEAST_CHIRPS]


class _Search:
    def __init__(self, rate: float, bw_hz: float, sf: int, sign: int) -> None:
        self.trains: list[Train] = []  # The latest are last.
        self._rate, self._bw_hz, self._symbol_s = rate, bw_hz, 2**sf / bw_hz
        size = _WINDOW_SYMBOLS * self._symbol_s * rate
        size = _FLOOR_BINS * next_fast_len(round(size / _FLOOR_BINS))
        from_middle_s = (np.arange(size) - size / 2) / rate
        phase = np.pi * sign * bw_hz / self._symbol_s * from_middle_s**2
        self._dechirp = np.exp(-1j * phase).astype(np.complex64)
        self._threshold = np.log(size / _FALSE_CHIRPS)
        self._pending: list[Samples] = []
        self._pending_count = 0
        self._time_s = 0.0  # of the first pending sample

    def set_time(self, time_s: float) -> None:
        self._pending, self._pending_count, self._time_s = [], 0, time_s

    def write(self, samples: Samples) -> None:
        self._pending.append(samples)
        self._pending_count += len(samples)
        size = len(self._dechirp)
        if not (count := self._pending_count // size):
            return
        whole, rest = np.split(np.concatenate(self._pending), [count * size])
        self._pending, self._pending_count = [rest], len(rest)
        with np.errstate(all="ignore"):  # A window of zeros or with a NaN shows nothing.
            power = np.abs(fft(whole.reshape(count, size) * self._dechirp, overwrite_x=True)) ** 2
            groups = power.reshape(count, -1, _FLOOR_BINS)
            peaks = groups.max(axis=2)
            ratios = peaks / (groups.mean(axis=2) - peaks / _FLOOR_BINS)
        for window, group in np.argwhere(ratios > self._threshold):
            cycles = (group * _FLOOR_BINS + groups[window, group].argmax()) / size
            start_s = self._time_s + window * size / self._rate
            snr = ratios[window, group] * self._rate / size / self._bw_hz
            self._add(start_s, ((cycles + 0.5) % 1 - 0.5) * self._rate, float(snr))
        self._time_s += count * size / self._rate

    def _add(self, start_s: float, freq_hz: float, snr: float) -> None:
        """`freq_hz` is where the chirp is, or would be, in the middle of its window."""
        trains, recent = self.trains, []
        while trains and trains[-1].end_s > start_s - _LONGEST_GAP_SYMBOLS * self._symbol_s:
            recent.append(trains.pop())
        while trains and (trains[-1].chirps < _LEAST_CHIRPS or len(trains) > _MAX_TRAINS):
            trains.pop()
        end_s = start_s + _WINDOW_SYMBOLS * self._symbol_s
        # A chirp that wraps in its window reads up to half a bandwidth outside its channel.
        widest_hz = 2 * self._bw_hz
        for train in recent:
            low_hz, high_hz = min(train.low_hz, freq_hz), max(train.high_hz, freq_hz)
            if high_hz - low_hz < widest_hz:
                train.end_s, train.low_hz, train.high_hz = end_s, low_hz, high_hz
                train.snr, train.chirps = max(train.snr, snr), train.chirps + 1
                break
        else:
            recent.append(Train(start_s, end_s, freq_hz, freq_hz, self._bw_hz, snr))
        trains += sorted(recent, key=lambda train: train.end_s)
