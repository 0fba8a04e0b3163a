# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's settings, as lib/settings/setting_table.cc declares them, and their keywords."""

from __future__ import annotations

import inspect
import logging
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from ._native import core as native

AUTO_SFS = (7, 8, 9, 10, 11, 12)

# At DEBUG, a receiver made from then on says here what became of each candidate for a frame.
candidate_log = logging.getLogger(f"{__package__}.candidates")


class Setting(NamedTuple):
    name: str
    label: str
    group: str
    detector: bool  # the Frame Detector has it too
    unit: str
    low: float
    high: float
    unset: str  # what None means, if it is allowed
    help: str
    field: str | None = None  # of DetectorSettings
    kind: type | None = None
    default: Any = None

    @property
    def stem(self) -> str:
        """The name with no unit."""
        return re.sub(r"_(hz_s|hz|s|bytes)$", "", self.name)


# Where a keyword's default is a word, or depends on another setting.
_DEFAULTS = {
    "sample_rate": inspect.Parameter.empty,
    "sf": 7,
    "estimator": "tracking",
    "ldro": "auto",
    "sync_word": "any",
    "cr": "4/5",
    "downchirps": None,
    "midamble_interval": None,
}
SETTINGS = {
    row["name"]: Setting(**row | {"default": _DEFAULTS.get(row["name"], row.get("default"))})
    for row in native._setting_table
}


def signature(names: Iterable[str], *first: str) -> inspect.Signature:
    """That of a function which takes these settings, after the arguments `first`."""
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return inspect.Signature(
        [inspect.Parameter(name, kind) for name in first]
        + [inspect.Parameter(name, kind, default=SETTINGS[name].default) for name in names]
    )


def bind(
    names: Iterable[str], arguments: Iterable[Any], keywords: Mapping[str, Any]
) -> dict[str, Any]:
    """A value for each of these settings, from a call's arguments and the defaults."""
    bound = signature(names).bind(*arguments, **keywords)
    bound.apply_defaults()
    given = dict(bound.arguments)
    given["sf"] = _spreading_factors(given["sf"])  # It may be an iterator, which lasts only once.
    return given


def whole_number(name: str, value: Any) -> int:
    try:
        number = (
            int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
        )
    except TypeError:
        raise ValueError(f"{name} must be a whole number, not {value!r}") from None
    if abs(number) >= 2**31:
        raise ValueError(f"{name} is far out of range: {value!r}")
    return number


def real_number(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number, not {value!r}") from None


def flag(name: str, value: Any) -> bool:
    if value not in (True, False, "on", "off"):
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return value in (True, "on")


_READERS: dict[Any, Callable[[str, Any], Any]] = {int: whole_number, float: real_number, bool: flag}


def to_native(given: Mapping[str, Any]) -> Any:
    """Checked DetectorSettings, from what `bind` gives."""
    values = {**given, **_frame_fields(given)}
    settings = native.DetectorSettings()
    for name, value in values.items():
        setting = SETTINGS[name]
        if name == "implicit_bytes" and isinstance(value, str) and _is(value, "auto"):
            value = native._unknown_length
        elif setting.kind in _READERS and not (value is None and setting.unset):
            value = _READERS[setting.kind](name, value)
        if setting.field:
            setattr(settings, setting.field, value)
    settings.validate()
    if candidate_log.isEnabledFor(logging.DEBUG):
        settings.log = lambda line: candidate_log.debug("%s", line)
    return settings


def _is(value: object, word: str) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() == word)


def _spreading_factors(sf: int | str | Iterable[int]) -> list[int]:
    if _is(sf, "auto"):
        return list(AUTO_SFS)
    if isinstance(sf, str):
        raise ValueError(f"sf must be from 5 to 12, a list of those, or 'auto', not {sf!r}")
    return [whole_number("sf", each) for each in (sf if isinstance(sf, Iterable) else [sf])]


def _frame_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are written as a FrameFormat's keywords are, or that the estimator implies."""
    words = {"sync_word": "any", "invert_iq": "auto"}
    left_open = {name: None for name, word in words.items() if _is(given[name], word)}
    names = {"bw_hz", "cr", "crc", "ldro", *words} - left_open.keys()
    known = native.FrameFormat(**{name: given[name] for name in names})
    fields = {name: getattr(known, name) for name in names} | left_open
    fields["cr"] = int(known.cr[-1]) - 4

    estimator = given["estimator"] if isinstance(given["estimator"], str) else "tracking"
    downchirps = native.default_downchirps(estimator)  # This also checks its name.
    if given["downchirps"] is None:
        fields["downchirps"] = downchirps
    if given["midamble_interval"] is None:
        intervals = {native.default_midamble_interval(estimator, sf) for sf in given["sf"]}
        if len(intervals) > 1:
            raise ValueError(f"midamble_interval must be given for {estimator} on several SFs")
        fields["midamble_interval"] = max(intervals, default=0)
    return fields
