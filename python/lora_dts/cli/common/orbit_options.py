# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say how the satellite moves, shared by rx, tx, channel, pass and plan.

The orbits package brings NumPy and Skyfield, so it is imported only once an option needs it.
"""

from __future__ import annotations

import argparse
import logging
from typing import TYPE_CHECKING, Any, NamedTuple

from ... import core
from ...errors import InputError
from ...units import format_utc, parse_number
from ..parser import Once
from . import values

if TYPE_CHECKING:
    from ...orbits import Catalogue, Orbit, Pass, Prediction, Station
    from ...satellites import Satellite

# Each way to describe the motion, with its options as they are named in the parsed arguments.
_WAYS = {
    "elements": ("elements", "station", "norad"),
    "doppler_file": ("doppler_file",),
    "range_file": ("range_file",),
    "circular": ("altitude", "max_elevation"),
    "fixed": ("shift", "shift_rate"),
}
_NEXT_PASS_DAYS = 3
# Leaves room for a rise time that was rounded.
_HORIZON_DEG = -0.1

_log = logging.getLogger(__name__)


class Motion(NamedTuple):
    """What the Doppler Channel needs."""

    trajectory: Any  # core.Trajectory
    start_s: float  # the trajectory's time at the first sample
    start_unix_s: float | None
    has_range: bool  # whether path loss means anything
    description: str


def add_element_options(group: Any, several: bool = False) -> None:
    """Add --elements, --station and --norad to a parser or a group."""
    add = group.add_argument
    add("--elements", metavar="FILE", help="orbital elements: TLE, or OMM as JSON, XML or CSV")
    add(
        "--station",
        type=station,
        metavar="LAT,LON,ALT_M",
        help="the ground station, in degrees north and east and metres, or a locator like JO32eu",
    )
    add(
        "--norad",
        action="append" if several else Once,
        type=values.integer(1, 999_999_999),
        metavar="N",
        help="the object to take from a file of many (default: that of --satellite)",
    )


def _add_circular_options(group: Any) -> None:
    """Add --altitude and --max-elevation to a parser or a group."""
    group.add_argument(
        "--altitude",
        type=altitude_m,
        metavar="HEIGHT",
        help="of a circular orbit, like 550km (the default) or 550e3 in metres",
    )
    group.add_argument(
        "--max-elevation",
        type=values.number(0, 90, "degrees"),
        metavar="DEG",
        help="the highest point of the circular orbit's pass (default 90)",
    )


def add_orbit_options(
    parser: argparse.ArgumentParser,
    *,
    simulated: bool = False,
    start: bool = True,
    position: bool = True,
) -> None:
    """Add the options for `prediction`, and with `simulated` also those for `motion`.

    With `start=False` the command defines its own option with the destination `start_time`.
    """
    group = parser.add_argument_group("orbit")
    add = group.add_argument
    add_element_options(group)
    add("--doppler-file", metavar="FILE", help="lines of Unix seconds and Hz, as in gr-satellites")
    if start:
        add(
            "--start",
            dest="start_time",
            type=values.utc,
            metavar="ISO8601",
            help="UTC of the first sample, like 2026-03-01T18:30:00Z",
        )
    if not simulated:
        return
    add("--range-file", metavar="FILE", help="lines of seconds and metres")
    _add_circular_options(group)
    if position:
        add(
            "--position",
            type=values.number(-1e6, 1e6, "s"),
            metavar="S",
            help="start this many seconds after the highest point of the pass (default 0); "
            "in a file, after its first row",
        )
    add("--shift", type=values.number(-1e7, 1e7, "Hz"), metavar="HZ", help="a fixed Doppler shift")
    add(
        "--shift-rate",
        type=values.number(-1e6, 1e6, "Hz/s"),
        metavar="HZ/S",
        help="its change per second",
    )


@values.checked
def altitude_m(text: str) -> float:
    """No orbit is under 100 km, so a number below 100000 means kilometres."""
    word = text.strip().lower()
    value = parse_number(word.removesuffix("m"))
    metres = value * 1e3 if value < 100e3 and not word.endswith(("k", "m")) else value
    if not 100e3 <= metres <= 40e6:
        raise ValueError(f"must be 100 to 40000 km, not {text}")
    return metres


def chosen_way(args: argparse.Namespace) -> str | None:
    """Which way the options describe the motion, if any. Two ways at once are refused."""
    given = {
        way: "--" + key.replace("_", "-")
        for way, keys in _WAYS.items()
        for key in reversed(keys)
        if vars(args).get(key) is not None
    }
    if len(given) > 1:
        raise InputError(" and ".join(given.values()) + " each describe the motion; give one")
    return next(iter(given), "circular" if vars(args).get("position") is not None else None)


def catalogue(args: argparse.Namespace) -> Catalogue:
    """The file of --elements, which needs a --station too."""
    from ...orbits import Catalogue

    if args.elements is None:
        raise InputError("an orbit needs --elements FILE, a TLE or OMM; none is ever downloaded")
    if args.station is None:
        raise InputError("--elements needs --station LAT,LON,ALT_M")
    return Catalogue(args.elements)


def orbit(
    args: argparse.Namespace, satellite: Satellite | None = None, near_unix_s: float | None = None
) -> Orbit:
    """The orbit of --elements over --station. --norad or `satellite` picks the object."""
    from ...orbits import Orbit

    near_unix_s = vars(args).get("start_time") if near_unix_s is None else near_unix_s
    if args.norad or not satellite:
        return Orbit(catalogue(args).elements(args.norad, None, near_unix_s), args.station)
    return Orbit(catalogue(args).elements_of(satellite, near_unix_s, or_only=True), args.station)


def prediction(
    args: argparse.Namespace, satellite: Satellite | None = None, near_unix_s: float | None = None
) -> Prediction | None:
    """The Doppler that the options predict against Unix time, or None if they name no file."""
    way = chosen_way(args)
    if way == "elements":
        return orbit(args, satellite, near_unix_s)
    if way in ("doppler_file", "range_file"):
        from ...orbits import DopplerFile, RangeFile

        return DopplerFile(args.doppler_file) if args.doppler_file else RangeFile(args.range_file)
    return None


def next_pass(orbit: Orbit, after_unix_s: float | None, min_elevation_deg: float = 0) -> Pass:
    """The pass under way at that time, or else the next. With no time, the elements' epoch."""
    start = orbit.elements.epoch_unix_s if after_unix_s is None else after_unix_s
    for day in range(_NEXT_PASS_DAYS):
        if found := orbit.passes(start + day * 86400, 86400, min_elevation_deg):
            return found[0]
    raise InputError(
        f"{orbit.elements} stays under {min_elevation_deg:g} degrees at this station for "
        f"{_NEXT_PASS_DAYS} days from {format_utc(start, 0)}"
    )


def circular(args: argparse.Namespace) -> tuple[Any, str]:
    """The trajectory of --altitude and --max-elevation, and its description."""
    altitude = args.altitude or 550e3
    elevation = 90.0 if args.max_elevation is None else args.max_elevation
    text = f"a {altitude / 1e3:g} km circular orbit that peaks at {elevation:g} degrees"
    return core.Trajectory.circular(altitude, elevation), text


def motion(
    args: argparse.Namespace,
    freq_hz: float,
    duration_s: float | None = None,
    satellite: Satellite | None = None,
    start_unix_s: float | None = None,
) -> Motion:
    """The motion that the options describe; with none, the zenith of a 550 km overhead pass.

    `start_unix_s` is the input's own start time, which --start overrides. An input of unknown
    length, `duration_s=None`, gets six hours of an orbit.
    """
    from ...orbits import DopplerFile, Orbit, RangeFile

    start = start_unix_s if vars(args).get("start_time") is None else args.start_time
    position_s = args.position or 0.0
    if chosen_way(args) == "fixed":
        shift, rate = args.shift or 0.0, args.shift_rate or 0.0
        text = f"a shift of {shift:g} Hz that changes by {rate:g} Hz/s"
        return Motion(core.Trajectory.fixed(shift, rate, freq_hz), position_s, start, False, text)
    predicted = prediction(args, satellite, start)
    if predicted is None:
        trajectory, text = circular(args)
        if trajectory.elevation_deg(position_s) < _HORIZON_DEG:
            _log.warning("the satellite is below the horizon at --position %g", position_s)
        return Motion(trajectory, position_s, start, True, f"{text}, from {position_s:+g} s")

    if isinstance(predicted, Orbit):
        if start is None or args.position is not None:
            start = round(next_pass(predicted, start).peak_unix_s, 3) + position_s
        elevation = float(predicted.look(start).elevation_deg)
        text = f"{predicted.elements} from {format_utc(start, 0)}, at {elevation:.1f} degrees"
        if elevation < _HORIZON_DEG:
            _log.warning("the satellite is below the horizon: %s", text)
        time_s = start
    else:
        assert isinstance(predicted, DopplerFile | RangeFile)
        first_s = float(predicted.times_s[0])
        is_unix = first_s > 1e8
        time_s = first_s + position_s
        if is_unix and start is not None and args.position is None:
            time_s = start
        start = time_s if is_unix else start
        text = f"{predicted.path} from {time_s - first_s:g} s after its first row"
    predicted.check_covers(time_s, duration_s or 0)
    trajectory = predicted.trajectory(time_s, duration_s or 6 * 3600, freq_hz)
    return Motion(trajectory, 0.0, start, predicted.has_range, text)


@values.checked
def station(text: str) -> Station:
    from ...orbits import Station

    return Station.parse(text)
