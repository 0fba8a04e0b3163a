# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a station's file. Names of files in it count from its own folder."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ..orbits import Station as Location
from ..outputs.addresses import Address, parse_address
from ..outputs.opening import OutputSettings
from ..outputs.semtech import parse_gateway_id
from ..radios.select import parse_device
from ..radios.settings import RadioSettings, parse_gain
from ..recordings.sample_types import parse_sample_type
from ..satellites.catalogue import find_satellite, names_a_file
from ..settings import whole_number
from ..textfile import FilePath, excerpt, printable
from ..units import parse_number
from .sections import Section
from .settings import (
    ALL_SATELLITES,
    DEFAULT_WEB,
    SATNOGS_URL,
    RecordSettings,
    RotatorSettings,
    ScanSettings,
    StationSettings,
    UploadSettings,
)

FORMAT_VERSION = 1
MAX_SATELLITES = 1000
MAX_ELEMENT_SOURCES = 16
TEMPLATE = Path(__file__).with_name("template.yaml")

_KEYS = (
    *("version", "name", "location", "radio", "satellites", "elements", "data", "web"),
    *("min_elevation", "max_wrong_chance", "outputs", "record", "rotator"),
    *("before_pass", "after_pass", "satnogs", "scan"),
)
_MAX_SCANNED = 16  # SFs, or bandwidths
_MAX_SOURCE_CHARACTERS = 45  # of SatNOGS's field


def read_station_file(path: FilePath) -> StationSettings:
    file = Section.load(path)
    file.get("version", _version)
    file.allow(_KEYS)
    folder = Path(path).absolute().parent
    in_folder = partial(_path, folder)
    name = printable(file.get("name", _text) or Path(path).stem)
    file.need("radio", lambda value: value or _text(value))
    file.need("satellites", _at_most(MAX_SATELLITES, least=1))
    file.get("elements", _at_most(MAX_ELEMENT_SOURCES))
    return StationSettings(
        name=name,
        location=file.need("location", _location),
        radio=_radio(file),
        satellites=file.each("satellites", partial(_satellite, folder)),
        elements=file.each("elements", lambda v: _url(v) if "://" in _text(v) else in_folder(v)),
        data=Path(file.get("data", in_folder) or folder / "station-data"),
        web=None if file.is_off("web") else file.get("web", _address(8073)) or DEFAULT_WEB,
        min_elevation_deg=file.get("min_elevation", _number(-5, 89)) or 0.0,
        max_wrong_chance=file.get("max_wrong_chance", _number(0, 1)),
        outputs=_outputs(file, folder),
        record=_record(file),
        rotator=_rotator(file),
        before_pass=file.get("before_pass", _command) or (),
        after_pass=file.get("after_pass", _command) or (),
        upload=_upload(file, name),
        folder=folder,
        scan=_scan(file),
    )


def _radio(file: Section) -> RadioSettings:
    radio = file.section(
        "radio", ("device", "gain", "antenna", "ppm", "bias_tee", "rate"), "device"
    )
    assert radio
    radio.need("device", lambda value: parse_device(_text(value)))
    return RadioSettings(
        device=radio.need("device", _text),
        gain=radio.get("gain", lambda value: parse_gain(_text(value))),
        antenna=radio.get("antenna", _text),
        ppm=radio.get("ppm", _number(-500, 500)) or 0.0,
        bias_tee=bool(radio.get("bias_tee", _switch)),
        sample_rate=radio.get("rate", _number(1e3, 1e9)),
    )


def _outputs(file: Section, folder: Path) -> OutputSettings:
    def destination(value: Any) -> str:
        return "-" if value == "-" else _path(folder, value)

    readers: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("json", "quiet", "keep_bad_crc"), _switch),
        **dict.fromkeys(("jsonl", "kiss", "pcap"), destination),
        "kiss_server": _address(8100),
        "zmq": _address(5555),
        "semtech": _address(1700),
        "gateway_id": lambda value: parse_gateway_id(_text(value)).hex(),
        "rssi_offset": _number(-300, 300),
    }
    if not (section := file.section("outputs", readers)):
        return OutputSettings()
    given = [key for key in readers if section.has(key) and not section.is_off(key)]
    return OutputSettings(**{key: section.need(key, readers[key]) for key in given})


def _record(file: Section) -> RecordSettings | None:
    if not (record := file.section("record", ("max_size", "format"), "max_size")):
        return None
    sample_format = record.get("format", lambda value: parse_sample_type(_text(value)).name)
    return RecordSettings(record.need("max_size", _size), sample_format or "cs16")


def _rotator(file: Section) -> RotatorSettings | None:
    if not (rotator := file.section("rotator", ("address", "park"), "address")):
        return None
    return RotatorSettings(
        rotator.need("address", _address(4533)), bool(rotator.get("park", _switch))
    )


def _scan(file: Section) -> ScanSettings | None:
    """`on`, a centre frequency, or its keys."""
    if not (scan := file.section("scan", ("center", "sf", "bw"), "center")):
        return None

    def several(key: str, read: Callable[[Any], Any]) -> Any:
        word = scan.get(key, lambda value: str(value).lower()) or "auto"
        scan.get(key, _at_most(_MAX_SCANNED, least=1))
        return word if word in ("auto", "all") else scan.each(key, read)

    return ScanSettings(
        scan.get("center", lambda value: None if value is True else _number(1e6, 100e9)(value)),
        several("sf", lambda value: whole_number("it", _number(5, 12)(value))),
        several("bw", _number(1e3, 2e6)),
    )


def _upload(file: Section, name: str) -> UploadSettings | None:
    def source(value: Any) -> str:
        if len(_text(value)) > _MAX_SOURCE_CHARACTERS:
            raise ValueError(f"the source must have at most {_MAX_SOURCE_CHARACTERS} characters")
        return _text(value)

    satnogs = file.section("satnogs", ("upload", "source", "url"), "upload")
    if not (satnogs and satnogs.get("upload", _switch)):
        return None
    return UploadSettings(
        satnogs.get("source", source) or satnogs.need("upload", lambda _: source(name)),
        satnogs.get("url", _url) or SATNOGS_URL,
    )


def _version(value: Any) -> None:
    if _text(value) != str(FORMAT_VERSION):
        raise ValueError(f"this release reads version {FORMAT_VERSION}, not {excerpt(value)}")


def _text(value: Any) -> str:
    if value is None or isinstance(value, dict | list | bool) or "\0" in str(value):
        raise ValueError(f"must be a word, a number or text in quotes, not {excerpt(value)}")
    if not (text := str(value).strip()):
        raise ValueError("must not be empty")
    return text


def _switch(value: Any) -> bool:
    if (word := str(value).lower()) not in ("true", "false", "yes", "no", "on", "off", "1", "0"):
        raise ValueError(f"must be true or false, not {excerpt(value)}")
    return word in ("true", "yes", "on", "1")


def _number(low: float, high: float) -> Callable[[Any], float]:
    def read(value: Any) -> float:
        if not low <= (number := parse_number(_text(value))) <= high:
            raise ValueError(f"must be {low:g} to {high:g}, not {excerpt(value)}")
        return number

    return read


def _size(value: Any) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d*)?) ?([KMGT])(I?)B?|(\d+)B?", _text(value).upper())
    size = 0.0
    if match:
        base = 1024 if match[3] else 1000
        size = float(match[4] or float(match[1]) * base ** (1 + "KMGT".index(match[2])))
    if not 1e6 <= size <= 1e15:
        raise ValueError(f"must be a size of 1M or more, like 500M or 20G, not {excerpt(value)}")
    return int(size)


def _at_most(most: int, least: int = 0) -> Callable[[Any], None]:
    def check(value: Any) -> None:
        if isinstance(value, list) and not least <= len(value) <= most:
            raise ValueError(f"must list {least} to {most}, not {len(value)}")

    return check


def _address(port: int) -> Callable[[Any], Address]:
    """`on` stands for the usual port."""
    return lambda value: parse_address(str(port) if value is True else _text(value), "", port)


def _location(value: Any) -> Location:
    return Location.parse(",".join(map(_text, value)) if isinstance(value, list) else _text(value))


def _path(folder: Path, value: Any) -> str:
    return str(folder / os.path.expanduser(_text(value)))


def _url(value: Any) -> str:
    parts = urlsplit(url := _text(value))
    if (
        parts.scheme not in ("http", "https")
        or not parts.hostname
        or not re.fullmatch("[!-~]+", url)
    ):
        raise ValueError(f"must be like https://host/path, with no spaces, not {excerpt(value)}")
    if parts.port == 0 or "@" in parts.netloc:
        raise ValueError("must have no port 0, user name or password")
    return url


def _satellite(folder: Path, value: Any) -> str:
    """A name must be known. A file is read later, so that a bad one costs only its satellite."""
    text = _text(value)
    if text.lower() == ALL_SATELLITES:
        return ALL_SATELLITES
    if names_a_file(text):
        return _path(folder, text)
    find_satellite(text)
    return text


def _command(value: Any) -> tuple[str, ...]:
    """No shell reads it: quotes group words, and nothing else is special."""
    return tuple(map(_text, value) if isinstance(value, list) else shlex.split(_text(value)))
