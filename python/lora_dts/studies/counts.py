# SPDX-License-Identifier: GPL-3.0-or-later
"""Error counts, their confidence intervals, and the error rate that theory gives."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .trial import Outcomes

CONFIDENCE = 0.95


class Counts(NamedTuple):
    """All that is kept of a point's frames: enough to go on from, and to give intervals."""

    frames: int = 0
    frame_errors: int = 0
    frames_missed: int = 0
    symbol_errors: int = 0
    symbol_errors_squared: int = 0  # each frame's count, squared and summed

    def plus(self, outcomes: Outcomes, max_errors: int | None = None) -> Counts:
        """Adds frames in order, up to the one that brings frame_errors to `max_errors`."""
        taken = len(outcomes.lost)
        if max_errors is not None:
            before = self.frame_errors + np.cumsum(outcomes.lost) - outcomes.lost
            taken = int(np.count_nonzero(before < max_errors))
        errors = outcomes.symbol_errors[:taken].astype(np.int64)
        return Counts(
            self.frames + taken,
            self.frame_errors + int(outcomes.lost[:taken].sum()),
            self.frames_missed + int(outcomes.missed[:taken].sum()),
            self.symbol_errors + int(errors.sum()),
            self.symbol_errors_squared + int(errors @ errors),
        )

    def ser_interval(self, symbols_per_frame: int) -> tuple[float, float]:
        return mean_interval(
            self.frames,
            self.symbol_errors / symbols_per_frame,
            self.symbol_errors_squared / symbols_per_frame**2,
        )

    def per_interval(self) -> tuple[float, float]:
        return mean_interval(self.frames, self.frame_errors, self.frame_errors)


def mean_interval(count: int, total: float, squares: float) -> tuple[float, float]:
    """A two-sided interval for the mean of `count` independent values from 0 to 1.

    Each end is a quantile of the Bayesian bootstrap of the values with one more added, at 0 or
    at 1 (Gaffke's bound), taken from the beta distribution with the same mean and variance. For
    values that are all 0 or 1 this is exactly the Clopper-Pearson interval. The added value
    allows for a rare frame with every symbol wrong, which a short run has not yet met.
    """
    from scipy.special import betaincinv

    def end(added: int, quantile: float) -> float:
        mean = (total + added) / (count + 1)
        variance = ((squares + added) / (count + 1) - mean**2) / (count + 2)
        if variance <= 0 or not 0 < mean < 1:
            return mean
        size = mean * (1 - mean) / variance - 1
        return float(betaincinv(mean * size, (1 - mean) * size, quantile))

    return end(0, (1 - CONFIDENCE) / 2), end(1, (1 + CONFIDENCE) / 2)


def noncoherent_ser(sf: int, esn0_db: float) -> float:
    """The symbol error rate of 2^sf orthogonal signals, decided by magnitude, in white noise.

    The textbook's alternating sum cancels badly past SF5, so this is the integral behind it: the
    Rice density of the right bin, times the chance that any other bin is stronger.
    """
    from scipy.special import i0e

    amplitude, step = 10 ** (esn0_db / 20), 1e-3
    x = np.arange(step, amplitude + 8, step)
    density = 2 * x * np.exp(-((x - amplitude) ** 2)) * i0e(2 * x * amplitude)
    beaten = -np.expm1((2**sf - 1) * np.log1p(-np.exp(-(x**2))))
    return float(np.sum(density * beaten) * step)


def spreading_gain_db(sf: int) -> float:
    """Es/N0 minus the SNR."""
    return 10 * math.log10(2**sf)
