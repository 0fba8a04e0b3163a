# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a time and a value from each row of a table, as people and spreadsheets write them."""

from __future__ import annotations

import csv
import logging
import math
import re
from array import array
from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np

from ..errors import InputError
from ..textfile import FilePath, excerpt, read_text
from ..units import parse_utc
from .column_names import (
    TIME,
    Column,
    Quantity,
    Unit,
    find_columns,
    is_unit,
    unit_in_prose,
    words_of,
)
from .prediction import Array

MAX_BYTES = 64 << 20
MAX_LINE_CHARACTERS = 4096

_MAX_TITLES = 20
_LARGEST = 1e20  # Unix time in nanoseconds is below this
# As seconds, a Unix time of this size or more would be after the year 5000.
_UNIX_UNITS = ((1e17, TIME.units["ns"]), (1e14, TIME.units["us"]), (1e11, TIME.units["ms"]))
_COMMENT = re.compile(r"#(?!DIV/0|N/A|NUM!|REF!|VALUE!).*")  # not a spreadsheet's error
_HAS_A_NUMBER = re.compile(r"(^|[\s,;])[-+]?\d[\d.]{0,40}($|[\s,;])")
_DATE_AND_TIME = re.compile(r"(?<=\d{4}-\d\d-\d\d) (?=\d\d:\d\d)")
_BLANK = ' \t,;"'

_log = logging.getLogger(__name__)


def read_columns(path: FilePath, quantity: Quantity) -> tuple[Array, Array, bool]:
    """Seconds, the values in metres or hertz, and whether the table states their unit."""
    lines = _lines(path)
    titles: list[tuple[int, str]] = []
    for number, raw in lines:
        if sum(not math.isnan(_number(cell)) for cell in _cells(raw)) >= 2 and _is_row(raw, titles):
            break
        titles.append((number, raw))
        if sum(bool(_cells(line)) for _, line in titles[-_MAX_TITLES - 1 :]) > _MAX_TITLES:
            raise _complaint(path, *next(t for t in titles if _cells(t[1])), quantity)
    else:
        number, raw = 0, ""
    doubtful = [title for title in titles if _HAS_A_NUMBER.search(_COMMENT.sub("", title[1]))]

    times, values = array("d"), array("d")
    if raw:
        time, value, width = _columns(path, titles, number, _cells(raw), quantity)
        for at, line in chain([(number, raw)], lines):
            cells = _cells(line)
            if not cells:
                continue
            row = math.nan, math.nan
            if max(time.position, value.position) < len(cells) <= width:
                row = _number(cells[time.position]), _number(cells[value.position])
            if not (abs(row[0]) < _LARGEST and abs(row[1]) < 1e15):
                raise _complaint(path, at, line, quantity)
            if times and row[0] <= times[-1]:
                if row == (times[-1], values[-1]):
                    continue
                raise InputError(f"{path}, line {at}: the time must increase from row to row")
            times.append(row[0])
            values.append(row[1])
    if len(times) < 2:
        if doubtful:
            raise _complaint(path, *doubtful[0], quantity)
        raise InputError(f"{path} needs two or more lines of {quantity.expected}")
    if doubtful:  # It may be a damaged first row.
        _log.warning("%s; it is taken for a title", _complaint(path, *doubtful[0], quantity))

    unit = None if ":" in _cells(raw)[time.position] else time.unit
    unit = unit or next((unit for least, unit in _UNIX_UNITS if times[0] >= least), None)
    times_s = _converted(path, times, unit, TIME)
    if not (np.abs(times_s).max() < 1e15 and np.diff(times_s).min() >= 1e-9):
        raise InputError(f"{path}: the times must be under 1e15 s, and 1 ns or more apart")
    return times_s, _converted(path, values, value.unit, quantity), value.unit is not None


def _lines(path: FilePath) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(f"{path}, line {number}: over {MAX_LINE_CHARACTERS} characters")
        if line.strip(_BLANK):
            yield number, line


def _is_row(line: str, titles: list[tuple[int, str]]) -> bool:
    """A title can hold two numbers. A row starts with them, unless a header gives other columns."""
    cells = _cells(line)
    first, second = [cell for cell in cells if cell][:2]
    if not math.isnan(_number(first) + _number(second)):
        return True
    return bool(titles) and len(cells) > 2 and len(_header(titles[-1][1], len(cells))) == len(cells)


def _columns(
    path: FilePath, titles: list[tuple[int, str]], row_at: int, row: list[str], quantity: Quantity
) -> tuple[Column, Column, int]:
    """The time's column, the value's, and how many cells a row may have."""
    headers = [(at, header) for at, line in titles[-3:] if (header := _header(line, len(row)))]
    if headers:
        number, header = headers[-1]
        is_units = all(is_unit(cell) or not words_of(cell) for cell in header)
        if len(headers) > 1 and is_units:
            header = [" ".join(pair) for pair in zip_longest(headers[-2][1], header, fillvalue="")]
        if found := find_columns(header, quantity, f"{path}, line {number}"):
            return *found, len(header)
    first, second, *others = (i for i, cell in enumerate(row) if cell)
    if others and titles and len(_header(titles[-1][1], 2)) == 2:  # as from 900,000 or 900 000
        raise InputError(
            f"{path}, line {titles[-1][0]}: the header names 2 columns, "
            f"and line {row_at} has {len(others) + 2}"
        )
    if others:
        _log.warning(
            "%s has %d columns and no header that names them; reading the first two as %s",
            *(path, len(others) + 2, quantity.expected),
        )
    prose = [line for _, line in titles[-3:]]
    time, value = unit_in_prose(prose, TIME), unit_in_prose(prose, quantity)
    return Column(first, time), Column(second, value), len(row)


def _header(line: str, width: int) -> list[str]:
    """The names of `width` columns or more, or nothing if the line is a title."""
    line = line.strip().lstrip("#%").strip()
    if _HAS_A_NUMBER.search(re.sub(r"[(\[][^)\]]*|(?i:since).*?\d[^,;\t]*", "", line)):
        return []
    for delimiter in ";\t,":
        if delimiter in line:
            names = [name.strip(_BLANK) for name in line.split(delimiter)]
            return names if len(names) >= width and sum(map(bool, names)) > 1 else []
    words = line.replace('"', " ").split()
    names = []
    for word in words:
        if names and is_unit(word):
            names[-1] += " " + word
        else:
            names.append(word)
    return next((each for each in (names, words) if len(each) == width), [])


def _cells(line: str) -> list[str]:
    """A comma is a decimal mark only where something else separates the columns."""
    if "#" in line:
        line = _COMMENT.sub("", line)
    if ":" in line:
        line = _DATE_AND_TIME.sub("T", line)
    line = line.rstrip(_BLANK[:-1])
    if ";" in line:
        return [cell.strip(_BLANK).replace(",", ".") for cell in line.split(";")]
    cells = line.replace('"', " ").split()
    if "," not in line:
        return cells
    if len(cells) > 1 and not any(c[0] == "," or c[-1] == "," or c.count(",") > 1 for c in cells):
        return [cell.replace(",", ".") for cell in cells]
    return [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]


def _number(cell: str) -> float:
    """Also an ISO 8601 time, as Unix seconds. NaN if it is neither."""
    try:
        return parse_utc(cell) if ":" in cell else float(cell)
    except ValueError:
        return math.nan


def _converted(
    path: FilePath, values: array[float], unit: Unit | None, quantity: Quantity
) -> Array:
    if unit is None or unit.scale == 1:
        return np.array(values)
    _log.info("%s: reading the %s in %s", path, quantity.name, unit.name)
    shifted: Array = np.array(values) - unit.zero
    # Dividing keeps 1772366400000 ms exact, where multiplying by 0.001 does not.
    return shifted * unit.scale if unit.scale > 1 else shifted / round(1 / unit.scale)


def _complaint(path: FilePath, number: int, line: str, quantity: Quantity) -> InputError:
    found = excerpt(line.strip(_BLANK))
    return InputError(f"{path}, line {number}: expected {quantity.expected}, found {found}")
