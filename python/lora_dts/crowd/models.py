# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frames of a crowd other receivers would get, by rules that need no samples."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..studies.planning import specified_snr_db
from .traffic import Uplink

Flags = NDArray[np.bool_]

CAPTURE_DB = 6  # by which a chip needs a frame to exceed each other one of its SF


def limit_snr_db(sf: NDArray[np.int64]) -> NDArray[np.float64]:
    """Where a coherent receiver gets 90 % of short 4/5 frames: a line through the limits of
    docs/results.md, from -11.8 dB at SF7 to -25.6 dB at SF12."""
    return -11.8 - 2.76 * (sf - 7)


class Overlaps:
    """Every ordered pair of frames that are on the air together."""

    def __init__(self, sent: Sequence[Uplink]) -> None:
        """`sent` is in order of time."""
        start, end = (
            np.array([getattr(each, key) for each in sent], float) for key in ("start_s", "end_s")
        )
        self._sf = np.array([each.sf for each in sent], np.int64)
        self._snr_db = np.array([each.snr_db for each in sent], float)
        later_count = np.searchsorted(start, end) - np.arange(len(sent)) - 1
        first = np.repeat(np.arange(len(sent)), later_count)
        second = (
            first
            + 1
            + np.arange(len(first))
            - np.repeat(np.cumsum(later_count) - later_count, later_count)
        )
        overlap_s = np.tile(np.minimum(end[first], end[second]) - start[second], 2)
        self._frame, self._other = np.r_[first, second], np.r_[second, first]
        self._share = overlap_s / (end - start)[self._frame]
        self._same_sf = self._sf[self._frame] == self._sf[self._other]

    def _sum(self, weights: NDArray[np.float64] | Flags) -> NDArray[np.float64]:
        """For each frame, over those that overlap it."""
        return np.bincount(self._frame, weights, len(self._sf)).astype(float)

    def _none_with(self, marked: Flags) -> Flags:
        """The frames that are in none of the marked pairs."""
        return np.asarray(self._sum(marked) == 0)

    def aloha(self) -> Flags:
        """Pure ALOHA: a frame arrives if no other of its SF touches it. Noise plays no part."""
        return self._none_with(self._same_sf)

    def chip(self) -> Flags:
        """A LoRa chip needs its specified SNR, and CAPTURE_DB over each other frame of its SF."""
        too_near = self._snr_db[self._frame] - self._snr_db[self._other] < CAPTURE_DB
        heard: Flags = self._snr_db >= specified_snr_db(self._sf)
        return heard & self._none_with(self._same_sf & too_near)

    def ideal(self) -> Flags:
        """Removes each decoded frame perfectly, and counts the others as noise."""
        power, needed = 10 ** (self._snr_db / 10), 10 ** (limit_snr_db(self._sf) / 10)
        burden = power[self._other] * self._share
        decoded = np.zeros(len(power), np.bool_)
        while True:
            now: Flags = power >= needed * (1 + self._sum(burden * ~decoded[self._other]))
            if np.array_equal(now, decoded):
                return decoded
            decoded = now
