# SPDX-License-Identifier: GPL-3.0-or-later
"""What a scan ends with: its transmitters, and how to receive each."""

import argparse
import logging
import shlex
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from ...errors import InputError
from ...files import check_new, replace_file, writing
from ...scan.transmitters import Transmitter
from ...textfile import printable
from ...units import format_number
from ..common.columns import print_columns

log = logging.getLogger(__name__)

_MAX_NAMES = 4  # Some constellations share one channel among dozens.
# What describes the input, and so goes into the rx command as the user gave it.
_INPUT_OPTIONS = {
    "device": "--device",
    "sample_format": "--format",
    "sample_rate": "--rate",
    "antenna": "--antenna",
    "gain": "--gain",
    "ppm": "--ppm",
    "bias_tee": "--bias-tee",
    "swap_iq": "--swap-iq",
}
_FRAME_OPTIONS = {
    "sx127x_sf6": "--sx127x-sf6",
    "downchirps": "--downchirps",
    "midamble_interval": "--midamble-interval",
}


def print_table(found: Sequence[Transmitter], args: argparse.Namespace, stream: TextIO) -> None:
    place = "Offset" if found[0].freq_hz is None else "Frequency"
    head = ["", place, "BW", "SF", "CR", "LDRO", "Sync", "IQ", "Frames", "SNR dB", "Satellites"]
    rows = [[str(number), *_cells(each)] for number, each in enumerate(found, 1)]
    with redirect_stdout(stream):
        print()
        print_columns([head, *rows], ">>>><<<<>><")
        print()
        for number, each in enumerate(found, 1):
            print(f"{number:{len(rows[-1][0])}}  {printable(shlex.join(rx_command(each, args)))}")
        if found[0].freq_hz is None:
            print("\nWith --center, the table also has frequencies and the satellites known there.")
    stream.flush()


def _cells(sender: Transmitter) -> list[str]:
    from ...satellites import shipped_satellites

    names = [each.name for each in sender.satellites(shipped_satellites())]
    if len(names) > _MAX_NAMES:
        names[_MAX_NAMES - 1 :] = [f"and {len(names) - _MAX_NAMES + 1} more"]
    levels = dict.fromkeys(f"{db:z.0f}" for db in (sender.least_snr_db, sender.best_snr_db))
    return [
        f"{sender.freq_hz / 1e6:.4f} MHz"
        if sender.freq_hz
        else f"{sender.offset_hz / 1e3:+z.1f} kHz",
        format_number(round(sender.bw_hz), "Hz"),
        str(sender.sf),
        sender.usual("cr"),
        "on" if sender.usual("ldro") else "off",
        sender.usual("sync_word"),
        "inverted" if sender.invert_iq else "normal",
        str(sender.frames),
        " to ".join(levels),
        ", ".join(names) or "-",
    ]


def rx_command(sender: Transmitter, args: argparse.Namespace) -> list[str]:
    """The words that receive this transmitter from the same input."""
    words = ["lora-dts", "rx", *args.inputs, *_given(args, _INPUT_OPTIONS)]
    if sender.freq_hz:
        words += ["--freq", format_number(sender.freq_hz)]
    if args.device is None:
        # At one sample a chip, the channel is the band, and the receiver's search finds the rest.
        room_hz = max(0, (args.sample_rate - sender.bw_hz) / 2) if args.sample_rate else 1e12
        offset_hz = min(max(sender.offset_hz, -room_hz), room_hz)
        words += ["--offset", format_number(round(offset_hz))]
    words += ["--sf", str(sender.sf), "--bw", format_number(round(sender.bw_hz, 2))]
    words += ["--invert-iq"] * sender.invert_iq + _given(args, _FRAME_OPTIONS)
    if args.implicit_bytes:
        words += ["--implicit", str(sender.usual("bytes")), "--cr", sender.usual("cr")]
        words += ["--no-crc"] * (sender.usual("crc") == "none")
    return words


def _given(args: argparse.Namespace, names: dict[str, str]) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, dict):
            return ",".join(f"{stage}={gain_db:g}" for stage, gain_db in value.items())
        return format_number(value) if isinstance(value, float) else str(value)

    words = []
    for name, option in names.items():
        if (value := vars(args)[name]) is not None and value is not False:
            words += [option] if value is True else [option, text(value)]
    return words


def check_folder(name: str | None, center_hz: float | None) -> Path | None:
    """Before the run, so that a long one does not end in a refusal."""
    if name is None:
        return None
    if center_hz is None:
        raise InputError("--satellite-files needs the band's frequency; give --center")
    with writing(name):
        Path(name).mkdir(parents=True, exist_ok=True)
    return Path(name)


def write_satellite_files(
    found: Sequence[Transmitter], args: argparse.Namespace, folder: Path
) -> None:
    for sender in found:
        assert sender.freq_hz
        name = f"{sender.freq_hz / 1e6:.4f}M-sf{sender.sf}-{sender.bw_hz / 1e3:.4g}k"
        name += "-inverted" * sender.invert_iq
        path = folder / f"{name}.yaml"
        try:
            check_new(path, args.overwrite)
        except InputError as error:
            log.warning("%s", error)
            continue
        replace_file(path, satellite_file(sender, name, args).encode())
        log.info("wrote %s", path)


def satellite_file(sender: Transmitter, name: str, args: argparse.Namespace) -> str:
    assert sender.freq_hz
    settings = {
        "freq_hz": format_number(sender.freq_hz),
        "bw_hz": format_number(round(sender.bw_hz, 2)),
        "sf": sender.sf,
        "crc": sender.usual("crc") == "ok",
        "ldro": "on" if sender.usual("ldro") else "off",
        **{key: sender.usual(key) for key in ("cr", "sync_word", "preamble")},
        "invert_iq": sender.invert_iq,
        "implicit_bytes": sender.usual("bytes") if args.implicit_bytes else None,
        **{key: vars(args)[key] for key in _FRAME_OPTIONS},
    }
    lines = [f"{key}: {value}" for key, value in settings.items() if value is not None]
    return (
        f"version: 1\nname: {name}\n"
        f"source: lora-dts scan, from {sender.frames} frame{'s' * (sender.frames != 1)}\n"
        "note: The frequency is the middle of those that were heard, and includes their Doppler.\n"
        "transmitters:\n  - "
        + "\n    ".join(lines).replace("True", "true").replace("False", "false")
        + "\n"
    )
