# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose and set up a radio, for rx and tx."""

import argparse
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from ..errors import InputError
from ..radios import Band, Gain, Radio, open_radio
from ..units import parse_number
from . import values

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser, *, transmit: bool = False) -> None:
    add = parser.add_argument_group("radio").add_argument
    add(
        "--device",
        metavar="ARGS",
        help="a SoapySDR radio, like driver=hackrf, or a USRP, like driver=uhd,type=b200",
    )
    add(
        "--gain",
        type=values.checked(_gain),
        metavar="DB",
        help="overall, or by stage like LNA=24,VGA=20"
        + (" (default: the least)" if transmit else ", or auto (default: 2/3 of the range)"),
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


@contextmanager
def tuned_radio(
    args: argparse.Namespace, bands: Sequence[Band], center_hz: float | None, *, transmit: bool
) -> Iterator[Radio]:
    """The radio of --device, set up. Its bias tee is switched off again afterwards."""
    radio = open_radio(args.device, transmit=transmit)
    radio.tune(bands, args.sample_rate, center_hz, args.ppm or 0.0)
    if args.antenna is not None:
        radio.set_antenna(args.antenna)
    radio.set_gain(args.gain)
    if args.bias_tee:
        radio.set_bias_tee(True)
    log.info("%s", radio.describe())
    try:
        yield radio
    finally:
        if args.bias_tee:
            with suppress(RuntimeError):  # An unplugged radio needs no switching off.
                radio.set_bias_tee(False)


def _gain(text: str) -> Gain:
    if text.lower() == "auto":
        return "auto"
    if "=" not in text:
        return parse_number(text)
    stages = (word.partition("=") for word in text.split(","))
    return {stage.strip(): parse_number(gain_db) for stage, _, gain_db in stages}
