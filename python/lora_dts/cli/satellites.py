# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts satellites`: what --satellite knows, and a check of a user's own file."""

import argparse
import json

from ..errors import InputError
from ..satellites import Downlink, Satellite, find_satellite, shipped_satellites
from ..satellites.files import as_file
from ..satellites.satellite import name_key
from .common.columns import print_columns

_HEADING = ["Name", "NORAD", "MHz", "kHz", "SF", "CR", "LDRO", "Sync", "Preamble", "Other"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "wanted",
        nargs="*",
        metavar="NAME|NORAD|FILE",
        help="show only these, with their sources; a part of a name shows all that have it",
    )
    parser.add_argument(
        "--json", action="store_true", help="one object per line; each is a valid satellite file"
    )


def run(args: argparse.Namespace) -> int:
    found = [satellite for wanted in args.wanted for satellite in _matching(wanted)]
    satellites = list(dict.fromkeys(found or shipped_satellites()))
    if args.json:
        for satellite in satellites:
            print(json.dumps(as_file(satellite)))
        return 0
    rows = [_row(sat, downlink) for sat in satellites for downlink in sat.transmitters]
    print_columns([_HEADING, *rows], "<>>>><<<><")
    remarks = [(s.name, text) for s in satellites for text in (s.source, s.note) if text]
    if args.wanted and remarks:
        print()
        print_columns([("Name", "Source and notes"), *remarks], "<<")
    return 0


def _matching(wanted: str) -> list[Satellite]:
    key = name_key(wanted)
    family = [s for s in shipped_satellites() if key and key in name_key(s.name)]
    try:
        return [find_satellite(wanted), *family]
    except InputError:
        if not family:
            raise
        return family


def _row(satellite: Satellite, downlink: Downlink) -> list[str]:
    unusual = {
        "no CRC": not downlink.crc,
        "inverted IQ": downlink.invert_iq,
        f"implicit, {downlink.implicit_bytes} bytes": downlink.implicit_bytes,
        "SX127x SF6": downlink.sx127x_sf6,
        f"{downlink.downchirps} downchirps": downlink.downchirps,
        f"midamble interval {downlink.midamble_interval}": downlink.midamble_interval,
        "telemetry": satellite.telemetry,
    }
    return [
        satellite.name,
        f"{satellite.norad}{'' if satellite.norad_certain else '?'}" if satellite.norad else "-",
        f"{downlink.freq_hz / 1e6:.4f}",
        f"{downlink.bw_hz / 1e3:g}",
        str(downlink.sf),
        downlink.cr,
        downlink.ldro,
        f"0x{downlink.sync_word:02X}",
        str(downlink.preamble),
        "; ".join(text for text, applies in unusual.items() if applies),
    ]
