# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts plan`: what a pass does to a frame, and how much of it each receiver can use."""

from __future__ import annotations

import argparse
import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ... import core
from ...errors import InputError
from ...files import NewPlot
from ...orbits import DopplerFile, Orbit, RangeFile
from ...studies.planning import (
    Link,
    LinkBudget,
    Visibility,
    Window,
    midambles,
    stock_limits,
    total_s,
)
from ...studies.planning_simulation import simulated_windows
from ...units import format_number, format_utc
from ..common import options, orbit_options, values
from ..common.budget_options import add_budget_options, given_budget
from ..common.progress import progress_bar
from .text import describe_frames, print_plan

STOCK = "stock radio"
_PAYLOAD_BYTES = 51


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no options it plans 51 bytes at SF12 and 868 MHz on a 550 km pass."
    options.add_frame_options(parser, compare=True)
    orbit_options.add_orbit_options(parser, simulated=True, position=False)

    def option(group: Any, name: str, kind: Any, default: float, word: str, text: str) -> None:
        group.add_argument(
            name, type=kind, default=default, metavar=word, help=f"{text} (default {default:g})"
        )

    parser.add_argument(
        "--payload-bytes",
        type=values.integer(1, 255),
        metavar="N",
        help=f"in each frame (default: that of --implicit, or {_PAYLOAD_BYTES})",
    )
    option(parser, "--tolerance", values.number(1e-3, 0.5), 0.1, "K", "bins between midambles")
    option(parser, "--min-elevation", values.number(0, 90), 0, "DEG", "where the pass begins")
    option(parser, "--clock-ppm", values.number(-200, 200), 0, "PPM", "the crystal's error")
    add_budget_options(parser)
    group = parser.add_argument_group(
        "simulation", "of every estimator, or of those of --estimator"
    )
    option(group, "--slices", values.integer(1, 1000), 24, "N", "equal parts of the pass")
    option(group, "--frames", values.integer(1, 10000), 10, "N", "in a slice; 90 %% must arrive")
    option(group, "--seed", values.integer(0, 2**32 - 1), 0, "N", "of payloads and noise")
    group.add_argument("--no-simulation", action="store_true", help="give the closed forms only")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--plot", metavar="FILE", help="draw the windows as PNG, PDF or SVG")
    parser.add_argument("--overwrite", action="store_true", help="replace a plot that exists")


def run(args: argparse.Namespace) -> int:
    settings = options.link_settings(args, sf=12, freq_hz=868e6)
    implicit_bytes = settings["implicit_bytes"]
    if implicit_bytes and args.payload_bytes not in (None, implicit_bytes):
        raise InputError(f"--payload-bytes must be {implicit_bytes}, as these implicit frames are")
    if STOCK in map(str, args.estimators):
        raise InputError(f"the name {STOCK!r} is taken; give the estimator another")
    plot = NewPlot(args.plot, args.overwrite) if args.plot else None
    view, orbit_text, has_range = _visibility(args, settings["freq_hz"])
    if plot and not has_range:
        raise InputError("--plot needs a link budget, and so an orbit or a --range-file")
    link = Link(
        core.FrameFormat(**options.frame_keywords(settings)),
        implicit_bytes or args.payload_bytes or _PAYLOAD_BYTES,
        settings["freq_hz"],
        view,
        LinkBudget(**given_budget(args)),
        args.clock_ppm,
    )
    plan = {"orbit": orbit_text} | _closed_forms(link, args.tolerance)
    if has_range:
        frames = {} if args.no_simulation else _estimator_frames(args, settings)
        windows = {STOCK: link.stock_windows()}
        with progress_bar("slices", len(frames) * args.slices, shown=bool(frames)) as show:
            windows |= simulated_windows(link, frames, args.slices, args.frames, args.seed, show)
        frames = {str(estimator): frame for estimator, frame in frames.items()}
        frames[STOCK] = link.frame.replace(downchirps=2, midamble_interval=0)
        plan |= _budget_figures(link)
        plan |= {"slices": args.slices, "frames": args.frames, "seed": args.seed}
        plan["receivers"] = [_receiver(link, name, frames[name], windows[name]) for name in windows]
    if args.json:
        print(json.dumps(plan))
    else:
        print_plan(plan)
    if plot:
        from ...studies.planning_plot import plan_figure

        plot.save(plan_figure(link, windows, f"{describe_frames(plan)}\n{orbit_text}"))
    return 0


def _visibility(args: argparse.Namespace, freq_hz: float) -> tuple[Visibility, str, bool]:
    """The pass, its description, and whether its range is known."""
    if orbit_options.chosen_way(args) == "fixed":
        shift, rate = args.shift or 0.0, args.shift_rate or 0.0
        text = f"a shift of {format_number(shift, 'Hz')} that changes by {rate:g} Hz/s"
        return Visibility(core.Trajectory.fixed(shift, rate, freq_hz), 0, 0), text, False
    predicted = orbit_options.prediction(args, options.chosen_satellite(args))
    if predicted is None:
        trajectory, text = orbit_options.circular(args)
        if trajectory.elevation_deg(0) <= args.min_elevation + 1e-6:
            raise InputError("--max-elevation must be above --min-elevation")
        return Visibility.of_circular(trajectory, args.min_elevation), text, True
    if isinstance(predicted, Orbit):
        one = orbit_options.next_pass(predicted, args.start_time, args.min_elevation)
        start_s, end_s = one.rise_unix_s, one.set_unix_s
        peak = f"{one.max_elevation_deg:.1f} degrees at {format_utc(one.peak_unix_s, 0)}"
        text = f"{predicted.elements}, which peaks at {peak}"
    else:
        assert isinstance(predicted, DopplerFile | RangeFile)
        start_s, end_s = map(float, predicted.times_s[[0, -1]])
        text = predicted.path
    # Frames at either end reach outside the pass.
    margin_s = 60
    trajectory = predicted.trajectory(start_s - margin_s, end_s - start_s + 2 * margin_s, freq_hz)
    return Visibility(trajectory, margin_s, margin_s + end_s - start_s), text, predicted.has_range


def _estimator_frames(args: argparse.Namespace, settings: dict[str, Any]) -> dict[Any, Any]:
    """The frame that each estimator is sent. In a comparison, only those that use them pay for
    midambles."""
    frames = {}
    for name in args.estimators:
        own = settings | {"estimator": name}
        if not args.estimator and not core.default_midamble_interval(name, settings["sf"]):
            own["midamble_interval"] = 0
        frames[name] = core.FrameFormat(**options.frame_keywords(own))
    return frames


def _closed_forms(link: Link, tolerance: float) -> dict[str, Any]:
    frame, times, rate_hz_s = link.frame, link.view.times_s(), link.greatest_rate_hz_s()
    symbols = core.symbol_count(frame, link.payload_bytes)
    pilots = midambles(frame, symbols, rate_hz_s, tolerance)
    limits = stock_limits(frame)
    return {
        "freq_hz": link.freq_hz,
        "sf": frame.sf,
        "bw_hz": frame.bw_hz,
        "cr": frame.cr,
        "ldro": frame.uses_ldro,
        "payload_bytes": link.payload_bytes,
        "data_symbols": symbols,
        "symbol_s": frame.symbol_s,
        "time_on_air_s": core.time_on_air_s(frame, link.payload_bytes),
        "pass_s": link.view.duration_s,
        "max_doppler_hz": float(np.abs(link.doppler_hz(times)).max()),
        "max_doppler_rate_hz_s": rate_hz_s,
        "max_drift_hz": float(link.drift_hz(times).max()),
        "tolerance": tolerance,
        "midamble_interval_s": pilots.interval_s if math.isfinite(pilots.interval_s) else None,
        "midamble_interval": pilots.interval_symbols,
        "midamble_count": pilots.paper_count,
        "midambles_sent": pilots.sent,
        **{f"stock_{key}": value for key, value in limits._asdict().items()},
    }


def _budget_figures(link: Link) -> dict[str, Any]:
    snr_db = link.snr_db(link.view.times_s())
    failures = link.stock_failures().items()
    return asdict(link.budget) | {
        "clock_ppm": link.clock_ppm,
        "min_snr_db": float(snr_db.min()),
        "max_snr_db": float(snr_db.max()),
        "stock_lost_s": {cause: float(x.mean() * link.view.duration_s) for cause, x in failures},
    }


def _receiver(link: Link, name: str, frame: Any, windows: list[Window]) -> dict[str, Any]:
    time_on_air_s = core.time_on_air_s(frame, link.payload_bytes)
    zero_s = link.view.closest_s()
    return {
        "receiver": name,
        "usable_s": round(total_s(windows), 1),
        "windows_s": [[round(edge - zero_s, 1) for edge in window] for window in windows],
        "time_on_air_s": time_on_air_s,
        "frames_per_pass": sum(int((end - start) / time_on_air_s) for start, end in windows),
    }
