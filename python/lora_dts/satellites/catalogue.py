# SPDX-License-Identifier: GPL-3.0-or-later
"""The satellites that ship with the module, and finding one by name, number or file."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Mapping

from ..errors import InputError
from ..textfile import FilePath, excerpt
from .files import read_satellite, read_shipped, shipped_files
from .satellite import Satellite, name_key


@functools.cache
def shipped_satellites() -> tuple[Satellite, ...]:
    """All of them, by name, with Tianqi-9 before Tianqi-10."""

    def order(satellite: Satellite) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(6), satellite.name.casefold())

    return tuple(sorted(filter(None, map(read_shipped, shipped_files())), key=order))


def names_a_file(text: str) -> bool:
    return os.sep in text or text.lower().endswith((".yaml", ".yml", ".json"))


def find_satellite(wanted: FilePath | int) -> Satellite:
    """A satellite by name in any letter case, by NORAD number, or from a YAML or TinyGS file."""
    text = str(wanted).strip()
    if names_a_file(text) or isinstance(wanted, os.PathLike):
        return read_satellite(text)
    key = name_key(text)
    if satellite := read_shipped(key):
        return satellite
    norad = int(key) if key.isdecimal() and len(key) < 10 else -1
    names: dict[str, str] = {}
    for satellite in shipped_satellites():
        keys = [name_key(name) for name in (satellite.name, *satellite.aliases)]
        if key in keys or satellite.norad == norad:
            return satellite
        names |= dict.fromkeys(keys, satellite.name)
    if os.path.isfile(text):
        return read_satellite(text)
    raise InputError(
        f"unknown satellite {excerpt(text)}{suggest(key, names)} `lora-dts satellites` lists the "
        "known ones; for another, give a YAML or TinyGS JSON file"
    )


def suggest(key: str, names: Mapping[str, str]) -> str:
    """The end of a sentence, offering the names whose `name_key` is near to `key`."""
    import difflib

    near = [known for known in names if len(key) > 2 and key in known]
    near += difflib.get_close_matches(key[:100], names, n=4, cutoff=0.65)
    offers = list(dict.fromkeys(names[known] for known in near))[:4]
    return f"; did you mean {' or '.join(offers)}?" if offers else "."
