# SPDX-License-Identifier: GPL-3.0-or-later
"""lora-dts scan: every LoRa frame in a band, and who sent it."""

import argparse
import logging
import sys
from functools import partial
from typing import Any

from ...errors import InputError
from ...outputs.opening import OutputSettings
from ...scan.transmitters import Transmitters
from ...station.reception.diagnosis import Diagnosis
from ...station.reception.flowgraph import Frame, Reception
from ...station.reception.scanning import ScanChannel
from ..common import options, output_options, radio_options, receiving, values
from ..common.setting_options import add_setting, add_settings, given_receiver_settings
from . import table

log = logging.getLogger(__name__)

_POLARITIES = {"normal": False, "inverted": True, "both": "auto"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    receiving.add_input_options(parser)
    search = parser.add_argument_group("search", "A narrower search takes less time.")
    add = search.add_argument
    add(
        "--bw",
        dest="bw_hz",
        type=values.bandwidths,
        metavar="HZ,...|all",
        help="bandwidths (default 62.5k,125k,250k,500k); all adds those from 7.8k to 41.7k",
    )
    add(
        "--sf",
        type=lambda text: "all" if text.lower() == "all" else values.spreading_factors(text),
        metavar="N,...|all",
        help="spreading factors (default 7 to 12); all adds 5 and 6",
    )
    add(
        "--polarity",
        type=values.choice(*_POLARITIES),
        metavar="|".join(_POLARITIES),
        help="of IQ (default both)",
    )
    add_setting(search, "invert_iq", help="the same as --polarity inverted")
    add(
        "--freq",
        dest="freq_hz",
        type=values.frequency,
        metavar="HZ",
        help="the middle of the search; by default the centre of the samples",
    )
    add(
        "--max-offset",
        dest="max_offset_hz",
        type=values.number(0, 1e9, "Hz"),
        metavar="HZ",
        help="search only the carriers this near to --freq or --offset (default: the whole band)",
    )
    add_setting(search, "max_rate_hz_s")
    add(
        "--threads",
        type=values.integer(1, 256),
        metavar="N",
        help="(default: one for each core)",
    )

    frames = parser.add_argument_group("frames", "By default, any with a header.")
    add = frames.add_argument
    options.add_implicit_option(frames, receive=True)
    add("--cr", type=values.coding_rate, metavar="4/5", help="the coding rate, for --implicit")
    add_setting(frames, "crc", help="those of --implicit have no CRC")
    add(
        "--ldro",
        type=values.choice("on", "off", "auto"),
        metavar="on|off|auto",
        help="(default auto)",
    )
    add("--sync-word", type=values.sync_word_or_any, metavar="0x12|any", help="(default any)")
    for name in ("preamble", "sx127x_sf6", "downchirps", "midamble_interval"):
        add_setting(frames, name)
    add_settings(parser.add_argument_group("overlapping frames"), "Cancellation")
    add_settings(parser.add_argument_group("delivery"), "Delivery")
    radio_options.add_arguments(parser)
    output_options.add_arguments(parser)
    receiving.add_watching_options(parser, "draw the band with each frame marked").add_argument(
        "--satellite-files",
        metavar="FOLDER",
        help="write a file for `rx --satellite` or a station there, for each transmitter",
    )


def run(args: argparse.Namespace) -> int:
    channel = _channel(args)
    receiving.apply_watching_options(args)
    # With --freq alone, a radio is tuned there. A narrow search is tuned away from the DC spike.
    if args.device is not None and args.center_hz is None and args.max_offset_hz is None:
        args.center_hz = args.freq_hz and args.freq_hz - (args.offset_hz or 0)

    with (
        receiving.open_input(args, [channel]) as source,
        Reception(source, [channel], count=args.count) as scan,
    ):
        center_hz = channel.scan_keywords(source.sample_rate)["center_hz"]
        folder = table.check_folder(args.satellite_files, center_hz)
        found = Transmitters(center_hz)
        scan.takers.append(found.add)
        diagnosis = Diagnosis(scan)
        try:
            receiving.receive(args, scan, "scan", partial(_draw, found))
        finally:
            if transmitters := found.by_frequency():
                is_free = _leaves_standard_output(output_options.output_settings(args))
                table.print_table(transmitters, args, sys.stdout if is_free else sys.stderr)
        if folder:
            table.write_satellite_files(transmitters, args, folder)
        if found.unlisted_frames:
            log.warning("%d frames are of further transmitters", found.unlisted_frames)
        return receiving.conclude(args, scan, diagnosis)


def _channel(args: argparse.Namespace) -> ScanChannel:
    settings = given_receiver_settings(args)
    if args.polarity:
        if args.invert_iq and args.polarity != "inverted":
            raise InputError(f"--invert-iq contradicts --polarity {args.polarity}")
        settings["invert_iq"] = _POLARITIES[args.polarity]
    if args.threads:
        settings["threads"] = args.threads
    freq_hz, offset_hz = settings.pop("freq_hz", None), settings.pop("offset_hz", None)
    return ScanChannel(settings, freq_hz, offset_hz, whole_band=True)


def _draw(found: Transmitters, plot: Any, frame: Frame) -> None:
    from ...recordings.plot import Sender

    drawn = None
    if sender := found.sender_of(frame):
        kind = f"SF{sender.sf}, {sender.bw_hz / 1e3:.4g} kHz" + ", inverted" * sender.invert_iq
        name = f"{kind} at {sender.first_hz / 1e3:+z.0f} kHz"
        drawn = Sender(name, sender.first_hz, lambda: found.by_frequency().index(sender) + 1)
    plot.add_scanned_frame(frame, drawn)


def _leaves_standard_output(outputs: OutputSettings) -> bool:
    """Whether standard output is read by people, and not by a program."""
    files = (outputs.jsonl, outputs.kiss, outputs.pcap)
    return not outputs.json and not any(str(name).startswith(("-", "/dev/fd/")) for name in files)
