# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts rx: frames from a recording, a pipe or a radio."""

import argparse

from ...errors import InputError
from ...station.reception.diagnosis import Diagnosis
from ...station.reception.flowgraph import Reception
from ..common import options, output_options, radio_options, receiving
from ..common.setting_options import add_settings
from . import settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    receiving.add_input_options(parser)
    options.add_frame_options(parser, receive=True)

    search = parser.add_argument_group("search")
    search.add_argument(
        "--channel",
        action="append",
        type=settings.channel_option,
        metavar="HZ[:SF[:BW]]",
        help="one of several channels, like 868.3M:9, or with a sign, like +200k, from the centre",
    )
    add_settings(search, "Search")
    add_settings(parser.add_argument_group("overlapping frames"), "Cancellation")
    add_settings(parser.add_argument_group("delivery"), "Delivery")
    radio_options.add_arguments(parser)
    settings.add_doppler_options(parser)
    output_options.add_arguments(parser)

    drawn = "draw the band, the Doppler and the estimator's own estimate"
    receiving.add_watching_options(parser, drawn).add_argument(
        "--truth", metavar="FILE", help="draw the true Doppler, from `channel --truth`, in --plot"
    )


def run(args: argparse.Namespace) -> int:
    channels = settings.wanted_channels(args)
    doppler = settings.doppler_settings(args, channels)
    receiving.apply_watching_options(args)
    if args.truth and not args.plot:
        raise InputError("--truth is only drawn, so it needs --plot")

    with (
        receiving.open_input(args, channels) as source,
        Reception(source, channels, doppler, args.count, estimates=bool(args.plot)) as reception,
    ):
        diagnosis = Diagnosis(reception)
        receiving.receive(args, reception, "rx")
        return receiving.conclude(args, reception, diagnosis)
