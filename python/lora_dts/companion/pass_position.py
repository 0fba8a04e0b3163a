# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt slider that follows a Doppler Channel along its pass, and moves it when dragged."""

from __future__ import annotations

import math
from typing import Any

import pmt
from PyQt5 import QtCore, QtWidgets

from ..errors import InputError
from .pdus import Fields, MessageSink

_REFRESH_MS = 200
_PAGE_S = 30  # a click beside the handle
_LONGEST_S = 1e6


class pass_position(MessageSink):
    """Shows the `time_s` of the input `truth` between rise and set. The output `position` gives
    each time that the user chooses. Make it on Qt's thread."""

    def __init__(self, rise_s: float, set_s: float) -> None:
        if not -_LONGEST_S <= rise_s < set_s <= _LONGEST_S:
            raise InputError(f"rise_s must be before set_s, and both within {_LONGEST_S:g} s of 0")
        super().__init__("pass_position", ["truth"])
        self._port = pmt.intern("position")
        self.message_port_register_out(self._port)
        self._rise_s, self._set_s = rise_s, set_s
        self._time_s: float | None = None

        self.slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self.slider.setRange(math.ceil(rise_s), math.floor(set_s))
        self.slider.setPageStep(_PAGE_S)
        # Each jump costs a frame, so a drag counts once, at its end.
        self.slider.setTracking(False)
        self.slider.valueChanged.connect(self._move)
        self.label = QtWidgets.QLabel()
        self.label.setMinimumWidth(
            self.label.fontMetrics().horizontalAdvance("-9999 s, not yet risen")
        )
        self.widget = QtWidgets.QWidget()
        row = QtWidgets.QHBoxLayout(self.widget)
        for part in (QtWidgets.QLabel("Position"), self.slider, self.label):
            row.addWidget(part)
        timer = QtCore.QTimer(self.widget)
        timer.timeout.connect(self.refresh)
        timer.start(_REFRESH_MS)

    def refresh(self) -> None:
        if self.slider.isSliderDown():
            self.label.setText(f"{self.slider.sliderPosition():+d} s")
        elif (time_s := self._time_s) is not None:
            early, late = time_s < self._rise_s, time_s > self._set_s
            place = ", not yet risen" if early else ", has set" if late else ""
            self.label.setText(f"{time_s:+z.0f} s{place}")
            with QtCore.QSignalBlocker(self.slider):
                self.slider.setValue(round(min(max(time_s, self._rise_s), self._set_s)))

    def _move(self, time_s: int) -> None:
        self._time_s = time_s
        self.message_port_pub(self._port, pmt.from_double(time_s))

    def _on_truth(self, message: Any) -> None:
        self._guarded(self._follow, message)

    def _follow(self, state: Fields) -> None:
        if not math.isfinite(time_s := float(state["time_s"])):
            raise ValueError("its time_s is not a number")
        self._time_s = time_s
