# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts pass`: the coming passes, or the Doppler curve of one."""

from __future__ import annotations

import argparse
import io
import json
import logging
import math
import sys
import time
from typing import Any

import numpy as np

from ...errors import InputError
from ...files import NewFile, NewPlot
from ...orbits import Orbit, Pass, write_doppler_file
from ...orbits.prediction import MAX_TABLE_ROWS, Array
from ...units import format_utc
from ..common import orbit_options, values
from ..common.columns import print_columns
from .targets import Target, chosen_targets, skipping

# JSON key: heading, decimals in JSON, decimals in text.
_CURVE = {
    "elevation_deg": ("Elevation deg", 4, 2),
    "azimuth_deg": ("Azimuth deg", 4, 2),
    "range_m": ("Range m", 2, 0),
    "doppler_hz": ("Doppler Hz", 3, 1),
    "doppler_rate_hz_s": ("Rate Hz/s", 3, 2),
}
_PASS_HEADINGS = {
    "satellite": "Satellite",
    "rise_utc": "Rise",
    "peak_utc": "Peak",
    "set_utc": "Set",
    "duration_s": "Seconds",
    "max_elevation_deg": "Max el",
    "rise_azimuth_deg": "Rise az",
    "set_azimuth_deg": "Set az",
    "max_doppler_hz": "Max Hz",
    "max_doppler_rate_hz_s": "Max Hz/s",
}

_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    orbit_options.add_element_options(parser, several=True)
    add(
        "--satellite",
        action="append",
        metavar="NAME|NORAD|FILE",
        help="gives the frequency and picks the object, as any name in the elements file also "
        "does; repeat it for several, or give all",
    )
    add("--freq", dest="freq_hz", type=values.frequency, metavar="HZ", help="radio frequency")
    add("--start", dest="start_time", type=values.utc, metavar="ISO8601", help="(default: now)")
    add(
        "--min-elevation",
        type=values.number(-5, 90, "degrees"),
        default=0.0,
        metavar="DEG",
        help="where a pass begins and ends (default 0)",
    )
    add("--json", action="store_true", help="one JSON object per line")
    parser.add_argument_group("list of passes, the default").add_argument(
        "--days", type=values.number(0, 60, "days"), metavar="N", help="how far ahead (default 1)"
    )
    add = parser.add_argument_group("Doppler curve, chosen by any of these").add_argument
    add("--curve", action="store_true", help="of the pass under way at --start, or else the next")
    add(
        "--duration",
        type=values.number(0, 60 * 86400, "s"),
        metavar="S",
        help="from --start for this long, above the horizon or not",
    )
    add("--step", type=values.number(1e-3, 86400, "s"), metavar="S", help="(default 1)")
    add("--out", "--doppler-file", metavar="FILE", help="write gr-satellites' Doppler file, or -")
    add("--plot", metavar="FILE", help="draw the curve as PNG, PDF or SVG")
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")


def run(args: argparse.Namespace) -> int:
    wants_curve = args.curve or args.step or args.out or args.plot or args.duration is not None
    if wants_curve and args.days is not None:
        raise InputError("--days is for the list of passes; a curve's length is --duration")
    if args.json and args.out == "-":
        raise InputError("--json and --out - would both write to standard output")
    if args.elements == "-":
        args.elements = "/dev/stdin"
    if args.start_time is None:
        args.start_time = float(math.floor(time.time()))
    targets = chosen_targets(args)
    if not wants_curve:
        _list_passes(args, targets)
        return 0
    if len(targets) > 1 and (args.out or args.plot):
        raise InputError("a Doppler file or a plot is of one satellite; give one")
    if not all(target.freq_hz for target in targets):
        raise InputError("a Doppler curve needs --freq, or a --satellite whose frequency is known")
    for target in targets:
        _give_curve(args, target, named=len(targets) > 1)
    return 0


def _list_passes(args: argparse.Namespace, targets: list[Target]) -> None:
    days = 1 if args.days is None else args.days
    rows, followed = [], []
    for target in targets:
        with skipping(len(targets) > 1):
            passes = target.orbit.passes(args.start_time, days * 86400, args.min_elevation)
            named = target.keys() if len(targets) > 1 else {}
            rows += [named | _describe(target.orbit, one, target.freq_hz) for one in passes]
            followed.append(target)
    if not followed:
        raise InputError("none of the satellites has an orbit at that time")
    _log.info(
        "%s: %s above %g degrees in the %g hours from %s%s",
        followed[0].orbit.elements if len(followed) == 1 else f"{len(followed)} satellites",
        "1 pass" if len(rows) == 1 else f"{len(rows)} passes",
        args.min_elevation,
        days * 24,
        format_utc(args.start_time, 0),
        "" if rows else "; check --station, or raise --days",
    )
    rows.sort(key=lambda row: row["rise_utc"])
    if args.json:
        sys.stdout.writelines(json.dumps(row) + "\n" for row in rows)
    elif rows:
        for row in rows:  # The rise has the date.
            row["peak_utc"], row["set_utc"] = row["peak_utc"][11:], row["set_utc"][11:]
        keys = [key for key in _PASS_HEADINGS if any(key in row for row in rows)]
        lines = [[str(row.get(key, "")) for key in keys] for row in [_PASS_HEADINGS, *rows]]
        print_columns(lines, ("<" * keys.index("duration_s")).ljust(len(keys), ">"))


def _describe(orbit: Orbit, one: Pass, freq_hz: float | None) -> dict[str, Any]:
    times = np.append(np.linspace(one.rise_unix_s, one.set_unix_s, 200), one.peak_unix_s)
    rise_deg, set_deg = orbit.look([one.rise_unix_s, one.set_unix_s]).azimuth_deg
    row = {
        "rise_utc": format_utc(one.rise_unix_s, 0),
        "peak_utc": format_utc(one.peak_unix_s, 0),
        "set_utc": format_utc(one.set_unix_s, 0),
        "duration_s": round(one.set_unix_s - one.rise_unix_s),
        "max_elevation_deg": round(one.max_elevation_deg, 1),
        "rise_azimuth_deg": round(rise_deg) % 360,
        "set_azimuth_deg": round(set_deg) % 360,
    }
    if freq_hz:
        row["max_doppler_hz"] = round(np.abs(orbit.doppler_hz(times, freq_hz)).max())
        steepest = np.abs(orbit.doppler_rate_hz_s(times, freq_hz)).max()
        row["max_doppler_rate_hz_s"] = round(float(steepest), 1)
    return row


def _give_curve(args: argparse.Namespace, target: Target, named: bool) -> None:
    orbit, freq_hz = target.orbit, target.freq_hz or 0.0
    inputs = [args.elements, *(args.satellite or [])]
    out = NewFile(args.out, args.overwrite, inputs) if args.out not in (None, "-") else None
    plot = NewPlot(args.plot, args.overwrite, [*inputs, args.out]) if args.plot else None
    times = _times(args, orbit)
    curve = orbit.look(times)._asdict() | {
        "doppler_hz": orbit.doppler_hz(times, freq_hz),
        "doppler_rate_hz_s": orbit.doppler_rate_hz_s(times, freq_hz),
    }
    span = f"{format_utc(times[0], 0)} to {format_utc(times[-1], 0)}"
    if out:
        text = io.StringIO()
        write_doppler_file(text, times, curve["doppler_hz"])
        out.write(text.getvalue().encode())
        _log.info("wrote %s: %s, %s", args.out, orbit.elements, span)
    if plot:
        from ...orbits.plot import curve_figure

        plot.save(curve_figure(orbit, freq_hz, times, curve))
        _log.info("wrote %s: %s, %s", args.plot, orbit.elements, span)
    if args.out == "-":
        write_doppler_file(sys.stdout, times, curve["doppler_hz"])
    elif args.json:
        for i, time_s in enumerate(times):
            row = {key: round(float(curve[key][i]), _CURVE[key][1]) for key in _CURVE}
            print(json.dumps((target.keys() if named else {}) | {"utc": format_utc(time_s), **row}))
    elif not (out or plot):
        if named:
            print(f"# {target.name}")
        digits = 3 if (times % 1).any() else 0
        print(f"{'UTC':{len(format_utc(0, digits))}}", *(f"{c[0]:>13}" for c in _CURVE.values()))
        for i, time_s in enumerate(times):
            cells = (f"{curve[key][i]:13.{_CURVE[key][2]}f}" for key in _CURVE)
            print(format_utc(time_s, digits), *cells)


def _times(args: argparse.Namespace, orbit: Orbit) -> Array:
    start, duration_s, step_s = args.start_time, args.duration, args.step or 1.0
    if duration_s is None:
        one = orbit_options.next_pass(orbit, start, args.min_elevation)
        start = math.floor(one.rise_unix_s)
        duration_s = math.ceil((one.set_unix_s - start) / step_s) * step_s
    rows = math.floor(duration_s / step_s + 1e-9) + 1
    if rows > MAX_TABLE_ROWS:
        raise InputError(f"--duration and --step give {rows} rows; the limit is {MAX_TABLE_ROWS}")
    if rows < 2 and (args.out or args.plot):
        raise InputError("a Doppler file or a plot needs a --duration of one --step or more")
    return np.asarray(start + step_s * np.arange(rows))
