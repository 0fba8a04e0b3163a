# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt view of measured and estimated against true Doppler, with a count of frames."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ..recordings.estimate_plot import COLORS, TRUE_COLOR, Course, draw_course, joined
from .doppler_log import History, doppler_log
from .panel import Panel

_MARKS: dict[bool, dict[str, Any]] = {
    True: {"marker": "o", "color": COLORS[True], "label": "measured", "markersize": 5},
    False: {"marker": "x", "color": COLORS[False], "label": "measured, bad CRC"},
}
# Errors run from a fraction of a hertz to the whole shift. Past this, their axis is logarithmic.
_LINEAR_ERROR_HZ = 1.0
_LEAST_ERROR_AXIS_HZ = 30.0
_SIZE_INCHES = (6.4, 5.4)


class doppler_plot(doppler_log):
    """A `doppler_log` whose `widget` shows it. Make it on Qt's thread."""

    def __init__(self, sample_rate: float, span_s: float = 60) -> None:
        super().__init__(sample_rate, span_s)
        self._panel = Panel(self.redraw, _SIZE_INCHES)
        self.widget, self.label, self._figure = (
            self._panel.widget,
            self._panel.label,
            self._panel.figure,
        )
        self._axes: dict[str, Any] = {}
        self._shown: tuple[float, Counter[str], int] | None = None
        self._latest: Course | None = None
        self.redraw()

    def redraw(self) -> None:
        history = self.history()
        if self._shown == (state := (history.end_s, history.counts, len(history.courses))):
            return
        self._shown = state
        self.label.setText(_summary(history.counts))
        with_frame = bool(history.courses) or "frame" in self._axes
        names = ["doppler", *["error"] * bool(history.truth), *["frame"] * with_frame]
        if list(self._axes) != names:
            self._make_axes(names)
        self._fill_doppler(history)
        if history.truth:
            self._fill_error(history)
        if history.courses and history.courses[-1] is not self._latest:
            self._latest = history.courses[-1]
            self._fill_frame(self._latest, history)
        self._panel.canvas.draw_idle()

    def _make_axes(self, names: list[str]) -> None:
        self._figure.clear()
        self._latest = None
        self._axes = dict(
            zip(names, self._figure.subplots(len(names), squeeze=False)[:, 0], strict=True)
        )
        doppler = self._axes["doppler"]
        for style in _MARKS.values():
            doppler.plot([], [], linestyle="", zorder=3, **style)
        doppler.set_ylabel("Doppler (kHz)")
        doppler.ticklabel_format(useOffset=False)
        if error := self._axes.get("error"):
            doppler.plot([], [], color=TRUE_COLOR, label="true")
            doppler.tick_params(labelbottom=False)
            # With no `estimates`, all that is known is the frame's own shift at its start.
            own = "frame" in names
            for good, style in _MARKS.items():
                error.plot(
                    [],
                    [],
                    zorder=3,
                    **({"color": COLORS[good]} if own else style | {"linestyle": ""}),
                )
            error.axhline(0, color=TRUE_COLOR, linewidth=0.8)
            error.set_ylabel(
                "Estimator's\nerror (Hz)" if own else "Error at the\nframe's start (Hz)"
            )
            error.set_yscale("symlog", linthresh=_LINEAR_ERROR_HZ)
            error.yaxis.set_major_formatter("{x:g}")
        doppler.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        (error or doppler).set_xlabel("Time (s)")
        for axes in self._axes.values():
            axes.grid(alpha=0.3)

    def _fill_doppler(self, history: History) -> None:
        axes = self._axes["doppler"]
        for line, good in zip(axes.lines, _MARKS, strict=False):
            points = [point for point in history.estimates if point.good == good]
            line.set_data([p.time_s for p in points], [p.hz / 1e3 for p in points])
        if truth := history.truth:
            axes.lines[-1].set_data([p.time_s for p in truth], [p.hz / 1e3 for p in truth])
        end_s = max(history.end_s, self.span_s)
        axes.set_xlim(end_s - self.span_s, end_s)
        # A false detection can lie anywhere, and would flatten the rest.
        good_marks, bad_marks = axes.lines[:2]
        bad_marks.set_visible(len(good_marks.get_xdata()) == 0)
        axes.relim(visible_only=True)
        bad_marks.set_visible(True)
        axes.autoscale_view(scalex=False)

    def _fill_error(self, history: History) -> None:
        axes = self._axes["error"]
        assert history.true_hz
        for line, good in zip(axes.lines, _MARKS, strict=False):
            if "frame" in self._axes:
                courses = [course for course in history.courses if course.good == good]
                line.set_data(
                    joined([course.time_s + course.after_s for course in courses]),
                    joined([course.error_hz(history.true_hz) for course in courses]),
                )
            else:
                points = [p for p in history.estimates if p.good == good and p.error_hz is not None]
                line.set_data([p.time_s for p in points], [p.error_hz for p in points])
        axes.relim()
        limit_hz = max(_LEAST_ERROR_AXIS_HZ, 2 * max(map(abs, axes.dataLim.intervaly)))
        ticks_hz = [1, 10] if limit_hz < 100 else [1, 100] if limit_hz < 1000 else [10, 1000]
        axes.set_yticks([0, *ticks_hz, *(-tick for tick in ticks_hz)])
        axes.set(xlim=self._axes["doppler"].get_xlim(), ylim=(-limit_hz, limit_hz))

    def _fill_frame(self, course: Course, history: History) -> None:
        axes = self._axes["frame"]
        axes.clear()
        draw_course(axes, course, "estimate", history.true_hz)
        axes.set_ylabel("Latest frame (Hz)")
        axes.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, columnspacing=1
        )


def _summary(counts: Counter[str]) -> str:
    sent = f"{counts['sent']} sent, " if counts["sent"] else ""
    return f"Frames: {sent}{counts['ok'] + counts['none']} received, {counts['bad']} with a bad CRC"
