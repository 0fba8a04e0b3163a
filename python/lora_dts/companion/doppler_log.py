# SPDX-License-Identifier: GPL-3.0-or-later
"""Each frame's measured Doppler, and the estimator's own, beside the channel's true one."""

from __future__ import annotations

import threading
from collections import Counter, deque
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..recordings.estimate_plot import Course
from ..recordings.truth import Curve, true_curve
from .pdus import Fields, MessageSink, vectors_of

MAX_POINTS = 20_000
MAX_COURSES = 1000  # Each has up to a thousand points.
MAX_SPAN_S = 1800  # The channel reports ten times a second, and that must fit.
_TRUTH_STEP_S = 0.1
_RATE_TOLERANCE = 0.01  # The step is rounded to a sample, and may be only 100 of them.


class Truth(NamedTuple):
    time_s: float
    hz: float
    rate_hz_s: float


class Estimate(NamedTuple):
    time_s: float
    hz: float
    good: bool
    error_hz: float | None = None


class History(NamedTuple):
    end_s: float
    truth: list[Truth]
    estimates: list[Estimate]
    counts: Counter[str]  # of the whole run: frames by their `crc`, and "sent"
    courses: list[Course]
    true_hz: Curve | None


class doppler_log(MessageSink):
    """Keeps the last `span_s` of four message inputs: a Receiver's `frames` and `estimates`, a
    Doppler Channel's `truth`, and the PDUs that were `sent`. Time is the stream's."""

    def __init__(self, sample_rate: float, span_s: float = 60) -> None:
        if not sample_rate > 0:
            raise InputError(f"sample_rate must be above 0, not {sample_rate:g}")
        if not 1 <= span_s <= MAX_SPAN_S:
            raise InputError(f"span_s must be from 1 to {MAX_SPAN_S}, not {span_s:g}")
        super().__init__("doppler_log", ["frames", "truth", "sent", "estimates"])
        self.span_s = span_s
        self._sample_rate = sample_rate
        self._lock = threading.Lock()
        self._truth: deque[Truth] = deque(maxlen=MAX_POINTS)
        self._estimates: deque[Estimate] = deque(maxlen=MAX_POINTS)
        self._courses: deque[Course] = deque(maxlen=MAX_COURSES)
        self._counts: Counter[str] = Counter()

    def history(self) -> History:
        with self._lock:
            truth, estimates, counts = list(self._truth), list(self._estimates), self._counts.copy()
            courses = list(self._courses)
        end_s = max((each[-1].time_s for each in (truth, estimates, courses) if each), default=0)
        true_hz = true_curve(truth) if truth else None
        start_s = end_s - self.span_s
        return History(
            end_s,
            [point for point in truth if point.time_s >= start_s],
            [_compared(point, true_hz) for point in estimates if point.time_s >= start_s],
            counts,
            [course for course in courses if course.time_s + course.after_s[-1] >= start_s],
            true_hz,
        )

    def _on_frames(self, message: Any) -> None:
        self._guarded(self._add_frame, message)

    def _on_truth(self, message: Any) -> None:
        self._guarded(self._add_truth, message)

    def _on_estimates(self, message: Any) -> None:
        self._guarded(lambda frame: self._add_course(frame, message), message)

    def _on_sent(self, message: Any) -> None:
        with self._lock:
            self._counts["sent"] += 1

    def _add_frame(self, frame: Fields) -> None:
        point = Estimate(
            float(frame["time_s"]), float(frame["freq_offset_hz"]), frame["crc"] != "bad"
        )
        with self._lock:
            self._estimates.append(point)
            self._counts[frame["crc"]] += 1

    def _add_course(self, frame: Fields, message: Any) -> None:
        course = Course.of(frame, vectors_of(message, "estimates"))
        with self._lock:
            self._courses.append(course)

    def _add_truth(self, state: Fields) -> None:
        time_s = state["sample"] / self._sample_rate
        point = Truth(time_s, float(state["freq_offset_hz"]), float(state["freq_rate_hz_s"]))
        with self._lock:
            if self._truth and time_s <= self._truth[-1].time_s:  # The graph has been run again.
                self._truth.clear()
                self._estimates.clear()
                self._courses.clear()
            self._truth.append(point)
            # The channel's second report comes 0.1 s into its stream.
            step_s = time_s if len(self._truth) == 2 and self._truth[0].time_s == 0 else None
        if step_s and abs(step_s / _TRUTH_STEP_S - 1) > _RATE_TOLERANCE:
            self.logger.warn(
                f"Sample Rate is {self._sample_rate:g}, but the Doppler Channel's is "
                f"{state['sample'] / _TRUTH_STEP_S:g}: the truth is drawn at the wrong times"
            )


def _compared(estimate: Estimate, true_hz: Curve | None) -> Estimate:
    error_hz = estimate.hz - float(true_hz(np.array(estimate.time_s))) if true_hz else np.nan
    return estimate if np.isnan(error_hz) else estimate._replace(error_hz=error_hz)
