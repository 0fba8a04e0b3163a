# SPDX-License-Identifier: GPL-3.0-or-later
"""An estimator's own estimate through a frame, drawn against the true Doppler."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .truth import Array, Curve

TRUE_COLOR = "tab:blue"
COLORS = {True: "tab:green", False: "tab:red"}  # by whether the CRC held


class Course(NamedTuple):
    """One frame's `estimates`, with the keys of the frame that place them."""

    time_s: float  # of the first downchirp
    after_s: Array
    hz: Array
    rate_hz_s: Array
    midamble: NDArray[np.bool_]
    bin_hz: float
    good: bool
    start: tuple[float, float]  # the frame's own Hz and Hz/s, at `time_s`

    @classmethod
    def of(cls, frame: Mapping[str, Any], estimates: Mapping[str, Any]) -> Course:
        columns = np.array(
            [estimates[key] for key in ("time_s", "hz", "rate_hz_s", "midamble")], float
        )
        if columns.ndim != 2 or not columns.size:
            raise ValueError("its estimates must be arrays with an entry for each slot")
        after_s, hz, rate_hz_s, midamble = columns
        bin_hz = float(frame["bw_hz"]) / 2 ** min(int(frame["sf"]), 12)
        if not bin_hz > 0:
            raise ValueError("its bw_hz must be above 0")
        start = float(frame["freq_offset_hz"]), float(frame.get("freq_rate_hz_s", 0))
        good = frame.get("crc") != "bad"
        return cls(
            float(frame["time_s"]), after_s, hz, rate_hz_s, midamble != 0, bin_hz, good, start
        )

    def carried_on(self, at_s: Array) -> Array:
        return self.start[0] + self.start[1] * (at_s - self.time_s)

    def error_hz(self, truth: Curve) -> Array:
        return self.hz - truth(self.time_s + self.after_s)


def draw_course(
    axes: Any, course: Course, name: str, truth: Curve | None, truth_name: str = "true"
) -> None:
    """Each slot is a line of the slope that was removed from it. The band is half a bin."""
    half_s = 0.5 / course.bin_hz
    if truth:
        after_s = np.linspace(0, course.after_s[-1] + half_s, 200)
        true_hz = truth(course.time_s + after_s)
        axes.plot(after_s, true_hz, color=TRUE_COLOR, lw=1, label=truth_name)
        low_hz, high_hz = true_hz - course.bin_hz / 2, true_hz + course.bin_hz / 2
        axes.fill_between(
            after_s, low_hz, high_hz, color=TRUE_COLOR, alpha=0.15, lw=0, label="half a bin"
        )
    ends_s = np.array([-half_s, half_s])
    axes.plot(
        (course.after_s[:, None] + ends_s).ravel(),
        (course.hz[:, None] + course.rate_hz_s[:, None] * ends_s).ravel(),
        color=COLORS[course.good],
        label=name + ("" if course.good else ", bad CRC"),
    )
    if (pilots := course.midamble).any():
        axes.plot(course.after_s[pilots], course.hz[pilots], "k.", ms=4, label="midamble")
    axes.set(xlabel="Time from the first downchirp (s)", ylabel="Carrier (Hz)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.grid(alpha=0.3)


def draw_estimates(
    figure: Any, kept: Sequence[tuple[Course, Curve | None]], estimator: str, kind: str
) -> None:
    """The frame whose Doppler moves fastest, and beside it the error of each that has a curve."""

    def speed(each: tuple[Course, Curve | None]) -> tuple[int, float]:
        course, curve = each
        if curve is None:  # A false frame can claim any rate.
            return course.good, abs(course.start[1])
        return 2, float(np.nan_to_num(np.ptp(curve(course.time_s + np.array([0, 0.1])))))

    compared = [(course, course.error_hz(curve)) for course, curve in kept if curve]
    one, *errors = figure.subplots(1, 2 if compared else 1, squeeze=False)[0]
    course, curve = max(kept, key=speed)
    name = kind if curve else "shift and rate at the start, carried on"
    draw_course(one, course, estimator, curve or course.carried_on, name)
    one.set_title(f"The estimate in the frame at {course.time_s:.2f} s", fontsize="medium")
    one.legend(fontsize="small")
    if compared:
        _draw_errors(errors[0], compared, kind)


def _draw_errors(axes: Any, compared: list[tuple[Course, Array]], name: str) -> None:
    half_bin_hz = min(course.bin_hz for course, _ in compared) / 2
    axes.axhspan(-half_bin_hz, half_bin_hz, color=TRUE_COLOR, alpha=0.15, lw=0, label="half a bin")
    for good, color in COLORS.items():
        if chosen := [(course.after_s, hz) for course, hz in compared if course.good == good]:
            after_s, errors_hz = map(joined, zip(*chosen, strict=True))
            axes.plot(
                after_s,
                errors_hz,
                color=color,
                lw=0.8,
                alpha=0.8,
                label="frame" if good else "bad CRC",
            )
    # One pilot that noise has beaten lies anywhere, and must not set the scale.
    sizes_hz = np.nan_to_num(np.abs(np.concatenate([hz for _, hz in compared])))
    limit_hz = 1.3 * max(half_bin_hz, float(np.percentile(sizes_hz, 95)))
    axes.set(
        xlabel="Time from the first downchirp (s)",
        ylabel=f"Estimate minus {name} (Hz)",
        ylim=(-limit_hz, limit_hz),
    )
    axes.set_xlim(left=0)
    axes.set_title(
        f"Its error in {len(compared)} frame{'s' * (len(compared) != 1)}", fontsize="medium"
    )
    axes.legend(fontsize="small", loc="lower left", ncols=3)
    axes.grid(alpha=0.3)


def joined(pieces: Sequence[Array]) -> Array:
    """Several lines as one, which Matplotlib breaks at each NaN."""
    return np.concatenate([np.empty(0), *(np.append(piece, np.nan) for piece in pieces)])
