# SPDX-License-Identifier: GPL-3.0-or-later
"""The figure of `rx --plot`: a waterfall with the frames marked, their Doppler, an estimate."""

import importlib.util
import itertools
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import RunError
from ..files import NewPlot
from ..textfile import FilePath, printable
from ..units import format_number, format_utc
from .estimate_plot import Course, draw_estimates
from .sample_types import Samples
from .sink import SampleSink
from .slow_chirps import SlowChirps
from .truth import Curve
from .waterfall import Waterfall
from .waterfall_plot import draw_waterfall

MAX_FRAMES = 4000
MAX_COURSES = 100  # Each has hundreds of points, and more would only overlap.
MAX_SENDERS = 9  # of a scan, that get a colour of their own and a line in the legend


class _Mark(NamedTuple):
    label: str
    bad: bool
    time_s: float
    start_s: float
    duration_s: float
    offset_hz: float
    doppler_hz: float
    bw_hz: float


class Sender(NamedTuple):
    """A transmitter that a scan has found."""

    name: str
    first_hz: float  # its carrier is drawn from this
    number: Callable[[], int]  # in the scan's table, which is known only at the end


class ReceptionPlot:
    """Watches a run in fixed memory, and draws it at the end. Making one creates no file.

    `truth` is the true Doppler of a simulated recording. `estimator` is a name for the legend.
    Weak frames of SF11 and SF12 show best if they are `bw_hz` wide.
    """

    def __init__(
        self,
        path: FilePath,
        sample_rate: float,
        center_hz: float | None = None,
        start_time: float | None = None,
        title: str = "",
        overwrite: bool = False,
        truth: Curve | None = None,
        estimator: str = "estimate",
        bw_hz: float = 125e3,
    ) -> None:
        self._file = NewPlot(path, overwrite)
        self.path = self._file.path
        if importlib.util.find_spec("matplotlib") is None:
            raise RunError("--plot needs Matplotlib, which is not installed")
        self.center_hz = center_hz
        self.start_time = start_time
        self._title = printable(title)
        self._waterfall = Waterfall(sample_rate)
        self._chirps = SlowChirps(sample_rate, bw_hz)
        self._sink = SampleSink(sample_rate, self._write, self._set_time)
        self._lock = threading.Lock()
        self._marks: list[tuple[float, _Mark]] = []
        self._senders: dict[str, tuple[Sender, float, float]] = {}  # and where it is marked
        self._truth = truth
        self._estimator = estimator
        self._courses: list[tuple[float, _Mark, Course]] = []
        self._random = np.random.default_rng(0)
        self._share = 1.0  # of the frames, that is drawn
        self._frames = self._bad_frames = 0

    def sink(self) -> SampleSink:
        return self._sink

    def _write(self, samples: Samples) -> None:
        self._waterfall.write(samples)
        self._chirps.write(samples)

    def _set_time(self, time_s: float) -> None:
        self._waterfall.set_time(time_s)
        self._chirps.set_time(time_s)

    def add_frame(
        self, frame: Mapping[str, Any], estimates: Mapping[str, Any] | None = None
    ) -> None:
        """Past MAX_FRAMES a random share is kept: every nth could miss one of two satellites."""
        offset_hz = frame.get("offset_hz", 0)
        channel = f"channel at {format_number(offset_hz, 'Hz')}" if offset_hz else ""
        mark = _Mark(
            frame.get("satellite", channel),
            frame["crc"] == "bad",
            frame["time_s"],
            frame["start_s"],
            frame["duration_s"],
            offset_hz,
            frame["freq_offset_hz"],
            frame["bw_hz"],
        )
        with self._lock:
            self._frames += not mark.bad
            self._bad_frames += mark.bad
            if (draw := self._random.random()) < self._share:
                self._marks.append((draw, mark))
            if estimates and len(estimates["hz"]):
                self._courses.append((draw, mark, Course.of(frame, estimates)))
                self._courses.sort(key=lambda kept: kept[0])
                del self._courses[MAX_COURSES:]
            if len(self._marks) > MAX_FRAMES:
                self._share /= 2
                self._marks = [kept for kept in self._marks if kept[0] < self._share]

    def add_scanned_frame(self, frame: Mapping[str, Any], sender: Sender | None) -> None:
        """Its sender's number is written over that one's first frame."""
        at_hz = frame["offset_hz"] + frame["freq_offset_hz"]
        name, from_hz = "others", sender.first_hz if sender else at_hz
        if sender:
            with self._lock:
                place = frame["start_s"], at_hz + frame["bw_hz"] / 2
                self._senders.setdefault(sender.name, (sender, *place))
                if sender.name in itertools.islice(self._senders, MAX_SENDERS):
                    name = sender.name
        self.add_frame(
            {**frame, "satellite": name, "offset_hz": from_hz, "freq_offset_hz": at_hz - from_hz}
        )

    def figure(self, predicted: Mapping[str, Curve] | None = None) -> Any:
        """A Matplotlib figure. `predicted` gives Doppler in Hz from `time_s`, by satellite."""
        from matplotlib.figure import Figure

        if self._sink.error:
            raise self._sink.error
        marks = [mark for _, mark in self._marks]
        figure = Figure(figsize=(11, 10 if self._courses else 7.5), layout="constrained")
        run, frames = (
            figure.subfigures(2, height_ratios=(5, 2)) if self._courses else (figure, None)
        )
        above, below = run.subplots(2, sharex=True, height_ratios=(3, 2))
        outlines = {bad: [_box(mark) for mark in marks if mark.bad == bad] for bad in (False, True)}
        span_s = draw_waterfall(above, self._waterfall, self._chirps.trains(), outlines)
        numbers = {name: sender.number() for name, (sender, *_) in self._senders.items()}
        for name, (_, at_s, at_hz) in self._senders.items():
            above.text(max(at_s, 0), at_hz / 1e3, numbers[name], color="yellow", va="bottom")
        center = "the centre" if self.center_hz is None else format_number(self.center_hz, "Hz")
        above.set_ylabel(f"Frequency from {center} (kHz)")
        curves = {"": self._truth} if self._truth else dict(predicted or {})
        kind = "true" if self._truth else "predicted"
        if numbers:
            _draw_senders(below, marks, numbers)
        else:
            _draw_doppler(below, marks, curves, span_s, kind)
        if frames:
            kept = [(course, self._reference(mark, curves)) for _, mark, course in self._courses]
            draw_estimates(frames, kept, self._estimator, kind)
        origin = "the start" if self.start_time is None else format_utc(self.start_time)
        below.set(xlim=(0, span_s), xlabel=f"Time from {origin} (s)")
        count = f"{self._frames} frame{'s' * (self._frames != 1)}"
        if self._bad_frames:
            count += f", and {self._bad_frames} with a bad CRC"
        if self._share < 1:
            count += f" ({len(marks)} drawn)"
        above.set_title(f"{self._title}: {count}" if self._title else count, parse_math=False)
        return figure

    def save(self, predicted: Mapping[str, Curve] | None = None) -> None:
        self._file.save(self.figure(predicted))

    def _reference(self, mark: _Mark, curves: Mapping[str, Curve]) -> Curve | None:
        """A prediction lacks the crystal's error, so it is moved to meet the frame's start."""
        if self._truth:
            return self._truth
        alone = len(curves) == 1 and all(other.label == mark.label for _, other in self._marks)
        curve = next(iter(curves.values())) if alone else curves.get(mark.label)
        if curve is None:
            return None
        steady_hz = mark.doppler_hz - float(curve(np.array([mark.time_s]))[0])
        return lambda at_s: curve(at_s) + steady_hz


def _box(mark: _Mark) -> list[tuple[float, float]]:
    low_khz = (mark.offset_hz + mark.doppler_hz - mark.bw_hz / 2) / 1e3
    high_khz = low_khz + mark.bw_hz / 1e3
    start_s, end_s = mark.start_s, mark.start_s + mark.duration_s
    return [(start_s, low_khz), (end_s, low_khz), (end_s, high_khz), (start_s, high_khz)]


def _draw_senders(axes: Any, marks: list[_Mark], numbers: Mapping[str, int]) -> None:
    good = [mark for mark in marks if not mark.bad]
    for name in sorted({mark.label for mark in good}, key=lambda each: numbers.get(each, np.inf)):
        points = np.array([(m.time_s, m.doppler_hz / 1e3) for m in good if m.label == name])
        label = f"{numbers[name]}: {name}" if name in numbers else name
        axes.plot(*points.T, "o", ms=3.5, label=label)
    # The colour bars above leave that place free.
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=7.5, handlelength=0.5)
    legend.set_in_layout(False)
    axes.set_ylabel("Carrier, from the sender's first (kHz)")
    axes.grid(alpha=0.3)


def _draw_doppler(
    axes: Any, marks: list[_Mark], predicted: Mapping[str, Curve], span_s: float, kind: str
) -> None:
    labels = list(dict.fromkeys(mark.label for mark in marks))
    if len(labels) == 1 and len(predicted) == 1:  # These belong together, whatever their names.
        marks, labels = [mark._replace(label=next(iter(predicted))) for mark in marks], []
    for index, label in enumerate(dict.fromkeys([*predicted, *labels])):
        color = f"C{index}"
        name = printable(label).replace("$", r"\$") + ", " if label else ""
        good = np.array([(m.time_s, m.doppler_hz) for m in marks if m.label == label and not m.bad])
        legend = f"{name}measured"
        if label in predicted:
            times_s = np.linspace(0, span_s, 1000)
            curve_khz = np.asarray(predicted[label](times_s)) / 1e3
            axes.plot(times_s, curve_khz, color=color, lw=1, alpha=0.7, label=f"{name}{kind}")
            if len(good):
                # A crystal's error is a steady offset, so the spread is given apart from the mean.
                error_hz = good[:, 1] - predicted[label](good[:, 0])
                legend += f": {np.mean(error_hz):+z.1f} Hz off, {np.std(error_hz):.1f} Hz rms"
        if len(good):
            axes.plot(good[:, 0], good[:, 1] / 1e3, "o", color=color, ms=3.5, label=legend)
    if bad := [(mark.time_s, mark.doppler_hz / 1e3) for mark in marks if mark.bad]:
        if len(bad) < len(marks):  # A false frame can lie anywhere, and must not set the scale.
            axes.set_ylim(axes.get_ylim())
        axes.plot(*zip(*bad, strict=True), "x", color="red", ms=4, label="bad CRC")
    if marks or predicted:
        axes.legend(loc="best")
    else:
        axes.text(0.5, 0.5, "No frames", ha="center", va="center", transform=axes.transAxes)
    axes.set_ylabel("Offset from the channel (kHz)")
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)
