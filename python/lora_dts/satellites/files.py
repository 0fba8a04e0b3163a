# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a satellite file (our own YAML, or TinyGS's JSON), and writes ours."""

import functools
from pathlib import Path
from typing import Any

from .. import textfile
from ..errors import InputError
from ..telemetry import Layout
from ..textfile import FilePath, check_keys, excerpt
from .fields import (
    SATELLITE,
    TRANSMITTER,
    check_count,
    fields_of,
    make_downlink,
    number_of,
    read_fields,
    require,
    text_of,
)
from .layouts import layout_as_file, marks_as_file, read_layouts, read_marks
from .satellite import Satellite, name_key
from .tinygs import from_tinygs

FORMAT_VERSION = 1


def read_satellite(path: FilePath) -> Satellite:
    """Reads either kind of file; its content says which."""
    name = str(path)
    text = textfile.read_text(path, textfile.MAX_YAML_BYTES)
    is_json = text.lstrip().startswith("[") or "".join(text.split())[:2] == '{"'
    document = (textfile.parse_json if is_json else textfile.parse_yaml)(text, name)
    if isinstance(document, list):
        return from_tinygs([fields_of(entry, name) for entry in document], name)
    fields = fields_of(document, name)
    if "mode" in fields or (is_json and "freq" in fields):
        return from_tinygs([fields], name)
    return _from_ours(fields, name)


def _from_ours(fields: dict[str, Any], where: str) -> Satellite:
    version = fields.pop("version", FORMAT_VERSION)
    if number_of(version) != FORMAT_VERSION:
        raise InputError(
            f"{where} has format version {excerpt(version)}; this release reads {FORMAT_VERSION}"
        )
    check_keys(
        fields,
        ["version", *SATELLITE, "transmitters", *TRANSMITTER, "signature", "telemetry"],
        where,
    )
    shared = {key: fields[key] for key in TRANSMITTER if key in fields}
    entries = fields.get("transmitters", [{}])
    entries = entries if isinstance(entries, list) else [entries]
    check_count(entries, where)
    transmitters = []
    for number, entry in enumerate(entries, 1):
        place = f"{where}, transmitter {number}" if len(entries) > 1 else where
        settings = shared | fields_of(entry, place)
        check_keys(settings, TRANSMITTER, place)
        require(settings, ["freq_hz", "bw_hz", "sf"], place)
        transmitters.append(make_downlink(read_fields(settings, TRANSMITTER, place)))
    about = read_fields(fields, SATELLITE, where)
    about["name"] = about.get("name") or text_of(Path(where).stem)
    about["signature"] = read_marks(fields.get("signature", []), f"{where}, signature")
    about["telemetry"] = _telemetry(fields.get("telemetry", []), f"{where}, telemetry")
    return Satellite(transmitters=tuple(transmitters), **about)


def _telemetry(value: Any, where: str) -> tuple[Layout, ...]:
    """Layouts, or the name of a shipped satellite whose own they are."""
    if not isinstance(value, str):
        return read_layouts(value, where)
    satellite = read_shipped(name_key(value))
    if not (satellite and satellite.telemetry):
        raise InputError(
            f"{where}: {excerpt(value)} is no shipped satellite with a layout; "
            "`lora-dts satellites` marks those with 'telemetry'"
        )
    return satellite.telemetry


@functools.cache
def shipped_files() -> dict[str, Path]:
    """By `name_key`. Files carry their satellite's name, which saves reading them all."""
    return {name_key(path.stem): path for path in Path(__file__).with_name("data").glob("*.yaml")}


def read_shipped(key: str) -> Satellite | None:
    return _read_once(shipped_files()[key]) if key in shipped_files() else None


_read_once = functools.cache(read_satellite)


def as_file(satellite: Satellite) -> dict[str, Any]:
    """What `read_satellite` reads back from JSON as the same satellite."""
    about = {key: getattr(satellite, key) for key in SATELLITE}
    transmitters = [downlink.settings() for downlink in satellite.transmitters]
    for settings in transmitters:
        settings["sync_word"] = f"0x{settings['sync_word']:02X}"
    if satellite.norad_certain:
        del about["norad_certain"]
    document = {"version": FORMAT_VERSION, **about, "transmitters": transmitters}
    if satellite.signature:
        document["signature"] = marks_as_file(satellite.signature)
    if satellite.telemetry:
        document["telemetry"] = [layout_as_file(layout) for layout in satellite.telemetry]
    return document
