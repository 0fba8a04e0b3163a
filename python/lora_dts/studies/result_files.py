# SPDX-License-Identifier: GPL-3.0-or-later
"""Rows of results in a CSV or JSON Lines file, which a spreadsheet may have saved since."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import replace_file, writing
from ..textfile import FilePath, excerpt, parse_json, read_text

_MAX_BYTES = 32 << 20
_JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")

Row = dict[str, Any]


def check_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in (".csv", *_JSON_SUFFIXES):
        raise InputError(f"the name of a results file must end in .csv or .jsonl, not {path}")


def write_results(path: FilePath, rows: Sequence[Row]) -> None:
    """Replaces the file in one step, so that it is whole whenever the process ends."""
    check_name(path)
    text = io.StringIO()
    if Path(path).suffix.lower() in _JSON_SUFFIXES:
        text.writelines(json.dumps(row) + "\n" for row in rows)
    else:
        table = csv.writer(text, lineterminator="\n")
        table.writerow(rows[0])
        for row in rows:
            table.writerow(str(x).lower() if isinstance(x, bool) else x for x in row.values())
    with writing(path):
        replace_file(Path(os.path.expanduser(path)), text.getvalue().encode())


def read_records(path: FilePath, max_points: int) -> list[tuple[int, Any]]:
    """Each row as it is written, with the number of its line. `value_in` reads its values."""
    lines = read_text(path, _MAX_BYTES).split("\n")
    numbered = [(i, line) for i, line in enumerate(lines, 1) if line.strip(' \t,;"')]
    if len(numbered) > max_points + 100:
        raise InputError(f"{path} has more than the limit of {max_points} points")
    is_json = numbered and numbered[0][1].lstrip().startswith("{")
    return list(_json_records(numbered, path) if is_json else _csv_records(numbered, path))


def _json_records(lines: list[tuple[int, str]], path: FilePath) -> Iterator[tuple[int, Any]]:
    for number, line in lines:
        try:
            yield number, parse_json(line, "")
        except InputError:
            raise InputError(f"{path}, line {number}: not one whole JSON object") from None


def _csv_records(lines: list[tuple[int, str]], path: FilePath) -> Iterator[tuple[int, Any]]:
    heading, keys, delimiter = None, [], ","
    for number, line in lines:
        if heading is None and "format_version" not in line.lower():
            continue  # a title, or Excel's sep= line
        if heading is None:
            heading, delimiter = line, max(",;\t|", key=line.count)
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if line == heading:
            keys = [cell.strip().lower() for cell in cells]
        elif any(cell.strip() for cell in cells[len(keys) :]):
            raise InputError(f"{path}, line {number}: more cells than the heading has")
        else:
            yield number, dict(zip(keys, cells, strict=False))


def value_in(record: Mapping[str, Any], key: str, kind: type, optional: bool = False) -> Any:
    text = "" if record.get(key) is None else str(record[key]).strip()
    if not text:
        if optional:
            return None
        raise ValueError(f"{key} is missing")
    if kind is str:
        return text if key in ("estimator", "satellite", "orbit") else text.lower()
    try:
        if kind is bool:
            return {"true": True, "1": True, "false": False, "0": False}[text.lower()]
        if kind is int and text[-4:-3] in (",", "."):
            raise ValueError  # It may separate thousands.
        number = float(text.replace(",", "."))
        largest = 2**31 if key in ("payload_bytes", "fft_padding") else 2**53
        is_whole = number.is_integer() and abs(number) < largest
        if math.isfinite(number) and (kind is float or is_whole):
            return kind(number)
    except (KeyError, ValueError):
        pass
    raise ValueError(f"{key} cannot be {excerpt(text)}")
