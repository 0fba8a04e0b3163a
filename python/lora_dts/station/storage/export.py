# SPDX-License-Identifier: GPL-3.0-or-later
"""Stored frames as JSON Lines, as CSV, and as the Doppler measurements that strf's rffit reads."""

from __future__ import annotations

import csv
import json
from collections.abc import Callable, Iterable
from typing import Any, TextIO

from ...units import parse_utc
from .queries import Json

FORMATS = ("jsonl", "csv", "strf")

_FIRST_COLUMNS = ("id", "utc", "satellite", "norad", "certain", "crc", "payload")
_UNIX_EPOCH_MJD = 40587


def export(form: str, frames: Callable[[], Iterable[Json]], out: TextIO, site: int = 0) -> int:
    """Returns how many it wrote. `frames` gives them from the start each time that it is called."""
    count = 0
    if form == "csv":
        columns = dict.fromkeys(_FIRST_COLUMNS)
        for frame in frames():
            columns |= dict.fromkeys(_flat(frame))
        table = csv.writer(out)
        table.writerow(map(_cell, columns))
    for frame in frames():
        if form == "csv":
            table.writerow(map(_cell, map(_flat(frame).get, columns)))
        elif form == "jsonl":
            out.write(json.dumps(frame) + "\n")
        elif frame["crc"] != "bad" and frame["satellite"] and frame["norad"]:
            out.write(_strf_line(frame, site))
        else:
            continue
        count += 1
    return count


def _flat(frame: Json) -> Json:
    values = {f"telemetry.{name}": value for name, value in frame["telemetry"].items()}
    return {key: value for key, value in frame.items() if key != "telemetry"} | values


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith((*"=+-@\t\r\n",))
    return f"'{value}" if is_formula else value


def _strf_line(frame: Json, site: int) -> str:
    """MJD, the received frequency, a strength, and the site's number."""
    mjd = _UNIX_EPOCH_MJD + parse_utc(frame["utc"]) / 86400
    carrier_hz = frame["freq_hz"] + frame["freq_offset_hz"]
    return f"{mjd:.9f} {carrier_hz:.3f} {10 ** (frame['snr_db'] / 10):.6f} {site}\n"
