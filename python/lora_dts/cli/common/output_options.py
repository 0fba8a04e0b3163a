# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say where frames go."""

import argparse
from dataclasses import fields

from ...outputs.addresses import parse_address
from ...outputs.opening import OutputSettings
from .values import checked, number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "outputs",
        "Files are appended to, and - is standard output. Servers listen on 127.0.0.1 unless "
        "given a host.",
    )
    add = group.add_argument
    add("--json", action="store_true", help="print one JSON object per line, not text")
    add("--quiet", action="store_true", help="print no text for frames")
    add("--jsonl", metavar="FILE", help="write JSON Lines")
    add("--kiss", metavar="FILE", help="write KISS with timestamps, as gr-satellites does")
    add("--pcap", metavar="FILE", help="write a LoRaTap capture for Wireshark")
    add(
        "--kiss-server",
        nargs="?",
        const="8100",
        type=checked(parse_address),
        metavar="[HOST:]PORT",
        help="serve KISS over TCP (default port: 8100)",
    )
    add(
        "--zmq",
        nargs="?",
        const="5555",
        type=checked(parse_address),
        metavar="[HOST:]PORT",
        help="publish PDUs for GNU Radio's ZMQ SUB Message Source (default port: 5555)",
    )
    add(
        "--wait-for-client",
        action="store_true",
        help="start only when each server has a client, so that it misses nothing of a recording",
    )
    add(
        "--semtech",
        type=checked(lambda text: parse_address(text, default_port=1700)),
        metavar="HOST[:PORT]",
        help="forward to a LoRaWAN network server by Semtech's UDP protocol (default port: 1700)",
    )
    add(
        "--gateway-id",
        metavar="EUI",
        help="16 hex digits for --semtech (default: from the MAC address)",
    )
    add(
        "--rssi-offset",
        type=number(-300, 300, "dB"),
        default=0.0,
        metavar="DB",
        help="dBm at full scale, for the RSSI of --pcap and --semtech (default: 0)",
    )
    add(
        "--keep-bad-crc",
        action="store_true",
        help="give bad frames, doubtful ones too, to every output, not only to text and JSON",
    )


def output_settings(args: argparse.Namespace) -> OutputSettings:
    return OutputSettings(**{each.name: vars(args)[each.name] for each in fields(OutputSettings)})
