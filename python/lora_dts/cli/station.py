# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts station: runs a station, writes its file, or exports what it has heard."""

import argparse
import logging
import math
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..files import NewFile, check_new, writing
from ..orbits import Station as Location
from ..outputs.addresses import parse_address
from ..radios.settings import RadioSettings
from ..satellites import find_satellite
from ..station.feeds.feed import Feed
from ..station.reception.runner import catch_signals
from ..station.settings import StationSettings
from ..station.station_file import TEMPLATE, read_station_file
from ..station.storage.export import FORMATS, export
from ..station.storage.queries import Queries
from ..station.unattended import Station
from ..station.view import StationView
from .common import values

log = logging.getLogger(__name__)

_DEMO_PLACE = Location(52.83, 6.38, 10)
_EXPORT_OPTIONS = ("out", "satellite", "since", "until", "site")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s (FILE [--export FORMAT] | --init [FILE] | --demo) [options]"
    parser.add_argument("file", nargs="?", metavar="FILE", help="the station's file")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--init", action="store_true", help="write a commented file (default: station.yaml)")
    add("--demo", action="store_true", help="run on a simulated sky, with no radio or network")
    add(
        "--export",
        type=values.choice(*FORMATS),
        metavar="|".join(FORMATS),
        help="write the stored frames, or for strf their Doppler",
    )

    add = parser.add_argument_group("running").add_argument
    add(
        "--web",
        type=values.checked(parse_address),
        metavar="[HOST:]PORT",
        help="serve the page here, whatever the file says (default 127.0.0.1:8073)",
    )
    add(
        "--data", metavar="FOLDER", help="in place of the file's; the demo's is otherwise temporary"
    )
    add("--duration", dest="duration_s", **values.SECONDS, help="stop after this long")
    add(
        "--resume-downloads",
        action="store_true",
        help="ask again a server of elements that had refused, once you have checked its address",
    )

    add = parser.add_argument_group("exporting").add_argument
    add("--out", metavar="FILE", help="(default: standard output)")
    add("--overwrite", action="store_true", help="let --out and --init replace a file")
    add("--satellite", metavar="NAME|NORAD", help="only its frames")
    add("--since", type=values.utc, metavar="ISO8601", help="only frames from then on")
    add("--until", type=values.utc, metavar="ISO8601", help="only frames before then")
    add("--site", type=values.integer(0, 9999), metavar="N", help="your number in strf's sites.txt")


def run(args: argparse.Namespace) -> int:
    for option in _EXPORT_OPTIONS:
        if vars(args)[option] is not None and not args.export:
            raise InputError(f"--{option} needs --export")
    if args.init:
        name = args.file or "station.yaml"
        NewFile(name, args.overwrite).write(TEMPLATE.read_bytes())
        log.info("wrote %s. Put your location in it, then run: lora-dts station %s", name, name)
    elif args.export and (args.file or args.data):
        _export(args, Path(args.data) if args.data else read_station_file(args.file).data)
    elif args.demo == bool(args.file):
        raise InputError("give the station's file, or --demo; --init writes a file to start from")
    elif args.demo:
        with tempfile.TemporaryDirectory(prefix="lora-dts-demo-") as folder:
            _serve(args, *_demo(Path(folder)))
    else:
        _serve(args, read_station_file(args.file))
    return 0


def _demo(folder: Path) -> tuple[StationSettings, Feed]:
    from ..station.feeds.made_up import demo_sky
    from ..station.feeds.simulated import SimulatedFeed

    elements = folder / "made-up-elements.json"
    beacons = demo_sky(_DEMO_PLACE, time.time(), elements)
    settings = StationSettings(
        name="Demo",
        location=_DEMO_PLACE,
        radio=RadioSettings("a simulated sky"),
        satellites=tuple(beacon.satellite.name for beacon in beacons),
        elements=(str(elements),),
        data=folder,
    )
    return settings, SimulatedFeed(beacons, time.time())


def _serve(args: argparse.Namespace, settings: StationSettings, feed: Feed | None = None) -> None:
    settings = replace(
        settings, web=args.web or settings.web, data=Path(args.data or settings.data)
    )
    with Station(settings, feed) as station, ExitStack() as cleanup:
        if args.resume_downloads:
            station.sources.resume_downloads()
        if settings.web:
            from .. import web

            page = cleanup.enter_context(web.serve(StationView(station), *settings.web))
            log.info("the page is at %s", page.url)
        for number, handler in catch_signals(lambda *_: station.stop()).items():
            cleanup.callback(signal.signal, number, handler)
        station.run(args.duration_s)


def _export(args: argparse.Namespace, data: Path) -> None:
    queries = Queries(data)
    if not queries.path.exists():
        raise InputError(f"there is no {queries.path}: the station has not run yet")
    name = args.satellite
    stored = [total["satellite"] for total in queries.totals()]
    if args.export == "strf" and not name and len(stored) > 1:
        raise InputError("rffit fits the orbit of one satellite; give --satellite")
    if name and name not in stored:
        name = find_satellite(name).name
    since_s = -math.inf if args.since is None else args.since
    frames = partial(
        queries.every_frame, name, since_s, math.inf if args.until is None else args.until
    )
    with ExitStack() as cleanup:
        out = sys.stdout
        if args.out not in (None, "-"):
            check_new(Path(args.out), args.overwrite, filter(None, [queries.path, args.file]))
            cleanup.enter_context(writing(args.out))
            out = cleanup.enter_context(open(args.out, "w", encoding="utf-8", newline=""))
        count = export(args.export, frames, out, args.site or 0)
    log.info("%d frame(s)", count)
