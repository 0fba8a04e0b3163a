# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio and frame options that the commands share.

Each is None in the parsed arguments unless the user gave it, so that a satellite can fill in
the rest. The option wins over the satellite, and the satellite over the default.
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ... import core
from ...errors import InputError
from ...settings import SETTINGS
from ...studies.own_estimator import choose_estimator
from ...units import format_number
from ..parser import Once
from . import values
from .setting_options import add_setting

if TYPE_CHECKING:
    from ...satellites import Satellite

# The options' destinations are the keywords of core.FrameFormat and of the blocks.
_FRAME_DEFAULTS: dict[str, Any] = {
    **{
        key: value
        for key, value in core.FrameFormat().keywords().items()
        if key != "implicit_header"
    },
    **{
        key: SETTINGS[key].default
        for key in (
            "ldro",
            "downchirps",
            "midamble_interval",
            "implicit_bytes",
            "freq_hz",
            "estimator",
        )
    },
}


SAMPLE_FORMAT: dict[str, Any] = {"metavar": "cf32|cs32|cs16|cs8|cu8", "type": values.sample_format}


def add_sample_options(parser: argparse.ArgumentParser) -> Any:
    """Add what describes a stream of samples, and return the group of these options."""
    group = parser.add_argument_group("samples", "An option wins over what a recording says.")
    add = group.add_argument
    add("--format", dest="sample_format", **SAMPLE_FORMAT, help="the type of raw samples")
    add("--rate", dest="sample_rate", type=values.sample_rate, metavar="HZ", help="sample rate")
    add(
        "--center",
        dest="center_hz",
        type=values.frequency,
        metavar="HZ",
        help="the radio frequency at the centre of the samples",
    )
    add(
        "--offset",
        dest="offset_hz",
        type=values.offset,
        metavar="HZ",
        help="the channel's centre minus the centre of the samples",
    )
    add(
        "--start",
        dest="start_time",
        type=values.utc,
        metavar="ISO8601",
        help="UTC of the first sample, like 2026-03-01T18:30:00Z, or now",
    )
    return group


def add_swap_option(group: Any) -> None:
    """Add --swap-iq, for a command that reads samples."""
    group.add_argument(
        "--swap-iq",
        action="store_true",
        help="I and Q are exchanged in the input, which mirrors the whole band",
    )


def channel_place(
    args: argparse.Namespace, freq_hz: float | None, center_hz: float | None = None
) -> tuple[float | None, float]:
    """The channel's frequency and its offset, from any two of --freq, --center and --offset."""
    center_hz = args.center_hz or center_hz
    offset_hz = args.offset_hz
    if offset_hz is None:
        offset_hz = freq_hz - center_hz if freq_hz and center_hz else 0.0
    return freq_hz or (center_hz + offset_hz if center_hz else None), offset_hz


def require_in_band(bw_hz: float, offset_hz: float, sample_rate: float) -> None:
    if (needed := 2 * abs(offset_hz) + bw_hz) > sample_rate:
        raise InputError(
            f"--rate must be at least {format_number(needed)} for --bw {format_number(bw_hz)} "
            f"at --offset {format_number(offset_hz)}, not {format_number(sample_rate)}"
        )


class _SeveralEstimators(argparse.Action):
    """Sets `estimators`, and `estimator` if there is just one."""

    def __call__(self, _parser: Any, args: Any, chosen: Any, _option: Any = None) -> None:
        args.estimators, args.estimator = chosen, chosen[0] if len(chosen) == 1 else None


def _estimators(text: str) -> list[Any]:
    chosen = [choose_estimator(word.strip()) for word in text.split(",")]
    if len(set(map(str, chosen))) < len(chosen):
        raise ValueError("two of the estimators have the same name")
    return chosen


def add_frame_options(
    parser: argparse.ArgumentParser, *, receive: bool = False, compare: bool = False
) -> None:
    """Add --satellite, --freq and the frame's settings, as a sender or a receiver takes them.

    With `compare`, --estimator takes a list, and the arguments have `estimators`.
    """
    group = parser.add_argument_group("channel and frame")
    add = group.add_argument

    def either(sending: Any, receiving: Any) -> Any:
        return receiving if receive else sending

    add(
        "--satellite",
        action=either(Once, "append"),
        metavar="NAME|NORAD|FILE",
        help="take the settings that no option gives from this satellite"
        + either("", "; repeat it to receive several at once"),
    )
    add(
        "--freq",
        dest="freq_hz",
        type=values.frequency,
        metavar="HZ",
        help="the channel's nominal radio frequency" + either("", "; it sizes the Doppler search"),
    )
    add(
        "--sf",
        type=either(values.integer(5, 12), values.spreading_factors),
        metavar=either("N", "N|auto"),
        help="spreading factor, 5 to 12"
        + either("", ", or a list like 9,10; auto, the default, is 7 to 12 in both IQ polarities"),
    )
    add(
        "--bw",
        dest="bw_hz",
        type=either(values.bandwidth, values.bandwidths),
        metavar=either("HZ", "HZ|auto"),
        help="bandwidth (default 125k)"
        + either("", ", or a list like 125k,250k; auto finds out which of 7.8k to 500k it is"),
    )
    add(
        "--cr",
        type=values.coding_rate,
        metavar="4/5",
        help="coding rate, 4/5 (the default) to 4/8" + either("", "; only --implicit needs it"),
    )
    add(
        "--ldro",
        type=values.choice("on", "off", "auto"),
        metavar="on|off|auto",
        help="low data rate optimisation; auto, the default, "
        + either("is on for symbols over 16 ms", "finds out from the frame"),
    )
    add(
        "--sync-word",
        type=either(values.sync_word, values.sync_word_or_any),
        metavar=either("0x12", "0x12|any"),
        help=f"also in the SX126x form, like 0x1424 (default {either('0x12', 'any')})",
    )
    add_setting(group, "preamble", help=f"preamble chirps (default {either('8', 'any')})")
    add_implicit_option(group, receive=receive)
    add_setting(group, "crc", help="frames have no CRC")
    add_setting(
        group,
        "invert_iq",
        help="as in LoRaWAN downlinks" + either("", "; with --sf auto, this polarity alone"),
    )
    add_setting(group, "sx127x_sf6")
    add(
        "--textbook",
        action="store_const",
        const=True,
        help=either(
            "the waveform of the literature, not the one that Semtech radios send",
            argparse.SUPPRESS,
        ),
    )
    if compare:
        parser.set_defaults(estimators=core.estimator_names)
    add(
        "--estimator",
        action=_SeveralEstimators if compare else "store",
        type=values.checked(_estimators if compare else choose_estimator),
        metavar="NAME",
        help=either("shape frames for this Doppler estimator", "Doppler estimator")
        + f": {', '.join(core.estimator_names)} (default tracking, on standard frames), "
        "or your own as FILE.py[:CLASS]" + "; or several, with commas" * compare,
    )
    for name in ("downchirps", "midamble_interval"):
        add_setting(group, name, help=f"{SETTINGS[name].help} (default: the estimator's)")


def add_implicit_option(group: Any, *, receive: bool) -> None:
    if receive:
        add_setting(group, "implicit_bytes", type=values.implicit_bytes, metavar="BYTES|auto")
    else:
        sent = {"metavar": "BYTES", "help": "frames have no header, and payloads of this length"}
        add_setting(group, "implicit_bytes", type=values.integer(1, 255), **sent)


def accept_frame_options(parser: argparse.ArgumentParser) -> None:
    """Take, and leave unused, the frame options that a command has not added for itself.

    A script can then give tx, channel and rx the same words.
    """
    sender = argparse.ArgumentParser(add_help=False)
    add_frame_options(sender)
    for action in sender._actions:
        if action.option_strings[0] not in parser._option_string_actions:
            action.help = argparse.SUPPRESS
            parser._add_action(action)


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The options of `add_frame_options` that the user gave."""
    return {key: vars(args)[key] for key in _FRAME_DEFAULTS if vars(args).get(key) is not None}


def chosen_satellite(args: argparse.Namespace) -> Satellite | None:
    """The satellite of a sender's --satellite."""
    if not args.satellite:
        return None
    from ...satellites import find_satellite

    return find_satellite(args.satellite)


def link_settings(args: argparse.Namespace, **defaults: Any) -> dict[str, Any]:
    """Every setting of a sender's `add_frame_options`. `defaults` replace the usual ones."""
    satellite = chosen_satellite(args)
    known = satellite.settings(args.freq_hz) if satellite else {}
    settings = _FRAME_DEFAULTS | defaults | known | given_settings(args)
    settings["bw_hz"] = core.exact_bandwidth_hz(settings["bw_hz"])
    return settings


def frame_keywords(settings: dict[str, Any]) -> dict[str, Any]:
    """The keywords of core.FrameFormat, and so of the Transmitter, for `link_settings`."""
    frame = {key: settings[key] for key in _FRAME_DEFAULTS}
    estimator = frame.pop("estimator")
    del frame["freq_hz"]
    frame["implicit_header"] = frame.pop("implicit_bytes") > 0
    if frame["downchirps"] is None:
        frame["downchirps"] = core.default_downchirps(estimator)
    if frame["midamble_interval"] is None:
        frame["midamble_interval"] = core.default_midamble_interval(estimator, frame["sf"])
    return frame
