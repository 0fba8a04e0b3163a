# SPDX-License-Identifier: GPL-3.0-or-later
"""From the options of rx to the settings of a Reception."""

import argparse
from functools import partial
from typing import Any

from ...errors import InputError
from ...outputs.addresses import parse_address
from ...station.reception.channels import Channel, first_of_each, satellite_channels
from ...station.reception.doppler import DopplerSettings
from ..common import orbit_options, values
from ..common.setting_options import given_receiver_settings

MAX_CHANNELS = 32


@values.checked
def channel_option(text: str) -> dict[str, Any]:
    """HZ[:SF[:BW]], where a signed HZ counts from the centre."""
    place, *rest = text.split(":")
    if len(rest) > 2:
        raise ValueError(f"must be like 868.1M, 868.1M:9, 868.1M:9:250k or +200k, not {text!r}")
    relative = place.startswith(("+", "-")) or place == "0"
    found: dict[str, Any] = (
        {"offset_hz": values.offset(place)} if relative else {"freq_hz": values.frequency(place)}
    )
    parsers = {"sf": values.spreading_factors, "bw_hz": values.bandwidths}
    return found | {
        key: parsers[key](word) for key, word in zip(parsers, rest, strict=False) if word
    }


def wanted_channels(args: argparse.Namespace) -> list[Channel]:
    """The channels that the options name, a satellite's first transmitter before its others."""
    given = given_receiver_settings(args)
    names, extras = args.satellite or [], args.channel or []
    if len(names) + len(extras) > 1 or extras:
        for key, option in (("freq_hz", "--freq"), ("offset_hz", "--offset")):
            if key in given:
                raise InputError(f"{option} places one channel; with several, give --center")
    if len(names) + len(extras) > MAX_CHANNELS:
        raise InputError(f"rx takes up to {MAX_CHANNELS} satellites and channels")

    channels = [Channel.of(**given | extra) for extra in extras]
    for name in names:
        from ...satellites import find_satellite

        channels += satellite_channels(find_satellite(name), given)
    return channels or [Channel.of(**given)]


def add_doppler_options(parser: argparse.ArgumentParser) -> None:
    orbit_options.add_orbit_options(parser, start=False)
    add = parser.add_argument_group(
        "Doppler correction",
        "The receiver needs no orbit unless Doppler passes its search range. With --elements, "
        "--doppler-file or --gpredict, predicted Doppler is removed first.",
    ).add_argument
    add(
        "--gpredict",
        nargs="?",
        const="4532",
        metavar="[HOST:]PORT",
        help="follow Gpredict's radio control (default port: 4532)",
    )
    add(
        "--no-correction",
        action="store_true",
        help="use the prediction only for --plot, as when Doppler was removed before recording",
    )


def doppler_settings(args: argparse.Namespace, channels: list[Channel]) -> DopplerSettings:
    way = orbit_options.chosen_way(args)
    if args.gpredict is not None and (way or args.no_correction):
        raise InputError("--gpredict goes with none of --elements, --doppler-file, --no-correction")
    if args.no_correction and not way:
        raise InputError("--no-correction needs --elements or --doppler-file")
    several = len(first_of_each(channels)) > 1
    if several and (args.gpredict is not None or way == "doppler_file"):
        option = "--doppler-file" if way else "--gpredict"
        raise InputError(f"{option} follows one channel; for several, give --elements")
    if args.norad and len(args.satellite or []) > 1:
        raise InputError("--norad picks one orbit; several satellites are found by their numbers")
    return DopplerSettings(
        predict=partial(orbit_options.prediction, args) if way else None,
        by_orbit=way == "elements",
        correct=not args.no_correction,
        gpredict=None if args.gpredict is None else parse_address(args.gpredict, "--gpredict"),
    )
