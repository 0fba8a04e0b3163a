# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts simulate`: flowgraphs along a pass, and the frames that each estimator receives."""

import argparse
import json
import logging
import math
import sys
from collections.abc import Callable
from typing import Any

from .. import core
from ..errors import InputError
from ..station.reception.runner import Runner
from ..studies.counts import spreading_gain_db
from ..studies.grid import PAPER_ESN0_DB
from ..studies.loopback import Loopback, sample_rate_for
from ..units import format_number
from .common import options, values
from .common.columns import print_columns
from .common.orbit_options import altitude_m
from .common.progress import progress_bar

# As shares of the time to the horizon. The rate changes fastest near the zenith.
_POSITIONS = (-0.98, -0.5, -0.2, 0, 0.2, 0.5, 0.98)
# Ten times the default run, which takes a few seconds. A longer one says so before it starts.
_LONG_RUN_SAMPLES = 1e9

_log = logging.getLogger(__name__)


def _positions(text: str) -> list[float]:
    return [values.number(-1e5, 1e5, "s")(word) for word in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no options it sends 32 bytes at SF10 and 868 MHz, and compares every estimator."
    )
    add = parser.add_argument_group("pass and traffic").add_argument
    add(
        "--position",
        type=_positions,
        metavar="S,S,...",
        help="seconds from the closest approach (default: seven, from rise to set)",
    )
    add(
        "--altitude",
        type=altitude_m,
        default=550e3,
        metavar="KM",
        help="of the circular orbit (default 550)",
    )
    add(
        "--max-elevation",
        type=values.number(1, 90),
        default=90.0,
        metavar="DEG",
        help="the pass's highest elevation (default 90)",
    )
    add(
        "--frames",
        type=values.integer(1, 5000),
        default=20,
        metavar="N",
        help="frames for each estimator and position (default 20)",
    )
    add("--payload-bytes", type=values.integer(1, 255), metavar="N", help="default 32")
    decibels: dict[str, Any] = {"type": values.number(-100, 100, "dB"), "metavar": "DB"}
    add("--snr", **decibels, help="in the LoRa bandwidth")
    add("--esn0", **decibels, help=f"in place of --snr (default {PAPER_ESN0_DB:g}, the paper's)")
    add("--path-loss", action="store_true", help="the SNR is that of the closest approach")
    add(
        "--clock-ppm",
        type=values.number(-200, 200, "ppm"),
        default=0.0,
        metavar="PPM",
        help="error of the transmitter's crystal",
    )
    add("--rate", type=values.sample_rate, metavar="HZ", help="default: 2 or more samples a chip")
    add("--seed", type=values.integer(0, 2**32 - 1), default=0, metavar="N", help="default 0")
    add("--json", action="store_true", help="one JSON object for each estimator and position")
    options.add_frame_options(parser, compare=True)


def _plan(args: argparse.Namespace) -> list[list[Loopback]]:
    """For each estimator, a loopback at each position."""
    settings = options.link_settings(args, sf=10, freq_hz=868e6)
    freq_hz, bw_hz = settings["freq_hz"], settings["bw_hz"]
    if args.snr is not None and args.esn0 is not None:
        raise InputError("give --snr or --esn0, not both")
    esn0_db = PAPER_ESN0_DB if args.esn0 is None else args.esn0
    snr_db = esn0_db - spreading_gain_db(settings["sf"]) if args.snr is None else args.snr
    payload_bytes = settings["implicit_bytes"] or args.payload_bytes or 32
    if args.payload_bytes not in (None, payload_bytes):
        raise InputError(f"--payload-bytes must be {payload_bytes}, as the implicit header says")

    orbit = core.Trajectory.circular(args.altitude, args.max_elevation)
    positions = args.position or [float(round(share * orbit.horizon_s)) for share in _POSITIONS]
    if max(map(abs, positions)) > (horizon_s := math.ceil(orbit.horizon_s)):
        raise InputError(f"--position must be {-horizon_s} to {horizon_s} s, between the horizons")
    shift_hz = orbit.doppler_hz(-orbit.horizon_s, freq_hz) + abs(args.clock_ppm) * 1e-6 * freq_hz
    sample_rate = args.rate or sample_rate_for(bw_hz, shift_hz)
    options.require_in_band(bw_hz, 0, sample_rate)
    return [
        [
            Loopback(
                core.FrameFormat(**options.frame_keywords(settings | {"estimator": estimator})),
                payload_bytes,
                args.frames,
                estimator,
                orbit,
                position_s,
                freq_hz,
                snr_db,
                sample_rate,
                args.path_loss,
                args.clock_ppm,
            )
            for position_s in positions
        ]
        for estimator in args.estimators
    ]


def _check_length(links: list[Loopback]) -> None:
    longest_s = max(core.time_on_air_s(link.frame, link.payload_bytes) for link in links)
    if longest_s > (pass_s := 2 * links[0].trajectory.horizon_s):
        raise InputError(
            f"one frame would last {longest_s:.0f} s, and the limit is the pass's {pass_s:.0f} s; "
            "lower --preamble, --sf or --payload-bytes, or raise --bw"
        )
    if (samples := sum(link.samples for link in links)) > _LONG_RUN_SAMPLES:
        _log.info(
            "simulating %.0f s of signal, or %.3g billion samples; "
            "fewer --frames, one --position or one --estimator would end sooner",
            samples / links[0].sample_rate,
            samples / 1e9,
        )


def _describe(link: Loopback, received: int) -> dict[str, Any]:
    orbit, at_s = link.trajectory, link.position_s
    loss_db = 20 * math.log10(orbit.range_m(at_s) / orbit.closest_range_m) * link.path_loss
    return {
        "estimator": str(link.estimator),
        "position_s": at_s,
        "elevation_deg": round(orbit.elevation_deg(at_s), 2),
        "doppler_hz": round(orbit.doppler_hz(at_s, link.freq_hz), 1) + 0.0,
        "doppler_rate_hz_s": round(orbit.doppler_rate_hz_s(at_s, link.freq_hz), 1),
        "snr_db": round(link.snr_db - loss_db, 2),
        "time_on_air_s": round(core.time_on_air_s(link.frame, link.payload_bytes), 6),
        "standard_frame": (link.frame.downchirps, link.frame.midamble_interval) == (2, 0),
        "sent": link.frames,
        "received": received,
    }


def _print_table(args: argparse.Namespace, link: Loopback, rows: list[list[Any]]) -> None:
    frame = link.frame
    print(
        f"SF{frame.sf}, {format_number(frame.bw_hz, 'Hz')}, {frame.cr}, "
        f"LDRO {'on' if frame.uses_ldro else 'off'}, {link.payload_bytes} bytes at "
        f"{format_number(link.freq_hz, 'Hz')}; orbit {args.altitude / 1e3:g} km high\n"
    )
    headings = [
        ("Time from closest (s)", "position_s", 1, "g"),
        ("Elevation (deg)", "elevation_deg", 1, "z.0f"),
        ("Doppler shift (kHz)", "doppler_hz", 1e3, "z.1f"),
        ("Doppler rate (Hz/s)", "doppler_rate_hz_s", 1, "z.0f"),
        ("SNR (dB)", "snr_db", 1, "z.1f"),
    ]
    table = [
        [label, *(format(cell[key] / unit, form) for cell in rows[0]), ""]
        for label, key, unit, form in headings
    ]
    blank = [""] * len(rows[0])
    table += [["", *blank, ""], [f"Received, of {link.frames} sent", *blank, "all"]]
    for row in rows:
        counts = [cell["received"] for cell in row]
        name = f"  {row[0]['estimator']}{'' if row[0]['standard_frame'] else ' *'}"
        table.append([name, *map(str, counts), f"{sum(counts) / len(row) / link.frames:.0%}"])
    print_columns(table, "<" + ">" * (len(blank) + 1))
    if not all(row[0]["standard_frame"] for row in rows):
        print("\n* Frames with extra downchirps or midambles, which stock radios cannot send.")


def _run_one(
    link: Loopback, seed: list[int], done: int, show: Callable[[float], None]
) -> tuple[int, int]:
    """The frames that arrive, and the exit status if a signal came."""
    runner = Runner()
    tally = link.connect(runner.graph, seed, runner.stop)
    runner.run(lambda: show(done + min(tally.samples_heard() / link.samples, 1)))
    return tally.received(), runner.exit_status()


def run(args: argparse.Namespace) -> int:
    plan = _plan(args)
    _check_length([link for links in plan for link in links])
    rows: list[list[dict[str, Any]]] = []
    # A bar and lines of JSON would write over each other.
    with progress_bar(
        "flowgraphs", len(plan) * len(plan[0]), shown=not (args.json and sys.stderr.isatty())
    ) as show:
        for links in plan:
            rows.append([])
            for column, link in enumerate(links):
                received, status = _run_one(link, [args.seed, column], sum(map(len, rows)), show)
                if status:
                    return status
                rows[-1].append(_describe(link, received))
                if args.json:
                    print(json.dumps(rows[-1][-1]), flush=True)
                show(sum(map(len, rows)))
    if not args.json:
        _print_table(args, plan[0][0], rows)
    return 0
