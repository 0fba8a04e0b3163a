# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt widget of a plotting block: a line of text over a Matplotlib figure."""

from __future__ import annotations

from collections.abc import Callable

from PyQt5 import QtCore, QtWidgets  # First, so that Matplotlib takes GNU Radio's version of Qt.

# isort: split
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

_REDRAW_MS = 500


class Panel:
    def __init__(self, redraw: Callable[[], None], inches: tuple[float, float] = (6, 3.5)) -> None:
        self.label = QtWidgets.QLabel()
        self.label.setStyleSheet("font-weight: bold")
        self.figure = Figure(figsize=inches, layout="constrained")
        self.canvas = FigureCanvasQTAgg(self.figure)
        self.canvas.setMinimumSize(400, 260)

        self.widget = QtWidgets.QWidget()
        column = QtWidgets.QVBoxLayout(self.widget)
        column.addWidget(self.label, alignment=QtCore.Qt.AlignmentFlag.AlignCenter)
        column.addWidget(self.canvas, stretch=1)
        timer = QtCore.QTimer(self.widget)
        timer.timeout.connect(redraw)
        timer.start(_REDRAW_MS)
        QtCore.QTimer.singleShot(0, self._fit_window)

    def _fit_window(self) -> None:
        """Companion's windows scroll, and so open too small for what they hold."""
        window = self.widget.window()
        area = window.findChild(QtWidgets.QScrollArea)
        if isinstance(area, QtWidgets.QScrollArea):
            wanted = area.widget().sizeHint() + window.size() - area.viewport().size()
            screen = window.screen().availableSize()
            window.resize(wanted.expandedTo(window.size()).boundedTo(screen))
