# SPDX-License-Identifier: GPL-3.0-or-later
"""TinyGS's modem settings."""

import logging
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..telemetry import Mark
from ..telemetry.layout import MAX_PAYLOAD_BYTES
from ..textfile import check_keys, excerpt
from .fields import (
    LDRO_WORDS,
    TRANSMITTER,
    Reader,
    check_count,
    hertz,
    make_downlink,
    number_of,
    one_of,
    read_fields,
    require,
    text_of,
)
from .satellite import Satellite

_log = logging.getLogger(__name__)

# TinyGS's key, in lower case: our key, and a reader where the meaning differs from ours.
_TINYGS: dict[str, tuple[str, Reader | None]] = {
    "freq": ("freq_hz", hertz(1e6, 100e9, 1e6, "MHz")),
    "bw": ("bw_hz", hertz(1e3, 2e6, 1e3, "kHz")),
    "sf": ("sf", None),
    "cr": ("cr", None),
    "crc": ("crc", None),
    "fldro": ("ldro", one_of(LDRO_WORDS | {"2": "auto"}, "0, 1 or 2")),
    "sw": ("sync_word", None),
    "pl": ("preamble", None),
    "iiq": ("invert_iq", None),
    "len": ("implicit_bytes", None),
}
# `cl` is the current limit of TinyGS's radio, not a length.
_TINYGS_OTHER = ["mode", "sat", "norad", "pwr", "cl", "gain", "filter", "tle", "tlx", "reg"]


def from_tinygs(entries: list[dict[str, Any]], where: str) -> Satellite:
    lora = [entry for entry in entries if str(entry.get("mode", "lora")).strip().lower() == "lora"]
    if entries and not lora:
        raise InputError(f"{where}: mode is {excerpt(entries[0]['mode'])}; only LoRa is received")
    check_count(lora, where)
    names = sorted({text_of(str(entry["sat"])) for entry in lora if "sat" in entry})
    if len(names) > 1:
        raise InputError(f"{where} has both {names[0]} and {names[1]}; give each its own file")
    readers = {key: reader or TRANSMITTER[ours] for key, (ours, reader) in _TINYGS.items()}
    transmitters = []
    for entry in lora:
        try:
            check_keys(entry, [*_TINYGS, *_TINYGS_OTHER], where)
        except InputError as error:  # Not refused: the format is TinyGS's, and it grows.
            _log.warning("%s (it is ignored)", error)
        require(entry, ["freq", "bw", "sf"], where)
        settings = read_fields(entry, readers, where)
        transmitters.append(make_downlink({_TINYGS[key][0]: settings[key] for key in settings}))
    filters = {_filter(entry.get("filter", []), where) for entry in lora}
    # Before a launch the number is 0, 99999 or a word.
    norad = number_of(lora[0].get("norad"))
    return Satellite(
        name=next(iter(names), "") or text_of(Path(where).stem),
        transmitters=tuple(transmitters),
        norad=int(norad) if 0 < norad < 1e9 and norad % 1 == 0 and norad != 99999 else None,
        source="TinyGS settings",
        signature=filters.pop() if len(filters) == 1 else (),
    )


def _filter(value: Any, where: str) -> tuple[Mark, ...]:
    """TinyGS keeps the frames that have these: a count of bytes, their offset, and the bytes."""
    numbers = [number_of(each) for each in value] if isinstance(value, list) else [-1.0]
    if not numbers or numbers[0] == 0:
        return ()
    is_whole = all(n in range(256) for n in numbers) and len(numbers) >= 2 + numbers[0]
    if not is_whole or numbers[0] + numbers[1] > MAX_PAYLOAD_BYTES:
        _log.warning(
            "%s: filter is not a count, an offset and that many bytes of a payload (it is ignored)",
            where,
        )
        return ()
    count, at, *data = map(int, numbers)
    return (Mark(at, bytes(data[:count])),)
