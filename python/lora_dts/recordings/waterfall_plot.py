# SPDX-License-Identifier: GPL-3.0-or-later
"""A waterfall in grey, with what is surely signal in colour and the frames outlined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter

from .faint import Box, excess_db
from .slow_chirps import Train
from .waterfall import Waterfall

Outline = Sequence[tuple[float, float]]  # four corners, in seconds and kHz

_ROWS = 512
_BINS_PER_CELL = 4
_FAINTEST_DB = -22.0  # SF12's limit is a little under this, and cannot be seen.
# With nothing over the noise, the picture is smoothed until each point is the mean of this many
# powers. Noise is then 0.06 dB, and a frame 12 dB under it adds 0.26.
_FAINT_LOOKS = 5000
_FAINT_RANGE_DB = 0.4
_STYLES = {False: ("yellow", "frame"), True: ("red", "bad CRC")}
_SMOOTHED_CELLS = 5  # of the mean spectrum


def draw_waterfall(
    axes: Any,
    waterfall: Waterfall,
    trains: Sequence[Train],
    outlines: Mapping[bool, Sequence[Outline]],
) -> float:
    """`outlines` are by whether the CRC is bad. Returns the seconds that it spans."""
    power, looks, span_s = waterfall.cells(_ROWS, _BINS_PER_CELL)
    boxes = [_box_of(train, power.shape, span_s, waterfall.sample_rate) for train in trains]
    over_db = excess_db(power, looks, boxes)
    top_db = max(0, np.nanmax(over_db, initial=0))
    mean = np.nansum(power * looks[:, None], axis=0) / max(1, looks.sum())
    # The lowest bins lie on the skirts of a radio's filter, and are no measure of the floor.
    is_faint = top_db == 0 and mean.max() < 2 * np.percentile(mean, 30)
    level_db = 10 * np.log10((_smoothed(power, looks) if is_faint else power) + 1e-20)
    known = level_db[np.isfinite(level_db)]
    floor_db, peak_db = np.percentile(known, [20, 99.9]) if known.size else (-100, 0)
    peak_db = max(peak_db, floor_db + (_FAINT_RANGE_DB if is_faint else 10))
    edge_khz = waterfall.sample_rate / 2e3
    place = {"origin": "lower", "aspect": "auto", "extent": (0, span_s, -edge_khz, edge_khz)}
    levels = axes.imshow(
        level_db.T, cmap="gray", vmin=max(floor_db, peak_db - 70), vmax=peak_db, **place
    )
    signals = axes.imshow(
        over_db.T,
        cmap="cool",
        vmin=_FAINTEST_DB,
        vmax=top_db,
        alpha=0.7,
        interpolation="nearest",
        **place,
    )
    axes.figure.colorbar(levels, ax=axes, label="dBFS per bin", pad=0.01, aspect=30)
    axes.figure.colorbar(signals, ax=axes, label="Over the noise floor (dB)", pad=0.01, aspect=30)
    if known.size:
        _draw_spectrum(axes, mean, edge_khz)
    count = sum(map(len, outlines.values()))
    for bad, corners in outlines.items():
        if corners:
            _draw_outlines(axes, corners, *_STYLES[bad], width=1.2 if count < 100 else 0.4)
    if count:
        axes.legend(loc="upper right", facecolor="0.6", ncols=2)
    return span_s


def _box_of(train: Train, shape: tuple[int, ...], span_s: float, sample_rate: float) -> Box:
    first, last = (int(shape[0] * at_s / span_s) for at_s in (train.start_s, train.end_s))
    low, high = (int(shape[1] * (hz / sample_rate + 0.5)) for hz in train.band_hz())
    return Box(slice(first, last + 1), slice(max(0, low), high + 1), train.snr)


def _smoothed(power: Any, looks: Any) -> Any:
    """Rows in which nothing came stay blank. The kernel is about round on the page."""
    known = np.isfinite(power)
    weights = known * looks[:, None]
    cells = _FAINT_LOOKS / looks[looks > 0].mean()
    across = np.sqrt(cells / (4 * np.pi) / max(1, len(power) / power.shape[1] / 2))
    sigmas = np.minimum([cells / (4 * np.pi) / across, across], np.array(power.shape) / 16)
    energy, total = (
        gaussian_filter(each, sigmas) for each in (np.nan_to_num(power) * weights, weights)
    )
    return np.where(known, energy / np.maximum(total, 1e-30), np.nan)


def _draw_spectrum(axes: Any, power: Any, edge_khz: float) -> None:
    """A signal that lasts the whole recording is part of the floor, and shows only here."""
    side = axes.inset_axes((1.01, 0, 0.13, 1), sharey=axes)
    smooth = convolve1d(power, np.ones(_SMOOTHED_CELLS) / _SMOOTHED_CELLS, mode="nearest")
    khz = edge_khz * ((2 * np.arange(len(power)) + 1) / len(power) - 1)
    side.plot(10 * np.log10(smooth + 1e-20), khz, color="black", lw=1, scaley=False)
    side.set_title("Mean (dBFS)", fontsize="small")
    side.tick_params(labelleft=False, labelsize="x-small")
    side.ticklabel_format(axis="x", useOffset=False)
    side.locator_params(axis="x", nbins=2)
    side.grid(alpha=0.3)


def _draw_outlines(
    axes: Any, boxes: Sequence[Outline], color: str, label: str, width: float
) -> None:
    from matplotlib.collections import PolyCollection

    outlined = PolyCollection(boxes, facecolor="none", edgecolor=color, lw=width, label=label)
    axes.add_collection(outlined, autolim=False)
    # In a long run a box is thinner than a pixel.
    middles_s = [(box[0][0] + box[1][0]) / 2 for box in boxes]
    at_the_foot = {"transform": axes.get_xaxis_transform(), "color": color, "ms": 5 * width}
    axes.plot(middles_s, [0.02] * len(boxes), "^", **at_the_foot)
