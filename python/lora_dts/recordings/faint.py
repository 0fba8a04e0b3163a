# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what stands above the noise floor of a waterfall, however little.

A LoRa frame can be far under the noise, where it adds a few per cent to each cell. Only the mean
over its whole time and band shows that, so boxes of every size are tried. Each frequency has its
own floor, since a radio's filters shape the noise.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter
from scipy.special import ndtri

Array = NDArray[np.float64]

_FALSE_BOXES = 1e-4  # that noise alone gives, for each of some 150 shapes
_GROWTH = 1.5  # from one size of box to the next, so that one suits any frame within 1 dB
_PLACES = 4  # A box is tried at this many places along its own length.
_MOST_BOXES = 300  # of one shape in one round
_DYNAMIC_RANGE = 1e-7  # A simulation with no noise has no floor of its own.
_ROUNDS = 3  # What one finds has no part in the next one's floor.
_PLAIN_EXCESS = 0.1  # Its power alone places a signal that is this strong.


class Box(NamedTuple):
    rows: slice
    bins: slice
    excess: float  # of its power over the floor's, as a share of that
    strength: float = 0


def excess_db(power: Array, looks: Array, known: Iterable[Box] = ()) -> Array:
    """For each cell by time and frequency, signal over noise in dB, or NaN where none is sure.

    `looks` is how many independent powers each row's cells are the mean of. `known` are signals
    that were found by other means.
    """
    weights = np.where(np.isfinite(power), looks[:, None], 0.0)
    power = np.nan_to_num(power, posinf=0)
    found = np.full(power.shape, np.nan)
    usual = (power * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
    for rows, bins, excess, _ in known:
        if (
            weights[rows, bins] * (power[rows, bins] - (1 + _PLAIN_EXCESS) * usual[bins])
        ).sum() < 0:
            found[rows, bins] = excess
    for _ in range(_ROUNDS if power.any() else 0):
        free = weights * np.isnan(found)
        floor = (power * free).sum(axis=0) / np.maximum(free.sum(axis=0), 1)
        ratio = power / np.maximum(floor, _DYNAMIC_RANGE * power.max())
        taken = np.zeros(power.shape, bool)
        for box in sorted(_sure_boxes(ratio, free), key=lambda box: -box.strength):
            if not taken[box.rows, box.bins].any():
                taken[box.rows, box.bins] = True
                found[box.rows, box.bins][free[box.rows, box.bins] > 0] = box.excess
        if not taken.any():
            break
    return np.asarray(10 * np.log10(found))


def _sure_boxes(ratio: Array, weights: Array) -> Iterator[Box]:
    rows, bins = ratio.shape
    # The sum over any box comes from its four corners in these.
    totals = np.pad(
        np.cumsum(np.cumsum([weights, weights * ratio], 1), 2), ((0, 0), (1, 0), (1, 0))
    )
    for length, width in itertools.product(_sizes(rows), _sizes(bins)):
        firsts, lows = _starts(rows, length), _starts(bins, width)
        strips = totals[:, firsts + length] - totals[:, firsts]
        looks, energy = strips[:, :, lows + width] - strips[:, :, lows]
        all_looks, all_energy = totals[:, -1:, lows + width] - totals[:, -1:, lows]
        # A box is set against the rest of the time at its frequencies.
        rest_looks = all_looks - looks
        usable = (looks >= 1) & (rest_looks >= 1)
        looks, rest_looks = np.maximum(looks, 1), np.maximum(rest_looks, 1)
        level = energy / looks / np.maximum((all_energy - energy) / rest_looks, _DYNAMIC_RANGE)
        spread = np.sqrt(1 / looks + 1 / rest_looks)
        # The cube root of a mean of powers is close to Gaussian (Wilson and Hilferty).
        sigmas = -ndtri(_FALSE_BOXES * length * width / ratio.size)
        sure = usable & (level > (1 + sigmas * spread / 3) ** 3)
        if not sure.any():
            continue
        # Small boxes have more tries at being lucky, and must stand out by that much more.
        strength = (energy / looks - 1) * np.sqrt(looks * all_looks / rest_looks) - sigmas
        strength[~sure] = -np.inf
        peaks = np.argwhere(sure & (strength == maximum_filter(strength, _PLACES + 1)))
        for i, j in peaks[np.argsort(-strength[tuple(peaks.T)])[:_MOST_BOXES]]:
            place = slice(firsts[i], firsts[i] + length), slice(lows[j], lows[j] + width)
            yield Box(*place, level[i, j] - 1, strength[i, j])


def _sizes(most: int) -> list[int]:
    count = int(np.log(most) / np.log(_GROWTH)) + 2
    return sorted({round(size) for size in np.geomspace(1, most, count)})


def _starts(count: int, size: int) -> NDArray[np.int64]:
    return np.array([*range(0, count - size, max(1, size // _PLACES)), count - size])
