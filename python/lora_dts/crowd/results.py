# SPDX-License-Identifier: GPL-3.0-or-later
"""A capacity study as rows, and the CSV or JSON Lines file that holds them. See docs/crowd.md."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

from .. import __version__
from ..errors import InputError
from ..studies.result_files import Row, read_records, value_in
from ..textfile import FilePath, excerpt
from .capacity import RECEIVERS, Capacity, Counts, Point

FORMAT_VERSION = 1
MAX_POINTS = 100


def settings_of(point: Point) -> Row:
    traffic = point.traffic
    known = {each.name: getattr(traffic, each.name) for each in fields(traffic)}
    known |= {"sf": "+".join(map(str, traffic.sfs)), "snr_db": round(traffic.snr_below_db, 6)}
    return known | {
        "frame_lengths": point.frame_lengths,
        "max_runs": point.max_runs,
        "seed": point.seed,
    }


def rows_of(study: Capacity) -> list[Row]:
    """Every setting and count, then delivery and throughput, which are None before a run."""
    rows = []
    for point, counts in zip(study.points, study.counts, strict=True):
        row = {"format_version": FORMAT_VERSION, **settings_of(point), **counts._asdict()}
        offered_bit_s = 8 * point.traffic.payload_bytes * point.traffic.frames_per_s
        for key in RECEIVERS:
            share = row[key] / counts.sent if counts.sent else None
            row[f"{key}_delivery"] = share
            row[f"{key}_bit_s"] = None if share is None else share * offered_bit_s
        rows.append(row | {"lora_dts_version": __version__})
    return rows


def counts_to_resume(path: FilePath, points: Sequence[Point]) -> list[Counts]:
    """The counts that a file holds for exactly these points. Any other file is refused."""
    records = read_records(path, MAX_POINTS)
    if not records or not all(isinstance(r, dict) and "no_cancel" in r for _, r in records):
        raise InputError(f"{path} holds no results of lora-dts capacity")
    if len(records) != len(points):
        raise InputError(f"{path} holds another study: {len(records)} loads, not {len(points)}")
    try:
        records.sort(key=lambda numbered: value_in(numbered[1], "load", float))
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    found = []
    for (number, record), point in zip(records, points, strict=True):
        try:
            found.append(_counts_in(record, point))
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    return found


def _counts_in(record: Row, point: Point) -> Counts:
    for key, wanted in ({"format_version": FORMAT_VERSION} | settings_of(point)).items():
        held = value_in(record, key, type(wanted) if isinstance(wanted, bool | str) else float)
        if held != wanted:
            raise ValueError(
                f"another study: its {key} is {excerpt(held)}, and this one's {wanted}"
            )
    counts = Counts(*(value_in(record, key, int) for key in Counts._fields))
    delivered = [getattr(counts, key) for key in RECEIVERS]
    runs_fit = counts.runs <= point.max_runs and bool(counts.runs) == bool(counts.sent)
    if min(counts) < 0 or not runs_fit or max(delivered) > counts.sent:
        raise ValueError("the counts contradict each other")
    version = value_in(record, "lora_dts_version", str)
    if version != __version__ and 0 < counts.runs < point.max_runs:
        raise ValueError(f"it was begun by version {excerpt(version)}, not {__version__}")
    return counts
