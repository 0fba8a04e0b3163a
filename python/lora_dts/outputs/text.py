# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames as text: a summary with a hex dump for people, and JSON Lines for programs."""

import json
import math
import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, BinaryIO

from ..textfile import printable
from ..units import format_number
from .base import Fate, Frame, fate_of, payload_of
from .streams import Ending, RecordFormat

_NOTABLE_CHANCE = 1e-4  # of being wrong: most frames have far less, and their line stays short
_TELEMETRY_COLUMNS = 76  # with the indent and a comma, a terminal's 80
_MEASUREMENTS = (
    ("snr_db", "SNR {:.1f} dB"),
    ("level_dbfs", "level {:.1f} dBFS"),
    ("freq_offset_hz", "offset {:+.0f} Hz"),
    ("freq_rate_hz_s", "rate {:+.0f} Hz/s"),
    ("clock_ppm", "clock {:+.1f} ppm"),
)


def hex_dump(payload: bytes) -> list[str]:
    """Lines of 16 bytes. Only printable ASCII is shown, so a payload cannot drive the terminal."""
    lines = []
    for start in range(0, len(payload), 16):
        row = payload[start : start + 16]
        letters = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
        lines.append(f"{start:04x}  {row[:8].hex(' '):23}  {row[8:].hex(' '):23}  |{letters}|")
    return lines


def _verdict(frame: Frame) -> list[str]:
    fate, chance = fate_of(frame), frame.get("wrong_chance", 0)
    if fate is Fate.GOOD:
        words = ["CRC ok" if frame["crc"] == "ok" else "no CRC"]
    else:
        words = ["DOUBTFUL" if fate is Fate.DOUBTFUL else "CRC BAD"]
    if fate is Fate.DOUBTFUL or (fate is Fate.GOOD and chance >= _NOTABLE_CHANCE):
        words.append(f"chance of being wrong {100 * chance:.2g} %".replace("1e+02", "100"))
    return [*words, "CUT by the end of the input"] if frame.get("cut") else words


def _telemetry_lines(values: Mapping[str, Any]) -> list[str]:
    """Each name stays on a line with its value."""
    lines: list[str] = []
    for name, value in values.items():
        entry = printable(f"{name} {value}")
        if lines and len(lines[-1]) + len(entry) < _TELEMETRY_COLUMNS:
            lines[-1] += f", {entry}"
        else:
            lines.append(entry)
    return lines


def _place(frame: Frame) -> str | None:
    if frame.get("freq_hz"):
        return format_number(frame["freq_hz"], "Hz")
    offset_hz = frame.get("offset_hz")
    return f"{format_number(offset_hz, 'Hz')} from the centre" if offset_hz else None


def format_text(frame: Frame) -> str:
    payload = payload_of(frame)
    heading = [
        frame.get("utc"),
        f"{frame['time_s']:.3f} s",
        printable(frame.get("satellite") or "")
        + " (not certain)" * (frame.get("certain") is False),
        "SIMULATED" if frame.get("simulated") else None,
        f"{len(payload)} byte{'s' * (len(payload) != 1)}",
        *_verdict(frame),
    ]
    settings = [
        _place(frame),
        f"SF{frame['sf']}",
        format_number(round(frame["bw_hz"]), "Hz"),
        f"CR {frame['cr']}",
        f"LDRO {'on' if frame['ldro'] else 'off'}",
        f"sync {frame['sync_word']}",
        f"preamble {frame['preamble']}" if "preamble" in frame else None,
        "inverted IQ" if frame.get("invert_iq") else None,
    ]
    measured = [
        form.format(frame[key]) for key, form in _MEASUREMENTS if frame.get(key) is not None
    ]
    lines = [
        "  ".join(filter(None, heading)),
        ", ".join(filter(None, settings)),
        ", ".join(measured),
        *_telemetry_lines(frame.get("telemetry") or {}),
        *hex_dump(payload),
    ]
    return "\n  ".join(lines) + "\n\n"


_FINITE_JSON = json.JSONEncoder(allow_nan=False, check_circular=False)


def format_json(frame: Frame) -> str:
    """One line of ASCII. JSON has no NaN or infinity, so they become null."""
    with suppress(ValueError):
        return _FINITE_JSON.encode(dict(frame)) + "\n"
    finite = {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in frame.items()
    }
    return json.dumps(finite) + "\n"


def _inspect_json_lines(file: BinaryIO) -> Ending | None:
    first = file.readline(1 << 16).removeprefix(b"\xef\xbb\xbf").strip()
    while not first and (line := file.readline(1 << 16)):
        first = line.strip()
    # A JSON document laid out on several lines starts with a brace alone.
    if first and not first.startswith(b'{"'):
        return None
    file.seek(-1, os.SEEK_END)
    return Ending(patch=b"" if file.read(1) == b"\n" else b"\n")


TEXT = RecordFormat("text", lambda frame: format_text(frame).encode())
JSON_LINES = RecordFormat("JSON Lines", lambda f: format_json(f).encode(), _inspect_json_lines)
