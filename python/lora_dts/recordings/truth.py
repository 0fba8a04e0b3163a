# SPDX-License-Identifier: GPL-3.0-or-later
"""The true Doppler of a simulated recording, to draw beside what the receiver made of it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..textfile import FilePath, parse_json, read_text

Array = NDArray[np.float64]
Curve = Callable[[Array], Array]  # Hz, from seconds after the first sample

_MAX_BYTES = 64 << 20  # six hours of `channel --truth`
_LARGEST = 1e12  # seconds, Hz or Hz/s
_KEYS = ("sample", "freq_offset_hz", "freq_rate_hz_s")
# `channel` gives the truth once a second or oftener, so the curve ends this far past its rows.
_REACH_S = 1.5


def true_curve(rows: ArrayLike) -> Curve:
    """From rows of rising seconds, Hz and Hz/s. It is NaN where they say nothing."""
    times_s, hz, rate_hz_s = np.asarray(rows, float).T
    bend = np.append(np.diff(rate_hz_s) / np.diff(times_s), 0)

    def curve(at_s: Array) -> Array:
        index = np.maximum(np.searchsorted(times_s, at_s, "right") - 1, 0)
        since_s = at_s - times_s[index]
        found = hz[index] + since_s * (rate_hz_s[index] + since_s * bend[index] / 2)
        return np.where(np.abs(since_s) <= _REACH_S, found, np.nan)

    return curve


def read_truth(path: FilePath, sample_rate: float) -> Curve:
    """From the JSON Lines of `lora-dts channel --truth`."""
    rows = []
    for number, line in enumerate(read_text(path, _MAX_BYTES).splitlines(), 1):
        try:
            if line.strip():
                state = parse_json(line, "")
                sample, hz, rate_hz_s = (float(state[key]) for key in _KEYS)
                rows.append((sample / sample_rate, hz, rate_hz_s))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"{path}, line {number}: not a line of `channel --truth`, with {', '.join(_KEYS)}"
            ) from None
    table = np.array(rows)
    in_range = rows and (np.abs(table) <= _LARGEST).all()
    if not in_range or (np.diff(table[:, 0]) * sample_rate < 0.5).any():
        raise InputError(f"{path} must give a shift and a rate at each of some rising times")
    return true_curve(table)
