# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt view of frames sent against frames received."""

from __future__ import annotations

from .crowd import delivery_log
from .panel import Panel


class delivery_plot(delivery_log):
    """A `delivery_log` whose `widget` shows it. Make it on Qt's thread."""

    def __init__(self, span_s: float = 60) -> None:
        super().__init__(span_s)
        self._panel = Panel(self.redraw)
        self.widget, self.label = self._panel.widget, self._panel.label
        self._axes = self._panel.figure.subplots()
        self._axes.plot([], [], color="0.6", linewidth=4, label="sent")
        self._axes.plot([], [], color="tab:green", marker="o", markersize=3, label="received")
        self._axes.set(xlabel="Start of frame (s)", ylabel="Frames a second")
        self._axes.grid(alpha=0.3)
        self._axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
        self.redraw()

    def redraw(self) -> None:
        sent, received, totals = self.tally()
        self.label.setText(
            f"Frames: {totals['sent']} sent, {totals['received']} received, "
            f"{totals['bad']} with a bad CRC"
        )
        now = max(sent | received, default=0)  # This second is not over, and is left out.
        seconds = range(max(now - int(self.span_s), 0), now)
        for line, counts in zip(self._axes.lines, (sent, received), strict=True):
            line.set_data(seconds, [counts[second] for second in seconds])
        self._axes.set_xlim(seconds.start, seconds.start + self.span_s)
        self._axes.set_ylim(0, 1.1 * max([*sent.values(), *received.values(), 10]))
        self._panel.canvas.draw_idle()
