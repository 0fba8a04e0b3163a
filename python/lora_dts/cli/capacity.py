# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts capacity`: frames delivered against load, for a satellite's crowd of devices."""

import argparse
import json
import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..crowd.capacity import RECEIVERS, Capacity, Point
from ..crowd.plot import capacity_figure
from ..crowd.results import MAX_POINTS, counts_to_resume, rows_of
from ..crowd.traffic import MAX_LOAD, RANGES, Traffic
from ..errors import InputError
from ..files import NewPlot
from ..settings import AUTO_SFS
from ..studies.planning import LinkBudget
from ..studies.result_files import Row
from ..units import format_number
from .common import sweep_runner, values
from .common.budget_options import add_budget_options, given_budget
from .common.columns import print_columns
from .common.orbit_options import altitude_m

_LOADS = "0.01,0.03,0.1,0.3,1,2,4,8,16,24,32,40,48,64"
_MIN_LOAD = 0.001
_MAX_FRAMES = 1_000_000  # in one run, whose truth is held in memory


def _loads(text: str) -> list[float]:
    loads = sorted({values.number(_MIN_LOAD, MAX_LOAD)(word) for word in text.split(",")})
    if len(loads) > MAX_POINTS:
        raise argparse.ArgumentTypeError(f"takes up to {MAX_POINTS} loads, not {len(loads)}")
    return loads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Load is the mean number of frames on the air. The defaults take about a minute."
    )
    add = parser.add_argument_group("traffic").add_argument

    def number(option: str, field: str, metavar: str, text: str) -> None:
        kind = values.number(*RANGES[field])
        add(
            option,
            dest=field,
            type=kind,
            metavar=metavar,
            help=f"{text} (default {getattr(Traffic, field):g})",
        )

    add(
        "--load",
        dest="loads",
        type=_loads,
        default=_LOADS,
        metavar="L,L,...",
        help=f"(default {_LOADS})",
    )
    add(
        "--sf",
        type=values.spreading_factors,
        metavar="N",
        help="5 to 12 (default 7), or a list like 9,10 that shares the load",
    )
    add("--bw", dest="bw_hz", type=values.bandwidth, metavar="HZ", help="bandwidth (default 125k)")
    add("--cr", type=values.coding_rate, metavar="4/5", help="coding rate (default 4/5)")
    add("--payload-bytes", type=values.integer(1, 255), metavar="N", help="(default 20)")
    add("--freq", dest="freq_hz", type=values.frequency, metavar="HZ", help="(default 868M)")
    add(
        "--altitude",
        dest="altitude_m",
        type=altitude_m,
        metavar="KM",
        help="of the orbit (default 550)",
    )
    number("--min-elevation", "min_elevation_deg", "DEG", "at the footprint's edge")
    number("--snr", "snr_db", "DB", "of a device straight below")
    number("--snr-spread", "snr_spread_db", "DB", "the deviation between devices")
    number("--crystal-ppm", "crystal_ppm", "PPM", "the largest error of a device's crystal")
    add(
        "--chip-like",
        action="store_true",
        help="arbitrary padding and a wandering phase, as real radios have",
    )
    add_budget_options(parser, "Any of these gives the SNR, in place of --snr.")

    add = parser.add_argument_group("simulation").add_argument
    add(
        "--frame-lengths",
        type=values.integer(1, 100_000),
        default=30,
        metavar="N",
        help="of traffic in a run (default 30)",
    )
    add(
        "--runs",
        type=values.integer(1, 1000),
        default=2,
        metavar="N",
        help="at each load (default 2)",
    )
    add("--seed", type=values.integer(0, 2**32 - 1), default=0, metavar="N", help="(default 0)")

    add = parser.add_argument_group("results").add_argument
    add(
        "--interval",
        dest="interval_s",
        type=values.number(1e-3, 1e9, "s"),
        default=600.0,
        metavar="S",
        help="between one device's frames, for the count of devices (default 600)",
    )
    add(
        "--delivery",
        type=values.number(1, 100, "%"),
        default=90.0,
        metavar="PERCENT",
        help="of frames that must arrive (default 90)",
    )
    add("--json", action="store_true", help="print one JSON object")
    add("--out", metavar="FILE", help="keep results as .csv or .jsonl; the same command resumes")
    add("--plot", metavar="FILE", help="draw the results as .png, .pdf or .svg")
    add("--overwrite", action="store_true", help="replace the plot, or another study's results")
    sweep_runner.add_worker_options(parser)


def run(args: argparse.Namespace) -> int:
    traffic = _traffic(args)
    points = [
        Point(replace(traffic, load=load), args.frame_lengths, args.runs, args.seed)
        for load in args.loads
    ]
    frames = points[-1].traffic.frames_per_s * points[-1].duration_s
    if frames > _MAX_FRAMES:
        raise InputError(
            f"a run would have {frames:.0f} frames, over the limit of {_MAX_FRAMES}; "
            "lower --frame-lengths and raise --runs"
        )
    points[0].prepare(0)  # Refuses what cannot be simulated, before any work is handed out.
    plot = NewPlot(args.plot, args.overwrite, [args.out]) if args.plot else None
    path = Path(args.out).expanduser() if args.out else None
    study = sweep_runner.resume_study(Capacity, counts_to_resume, points, path, args.overwrite)
    if status := sweep_runner.finish_study(study, partial(rows_of, study), path, args):
        return status

    rows, share = rows_of(study), args.delivery / 100
    carried = {key: _carried(study, key, share, args.interval_s) for key in RECEIVERS}
    try:
        if plot:
            plot.save(capacity_figure(rows, _title(traffic), share))
    finally:  # The results may have taken hours.
        if args.json:
            print(
                json.dumps(
                    {
                        "points": rows,
                        "delivery": share,
                        "interval_s": args.interval_s,
                        "capacity": carried,
                    }
                )
            )
        else:
            print(_title(traffic))
            _print_points(rows)
            _print_capacity(carried, args.delivery, args.interval_s)
    return 0


def _traffic(args: argparse.Namespace) -> Traffic:
    given = {
        key: value
        for key, value in vars(args).items()
        if key in Traffic.__dataclass_fields__ and value is not None
    }
    if given.get("sf") == "auto":
        given["sf"] = AUTO_SFS
    if budget := given_budget(args):
        if "snr_db" in given:
            raise InputError("give --snr or a link budget, not both")
        given["snr_db"] = LinkBudget(**budget)
    return Traffic(**given)


def _carried(study: Capacity, receiver: str, share: float, interval_s: float) -> dict[str, Any]:
    load, bound = study.load_at(receiver, share)
    devices = math.floor(load / study.points[0].traffic.load_of(1, interval_s))
    return {"load": round(load, 4), "devices": devices, "bound": bound}


def _title(traffic: Traffic) -> str:
    factors = ", ".join(map(str, traffic.sfs))
    return (
        f"SF{factors}, {format_number(traffic.bw_hz, 'Hz')}, {traffic.cr}, "
        f"{traffic.payload_bytes} bytes at {format_number(traffic.freq_hz, 'Hz')}; "
        f"{traffic.altitude_m / 1e3:g} km, above {traffic.min_elevation_deg:g} degrees; "
        f"SNR {traffic.snr_below_db:.3g} dB straight below{'; chip-like' * traffic.chip_like}"
    )


def _print_points(rows: list[Row]) -> None:
    print("\nFrames delivered, and bit/s of payload:")
    table = [
        ["load", "frames", *(cell for name in RECEIVERS.values() for cell in (name, "")), "wrong"]
    ]
    for row in rows:
        cells = [
            (f"{100 * row[f'{key}_delivery']:.1f} %", f"{row[f'{key}_bit_s']:.0f}")
            for key in RECEIVERS
        ]
        table.append([f"{row['load']:g}", str(row["sent"]), *sum(cells, ()), str(row["wrong"])])
    print_columns(table, ">" * len(table[0]))


def _print_capacity(carried: dict[str, dict[str, Any]], percent: float, interval_s: float) -> None:
    print(f"\nFor {percent:g} % delivered, with a frame from each device every {interval_s:g} s:")
    table = [["receiver", "load", "devices"]]
    for key, found in carried.items():
        word = {"<": "under ", ">": "over ", "=": ""}[found["bound"]]
        table.append([RECEIVERS[key], f"{word}{found['load']:.3g}", f"{word}{found['devices']:,}"])
    print_columns(table, "<>>")
