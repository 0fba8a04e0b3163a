# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results as rows, and as they are read back from a file. See docs/sweeps.md."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from .. import __version__, core
from ..errors import InputError
from ..textfile import FilePath, excerpt
from .counts import Counts
from .grid import MAX_POINTS, SATELLITE_FRAME, Point
from .own_estimator import NAME
from .result_files import Row as Row
from .result_files import check_name as check_name
from .result_files import read_records, value_in
from .result_files import write_results as write_results

FORMAT_VERSION = 1
# Of rows with a satellite or a real pass, which a reader of version 1 would take for others.
SATELLITE_FORMAT_VERSION = 2

# What is read back from a file. The rates and intervals follow from these.
_KINDS: dict[str, type] = {
    **dict.fromkeys(["model", "estimator", "cr", "estimator_digest", "lora_dts_version"], str),
    **dict.fromkeys(["ldro", "doppler"], bool),
    **dict.fromkeys(["sf", "payload_bytes", "preamble", "downchirps", "midamble_interval"], int),
    **dict.fromkeys(["fft_padding", "seed", "max_frames", "max_errors", *Counts._fields], int),
    **dict.fromkeys(["bw_hz", "freq_hz", "altitude_m", "max_elevation_deg", "position_s"], float),
    **dict.fromkeys(["clock_ppm", "snr_db", "esn0_db"], float),
}
_OPTIONAL = ("max_errors", "estimator_digest")
_SATELLITE_KINDS = {"satellite": str, **dict.fromkeys(SATELLITE_FRAME, bool), "sync_word": int}
_ORBIT = re.compile(r"\w[\w .:+-]{0,99}")


def to_row(point: Point, counts: Counts) -> Row:
    """Every setting, the counts, and the rates, which are None before the first frame."""
    frame = point.frame
    per_frame = core.symbol_count(frame, point.payload_bytes)
    time_on_air_s = core.time_on_air_s(frame, point.payload_bytes)
    rates: Row = dict.fromkeys(
        ["ser", "ser_low", "ser_high", "per", "per_low", "per_high", "goodput_bit_s"]
    )
    if counts.frames:
        ser = counts.symbol_errors / (counts.frames * per_frame)
        per = counts.frame_errors / counts.frames
        goodput = 8 * point.payload_bytes * (1 - per) / time_on_air_s
        values = ser, *counts.ser_interval(per_frame), per, *counts.per_interval(), goodput
        rates = dict(zip(rates, values, strict=True))
    return {
        "format_version": SATELLITE_FORMAT_VERSION
        if point.satellite or point.real_pass
        else FORMAT_VERSION,
        **point.settings(),
        **counts._asdict(),
        "symbols": counts.frames * per_frame,
        **rates,
        "time_on_air_s": round(time_on_air_s, 9),
        "complete": point.share_done(counts) >= 1,
        "lora_dts_version": __version__,
    }


def read_results(path: FilePath) -> list[Row]:
    """The rows of a results file in either form, also after a spreadsheet has saved it."""
    records = read_records(path, MAX_POINTS)
    rows = [_checked_row(record, f"{path}, line {number}") for number, record in records]
    if not rows:
        raise InputError(f"{path} holds no results of lora-dts sweep")
    if any(row.keys() != rows[0].keys() for row in rows):
        raise InputError(f"{path} mixes sweeps with and without a satellite or elements")
    return rows


def _checked_row(record: Any, where: str) -> Row:
    if not isinstance(record, dict) or "format_version" not in record:
        raise InputError(f"{where}: not a result of lora-dts sweep")
    try:
        version = value_in(record, "format_version", int)
        if version not in (FORMAT_VERSION, SATELLITE_FORMAT_VERSION):
            reads = f"{FORMAT_VERSION} and {SATELLITE_FORMAT_VERSION}"
            raise ValueError(f"format_version is {version}; this version reads {reads}")
        kinds, kept = dict(_KINDS), {"format_version": version}
        if version == SATELLITE_FORMAT_VERSION:
            # The results do not hold the pass itself, so such a row can be shown but not run.
            if "orbit" in record:
                kept |= {key: value_in(record, key, str) for key in ("orbit", "orbit_digest")}
            if "satellite" in record or "orbit" not in record:
                kinds |= _SATELLITE_KINDS
        values = {key: value_in(record, key, kind, key in _OPTIONAL) for key, kind in kinds.items()}
        kept |= {key: values.pop(key) for key in ("estimator_digest", "lora_dts_version")}
        counts = Counts(*(values.pop(key) for key in Counts._fields))
        point = Point(**values)
        point.trial()
        for key, plain in (("estimator", NAME), ("satellite", NAME), ("orbit", _ORBIT)):
            if (text := (values | kept).get(key)) and not plain.fullmatch(text):
                raise ValueError(f"{key} cannot be {excerpt(text)}")
        _check_counts(point, counts)
        return to_row(point, counts) | kept
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None


def _check_counts(point: Point, counts: Counts) -> None:
    per_frame = core.symbol_count(point.frame, point.payload_bytes)
    frames, lost, missed, errors, squares = counts
    if not (
        0 <= missed <= lost <= frames <= point.max_frames > 0
        and 0 <= errors <= min(squares, frames * per_frame)
        and squares <= errors * per_frame
    ):
        raise ValueError("the counts contradict each other")


def counts_to_resume(path: FilePath, points: Sequence[Point]) -> list[Counts]:
    """The counts that a file holds for exactly these points. Any other file is refused."""
    rows = read_results(path)
    wanted = [{"satellite": None, "orbit": None} | point.settings() for point in points]
    keys = list(wanted[0])
    held = {tuple(row.get(key) for key in keys): row for row in rows}
    if len(rows) != len(points) or held.keys() != {tuple(each.values()) for each in wanted}:
        raise InputError(f"{path} holds another sweep: {_difference(rows, wanted)}")
    versions = {row["lora_dts_version"] for row in rows} - {__version__}
    if versions and not all(row["complete"] for row in rows):
        raise InputError(f"{path} was begun by version {excerpt(min(versions))}, not {__version__}")
    ordered = (held[tuple(each.values())] for each in wanted)
    return [Counts(*(row[key] for key in Counts._fields)) for row in ordered]


def _difference(rows: Sequence[Row], wanted: Sequence[Row]) -> str:
    def show(values: set[Any]) -> str:
        words = ["none" if value is None else excerpt(value) for value in sorted(values, key=str)]
        return ", ".join(words[:6]) + (", ..." if len(words) > 6 else "")

    for key in wanted[0]:
        there, here = {row.get(key) for row in rows}, {row[key] for row in wanted}
        if there != here and key == "estimator_digest":
            return "the estimator's file has changed since"
        if there != here and key == "orbit_digest":
            return "the elements have changed since"
        if there != here:
            return f"its {key} is {show(there)}, and this one's is {show(here)}"
    return f"its {len(rows)} points combine the settings otherwise than these {len(wanted)}"
