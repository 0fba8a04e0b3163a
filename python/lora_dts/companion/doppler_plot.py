# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt view of measured against true Doppler, with a count of frames."""

from __future__ import annotations

from collections import Counter
from typing import Any

from .doppler_log import History, doppler_log
from .panel import Panel

_MARKS: dict[bool, dict[str, Any]] = {
    True: {"marker": "o", "color": "tab:green", "label": "measured", "markersize": 5},
    False: {"marker": "x", "color": "tab:red", "label": "measured, bad CRC"},
}


class doppler_plot(doppler_log):
    """A `doppler_log` whose `widget` shows it. Make it on Qt's thread."""

    def __init__(self, sample_rate: float, span_s: float = 60) -> None:
        super().__init__(sample_rate, span_s)
        self._panel = Panel(self.redraw)
        self.widget, self.label, self._figure = (
            self._panel.widget,
            self._panel.label,
            self._panel.figure,
        )
        self._axes: list[Any] = []
        self._shown: tuple[float, Counter[str]] | None = None
        self.redraw()

    def redraw(self) -> None:
        history = self.history()
        if self._shown == (history.end_s, history.counts):
            return
        self._shown = history.end_s, history.counts
        self.label.setText(_summary(history.counts))
        if len(self._axes) != 1 + bool(history.truth):
            self._make_axes(with_truth=bool(history.truth))
        self._fill(history)
        self._panel.canvas.draw_idle()

    def _make_axes(self, with_truth: bool) -> None:
        self._figure.clear()
        heights = [2, 1] if with_truth else [1]
        grid = self._figure.subplots(
            len(heights), sharex=True, squeeze=False, height_ratios=heights
        )
        self._axes = list(grid[:, 0])
        for axes, name in zip(self._axes, ("Doppler (kHz)", "Error (Hz)"), strict=False):
            for style in _MARKS.values():
                axes.plot([], [], linestyle="", zorder=3, **style)
            axes.set_ylabel(name)
            axes.ticklabel_format(useOffset=False)
            axes.grid(alpha=0.3)
        if with_truth:
            self._axes[0].plot([], [], color="tab:blue", label="true")
            self._axes[1].axhline(0, color="tab:blue", linewidth=0.8)
        self._axes[0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        self._axes[-1].set_xlabel("Time (s)")

    def _fill(self, history: History) -> None:
        for index, good in enumerate(_MARKS):
            points = [point for point in history.estimates if point.good == good]
            times_s = [point.time_s for point in points]
            self._axes[0].lines[index].set_data(times_s, [point.hz / 1e3 for point in points])
            if history.truth:
                self._axes[1].lines[index].set_data(times_s, [point.error_hz for point in points])
        if truth := history.truth:
            self._axes[0].lines[-1].set_data([p.time_s for p in truth], [p.hz / 1e3 for p in truth])
        end_s = max(history.end_s, self.span_s)
        for axes in self._axes:
            axes.set_xlim(end_s - self.span_s, end_s)
            # A false detection can lie anywhere, and would flatten the rest.
            good_marks, bad_marks = axes.lines[:2]
            bad_marks.set_visible(len(good_marks.get_xdata()) == 0)
            axes.relim(visible_only=True)
            bad_marks.set_visible(True)
            axes.autoscale_view(scalex=False)


def _summary(counts: Counter[str]) -> str:
    sent = f"{counts['sent']} sent, " if counts["sent"] else ""
    return f"Frames: {sent}{counts['ok'] + counts['none']} received, {counts['bad']} with a bad CRC"
