# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 1 to 9. Frequencies are measured on the modulator's samples and the channel's orbit."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ... import core
from ..grid import DEFAULTS
from .scenario import CASES, ESTIMATORS

_OVERSAMPLING = 8
_FRAME_SYMBOLS = 25
_EARTH_KM: float = core.earth_radius_m / 1e3
_FREQ_HZ: float = DEFAULTS["freq_hz"]
_BLUE, _RED = "#0072B2", "#D55E00"

Array = NDArray[np.float64]


def _orbit() -> Any:
    return core.Trajectory.circular(DEFAULTS["altitude_m"])


def _deviation(slots: Any, frame: Any) -> tuple[Array, Array]:
    """Milliseconds from the first sample, and the instantaneous frequency in kHz."""
    rate = _OVERSAMPLING * frame.bw_hz
    samples = core.modulate(slots, frame, rate)
    khz = np.angle(samples[1:] * samples[:-1].conj()) / (2 * np.pi) * rate / 1e3
    return np.arange(len(khz)) / rate * 1e3, khz


def chirp() -> Any:
    frame = core.FrameFormat(sf=8, bw_hz=500e3)
    ms, khz = (each[1 - _OVERSAMPLING * frame.chips :] for each in _deviation([91], frame))
    figure = Figure(figsize=(6, 2.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(ms - ms[0], khz, color=_BLUE)
    for edge in (-250, 250):
        axes.axhline(edge, color=_RED, linestyle="--", linewidth=1)
    axes.set(xlabel="Time (ms)", ylabel="Frequency deviation (kHz)")
    axes.set_title("Symbol 91 at SF8 and 500 kHz", fontsize="medium")
    return figure


def _draw_frame(axes: Any, estimator: str) -> None:
    frame = core.FrameFormat(
        downchirps=core.default_downchirps(estimator),
        midamble_interval=core.default_midamble_interval(estimator, 7),
    )
    layout = core.FrameLayout(frame, _FRAME_SYMBOLS)
    symbols = np.random.default_rng(0).integers(frame.chips, size=_FRAME_SYMBOLS)
    ms, khz = _deviation(core.insert_midambles(symbols, frame.midamble_interval), frame)
    axes.plot(ms, khz, color=_BLUE, linewidth=0.8)

    pilots = [layout.slot_start(i) for i in range(layout.slots) if layout.is_midamble(i)]
    pilots += [(frame.downchirps - 1) * frame.chips] * (estimator in ESTIMATORS)
    pilots += [0] * estimator.endswith("linear")
    for chip in pilots:
        first = (chip - layout.start) * _OVERSAMPLING
        part = slice(first, first + frame.chips * _OVERSAMPLING - 1)
        axes.plot(ms[part], khz[part], color=_RED, linewidth=2.2)
    parts = {"upchirps": layout.start, "sync": -2 * frame.chips, "down": 0}
    for name, chip in (parts | {"data": layout.data_start}).items():
        at_ms = (chip - layout.start) / frame.bw_hz * 1e3
        axes.axvline(at_ms, color="0.6", linewidth=0.6)
        axes.text(at_ms + 0.1, 70, name, fontsize="x-small", color="0.3")
    axes.set(ylim=(-70, 95), ylabel="kHz")
    axes.margins(x=0.005)


def frame() -> Any:
    figure = Figure(figsize=(9, 2.3), layout="constrained")
    axes = figure.subplots()
    _draw_frame(axes, "none")
    axes.set_xlabel("Time (ms)")
    axes.set_title("Frequency deviation in a standard frame at SF7 and 125 kHz", fontsize="medium")
    return figure


def pilots() -> Any:
    figure = Figure(figsize=(9.5, 6), layout="constrained")
    for axes, name in zip(figure.subplots(len(ESTIMATORS), sharex=True), ESTIMATORS, strict=True):
        _draw_frame(axes, name)
        axes.set_title(name, fontsize="medium", loc="left")
    axes.set_xlabel("Time (ms)")
    figure.suptitle("Each estimator's frame at SF7, with its pilots in red", fontsize="medium")
    return figure


def geometry() -> Any:
    orbit, radius_km = _orbit(), _EARTH_KM + DEFAULTS["altitude_m"] / 1e3
    horizon = np.arccos(_EARTH_KM / radius_km)
    figure = Figure(figsize=(8, 2.4), layout="constrained")
    axes = figure.subplots()
    arc = np.linspace(-1.15, 1.15, 100) * horizon
    axes.plot(radius_km * np.sin(arc), radius_km * np.cos(arc), "--", color="0.5", linewidth=1)
    ground = _EARTH_KM * np.cos(arc)
    axes.fill_between(_EARTH_KM * np.sin(arc), ground, ground.min(), color="0.88")
    for share in (-1, -0.4, 0, 0.4, 1):
        time_s = share * orbit.horizon_s
        x, y = radius_km * np.sin(share * horizon), radius_km * np.cos(share * horizon)
        colour = _BLUE if share < 0 else _RED if share > 0 else "0.2"
        axes.plot([0, x], [_EARTH_KM, y], "o-", color=colour, markevery=[1], linewidth=0.8)
        label = f"{time_s:z.0f} s\n$F_C$ {orbit.doppler_hz(time_s, _FREQ_HZ) / 1e3:+z.1f} kHz"
        axes.text(x * 1.08, y + 130, label, ha="center", color=colour, fontsize="small")
    axes.text(0, _EARTH_KM - 220, "device", ha="center", fontsize="small")
    axes.set(aspect="equal", ylim=(None, radius_km + 450))
    axes.set_title("The received carrier along the pass, to scale", fontsize="medium")
    axes.set_axis_off()
    return figure


def doppler_pass() -> Any:
    orbit = _orbit()
    times_s = np.linspace(-orbit.horizon_s, orbit.horizon_s, 733)
    figure = Figure(figsize=(8, 2.9), layout="constrained")
    shift, rate = figure.subplots(1, 2)
    shift.plot(times_s, orbit.doppler_hz(times_s, _FREQ_HZ) / 1e3, color=_BLUE)
    rate.plot(times_s, orbit.doppler_rate_hz_s(times_s, _FREQ_HZ), color=_RED)
    for axes, label in ((shift, "Doppler shift (kHz)"), (rate, "Doppler rate (Hz/s)")):
        axes.set(xlabel="Time from the zenith (s)", ylabel=label)
        axes.grid(alpha=0.3)
    figure.suptitle("An overhead pass at 550 km and 868 MHz", fontsize="medium")
    return figure


def doppler_frame() -> Any:
    orbit = _orbit()
    figure = Figure(figsize=(8, 3.1), layout="constrained")
    for axes, (case, start_s) in zip(figure.subplots(1, 2), CASES.items(), strict=True):
        window_s = np.linspace(0, 2, 50)
        axes.plot(window_s, orbit.doppler_hz(start_s + window_s, _FREQ_HZ), ":", color="0.5")
        for sf, colour, width in ((12, _BLUE, 2), (7, _RED, 5)):
            fmt = core.FrameFormat(sf=sf, ldro=False)
            times_s = np.linspace(0, core.time_on_air_s(fmt, DEFAULTS["payload_bytes"]), 50)
            hz = orbit.doppler_hz(start_s + times_s, _FREQ_HZ)
            label = f"SF{sf} frame: {hz[-1] - hz[0]:z.1f} Hz"
            axes.plot(times_s, hz, color=colour, linewidth=width, label=label)
        middle_hz = orbit.doppler_hz(start_s + 1, _FREQ_HZ)
        axes.set_ylim(middle_hz - 310, middle_hz + 310)
        axes.set(xlabel="Time from the frame's start (s)", ylabel="Doppler shift (Hz)")
        axes.set_title(f"{case} ({start_s:g} s)", fontsize="medium")
        axes.legend(fontsize="small", loc="lower left")
        axes.grid(alpha=0.3)
    return figure
