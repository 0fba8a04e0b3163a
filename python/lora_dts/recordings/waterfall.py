# SPDX-License-Identifier: GPL-3.0-or-later
"""A spectrogram of a stream of any length, in fixed memory."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft  # NumPy's has only double precision.

from .sample_types import Samples

BINS = 512
MAX_ROWS = 2048
# A window that is flat over half its length wastes a quarter of the samples; Hann's wastes half.
_TAPERED_SHARE = 0.5


class Waterfall:
    """Rows of mean power. When they are full, neighbours merge and each lasts twice as long."""

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate = sample_rate
        from_end = 1 - np.abs(np.linspace(-1, 1, BINS))
        self._window = (np.sin(np.pi / 2 * np.minimum(from_end / _TAPERED_SHARE, 1)) ** 2).astype(
            np.float32
        )
        self._window /= self._window.sum()  # A full-scale carrier then reads 0 dBFS.
        self._sums = np.zeros((MAX_ROWS, BINS))
        self._counts = np.zeros(MAX_ROWS, np.int64)
        self._row_slots = 1  # A slot is BINS samples.
        self._slot = 0  # of the first pending sample
        self._end_slot = 0
        self._pending: Samples = np.empty(0, np.complex64)

    def set_time(self, time_s: float) -> None:
        """The next sample lies `time_s` after the first. A gap is left blank."""
        slot = max(0, round((time_s * self.sample_rate - len(self._pending)) / BINS))
        if slot != self._slot:
            self._slot, self._pending = slot, self._pending[:0]

    def write(self, samples: Samples) -> None:
        samples = np.concatenate([self._pending, samples])
        count = len(samples) // BINS
        self._pending = samples[count * BINS :]
        slots = self._slot + np.arange(count)
        self._slot += count
        self._end_slot = max(self._end_slot, self._slot)
        while self._end_slot > MAX_ROWS * self._row_slots:
            self._merge_rows()
        pieces = samples[: count * BINS].reshape(count, BINS)
        finite = np.isfinite(pieces).all(axis=1)
        if not finite.any():
            return
        spectra = fft(pieces[finite] * self._window)
        rows, firsts, counts = np.unique(
            slots[finite] // self._row_slots, return_index=True, return_counts=True
        )
        self._sums[rows] += np.add.reduceat(np.square(np.abs(spectra), dtype=float), firsts)
        self._counts[rows] += counts

    def _merge_rows(self) -> None:
        for table in (self._sums, self._counts):
            table[: MAX_ROWS // 2] = table[0::2] + table[1::2]
            table[MAX_ROWS // 2 :] = 0
        self._row_slots *= 2

    def cells(
        self, most_rows: int, bins: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], float]:
        """Mean power by time and by rising frequency, with `bins` in a cell and NaN where nothing
        came. Then, for each row, how many independent powers of noise a cell is the mean of; and
        the seconds spanned."""
        rows = max(1, -(-self._end_slot // self._row_slots))
        step = -(-rows // most_rows)
        firsts = np.arange(0, rows, step)
        sums = np.fft.fftshift(np.add.reduceat(self._sums[:rows], firsts), axes=1)
        counts = np.add.reduceat(self._counts[:rows], firsts)
        with np.errstate(invalid="ignore"):
            power = sums.reshape(len(firsts), -1, bins).mean(axis=2) / counts[:, None]
        # Under a window, neighbouring bins share their noise.
        independent = float(np.mean(self._window**2) ** 2 / np.mean(self._window**4))
        span_s = len(firsts) * step * self._row_slots * BINS / self.sample_rate
        return power, counts * bins * independent, span_s
