# SPDX-License-Identifier: GPL-3.0-or-later
"""Orbit Mean-Elements Messages (CCSDS 502.0-B) as JSON, XML, CSV and key-value text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from .. import textfile
from ..errors import InputError
from .record import Record
from .tle import tle_records

_CSV_HEADER = re.compile(r"([,;\t])[ \"]{0,9}MEAN_MOTION\b|\bMEAN_MOTION[ \"]{0,9}([,;\t])", re.I)
_KVN_LINE = re.compile(r"\s*(\w+)\s*=([^\[]*)")
_HEAD = 1 << 14  # The kind of file shows within this many characters.
# An OMM has about 40 keys, and in XML each takes two tags and some 40 bytes.
_MAX_KEYS = 1000
_MAX_XML_TAGS = 4_000_000


def records(text: str, path: str) -> Iterator[Record]:
    """Each object of an OMM or TLE file. The content says which kind it is."""
    start = text.lstrip()[:_HEAD]
    if re.match(r"\{|\[\s*[\[\]{]", start) or '"MEAN_MOTION":' in start:
        return _from_json(text, path)
    if start.startswith("<"):
        return _from_xml(text, path)
    if header := _CSV_HEADER.search(start):
        return _from_csv(text, header[1] or header[2], path)
    if re.search(r"\bMEAN_MOTION *=", start, re.I):
        return _from_kvn(text, path)
    return tle_records(text, path)


def _record(pairs: Iterable[tuple[str, Any]], where: str) -> Record:
    fields = {key.strip().upper(): str(value).strip() for key, value in pairs if value is not None}
    name = fields.get("OBJECT_NAME", "")[:80]
    return Record(name, _catalogue_number(fields.get("NORAD_CAT_ID", "")), where, fields.copy)


def _catalogue_number(text: str) -> int | None:
    number = re.fullmatch(r"(\d{1,9})(\.0*)?", text)
    return int(number[1]) if number else None


def _from_json(text: str, path: str) -> Iterator[Record]:
    document = textfile.parse_json(text, path)
    for number, entry in enumerate(document if isinstance(document, list) else [document], 1):
        if not isinstance(entry, dict):
            raise InputError(f"{path}, object {number}: expected an OMM's keys and values")
        if "tle1" in entry:  # as the SatNOGS database gives it
            lines = [str(entry.get(key, "")) for key in ("tle0", "tle1", "tle2")]
            listed = _catalogue_number(str(entry.get("norad_cat_id")))
            for record in tle_records("\n".join(lines), f"{path}, object {number}"):
                yield record._replace(norad=listed or record.norad, tle_norad=record.norad)
        else:
            yield _record(entry.items(), f"{path}, object {number}")


def _from_xml(text: str, path: str) -> Iterator[Record]:
    from defusedxml import DefusedXmlException, ElementTree

    if re.search(r"<html", text[:_HEAD], re.I):
        raise InputError(f"{path} is a web page, not orbital elements")
    if text.count("<") > _MAX_XML_TAGS:
        raise InputError(f"{path} has more than the limit of {_MAX_XML_TAGS} XML tags")
    depth = count = 0
    leaves: list[tuple[str, Any]] = []
    source = io.StringIO(text.strip())
    try:
        for event, element in ElementTree.iterparse(source, ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            if depth > textfile.MAX_DEPTH:
                raise textfile.too_deep(path)
            if event == "end":
                tag = element.tag.rpartition("}")[2]
                leaves.append((tag, element.text))
                element.clear()
                if len(leaves) > _MAX_KEYS:
                    raise InputError(
                        f"{path}, object {count + 1}: over {_MAX_KEYS} keys; not an OMM"
                    )
                if tag.lower() == "segment":
                    count += 1
                    yield _record(leaves, f"{path}, object {count}")
                    leaves = []
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError(f"{path}: XML with a DOCTYPE or entities is refused") from None


def _from_csv(text: str, delimiter: str, path: str) -> Iterator[Record]:
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    header: list[str] = []
    try:
        for row in rows:
            if "MEAN_MOTION" in (cell.strip().upper() for cell in row):
                header = row
            elif header and sum(bool(cell.strip()) for cell in row) > 1:
                if delimiter != ",":  # Such spreadsheets write a decimal comma.
                    row = [re.sub(r"(?<=\d),(?=\d)", ".", cell) for cell in row]
                yield _record(zip(header, row, strict=False), f"{path}, line {rows.line_num}")
    except csv.Error as error:
        raise InputError(f"{path}, line {rows.line_num}: not valid CSV: {error}") from None


def _from_kvn(text: str, path: str) -> Iterator[Record]:
    messages = [m for m in re.split(r"(?i)CCSDS_OMM_VERS", text) if "MEAN_MOTION" in m.upper()]
    for number, message in enumerate(messages, 1):
        lines = filter(None, map(_KVN_LINE.match, message.split("\n")))
        yield _record(((line[1], line[2]) for line in lines), f"{path}, object {number}")
