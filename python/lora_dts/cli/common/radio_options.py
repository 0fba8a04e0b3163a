# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose and set up a radio, for rx and tx."""

import argparse

from ...errors import InputError
from ...radios.settings import RadioSettings, parse_gain
from . import values


def add_arguments(parser: argparse.ArgumentParser, *, transmit: bool = False) -> None:
    add = parser.add_argument_group("radio").add_argument
    add(
        "--device",
        metavar="ARGS",
        help="a SoapySDR radio, like driver=hackrf; a USRP, like driver=uhd,type=b200"
        + ("" if transmit else "; or a server, like rtl_tcp=mast.local:1234"),
    )
    add(
        "--gain",
        type=values.checked(parse_gain),
        metavar="DB",
        help="overall, or by stage like LNA=24,VGA=20"
        + (" (default: the least)" if transmit else ", or auto (default: to suit the radio)"),
    )
    add("--antenna", metavar="NAME", help="the radio's port, like RX2 or TX/RX")
    add(
        "--ppm",
        type=values.number(-500, 500, "ppm"),
        help="the error of the radio's crystal, positive if its frequency is high",
    )
    add("--bias-tee", action="store_const", const=True, help="power an amplifier over the cable")


def refuse_without_device(args: argparse.Namespace, *more: str) -> None:
    for name in ("gain", "antenna", "ppm", "bias_tee", *more):
        if args.device is None and vars(args)[name] is not None:
            hint = "; in a recording, --max-offset allows for it" if name == "ppm" else ""
            raise InputError(f"--{name.replace('_', '-')} needs --device{hint}")


def radio_settings(args: argparse.Namespace) -> RadioSettings:
    return RadioSettings(
        device=args.device,
        gain=args.gain,
        antenna=args.antenna,
        ppm=args.ppm or 0.0,
        bias_tee=bool(args.bias_tee),
        swap_iq=vars(args).get("swap_iq", False),
        sample_rate=args.sample_rate,
        start_time=args.start_time,
        duration_s=vars(args).get("duration_s"),
        status_s=vars(args).get("status"),
    )
