# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's grid, from options and from a YAML file. Both go through the same parsers."""

import argparse
import math
import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ... import core
from ...errors import InputError
from ...studies.grid import MAX_POINTS
from ...studies.own_estimator import names_a_file
from ...studies.real_pass import RealPass
from ...studies.trial import MODELS
from ...textfile import check_keys, excerpt, load_yaml
from ...units import parse_number
from ..common import orbit_options, values
from ..common.orbit_options import altitude_m

FORMAT_VERSION = 1
_SWITCH = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


def _ldro(text: str) -> bool | str:
    return _SWITCH[text.lower()] if text.lower() in _SWITCH else _ON_OFF_AUTO(text)


def _switch(text: str) -> bool:
    return _SWITCH[text.lower() if text.lower() in _SWITCH else values.choice("on", "off")(text)]


def _position(text: str) -> float | str:
    if text[:1].isalpha():
        return values.choice("rise", "zenith", "set")(text)
    return values.number(-1e5, 1e5, "s")(text)


def _estimator(text: str) -> str:
    if names_a_file(text):
        return text
    name = text.lower().replace("_", "-")
    if name not in (*core.estimator_names, "all"):
        known = ", ".join(core.estimator_names)
        raise ValueError(f"must be {known}, all or FILE.py:CLASS, not {excerpt(text)}")
    return name


class Setting(NamedTuple):
    option: str
    metavar: str
    parse: Callable[[str], Any]
    help: str


_ON_OFF_AUTO = values.choice("on", "off", "auto")
_DB = values.number(-100, 100, "dB")

# By the key that each has in the results. A YAML file takes that or the option's name.
AXES = {
    "model": Setting(
        "model",
        "paper|physical",
        values.choice(*MODELS),
        "paper (the default) has known timing and shifts only the carrier; physical is end to end",
    ),
    "satellite": Setting(
        "satellite", "NAME|NORAD|FILE", str, "gives the frames' settings that no option gives"
    ),
    "estimator": Setting(
        "estimator",
        "NAME",
        _estimator,
        f"{', '.join(core.estimator_names)} (the default), all, or your own FILE.py:CLASS",
    ),
    "sf": Setting("sf", "N", values.integer(5, 12), "spreading factor (default 7)"),
    "bw_hz": Setting("bw", "HZ", values.bandwidth, "bandwidth (default 125k)"),
    "cr": Setting("cr", "4/5", values.coding_rate, "coding rate (default 4/5)"),
    "ldro": Setting(
        "ldro", "on|off|auto", _ldro, "auto, the default, is on for symbols over 16 ms"
    ),
    "payload_bytes": Setting("payload-bytes", "N", values.integer(1, 255), "default 15"),
    "preamble": Setting("preamble", "N", values.integer(6, 128), "upchirps (default 8)"),
    "snr_db": Setting("snr", "DB", _DB, "in the LoRa bandwidth"),
    "esn0_db": Setting("esn0", "DB", _DB, "in place of --snr (default 14)"),
    "position_s": Setting(
        "position", "S", _position, "seconds from the closest approach (default 0), rise or set"
    ),
    "altitude_m": Setting("altitude", "KM", altitude_m, "of the circular orbit (default 550)"),
    "max_elevation_deg": Setting(
        "max-elevation", "DEG", values.number(1, 90), "the pass's highest (default 90)"
    ),
    "freq_hz": Setting("freq", "HZ", values.frequency, "carrier (default 868M)"),
    "doppler": Setting("doppler", "on|off", _switch, "off leaves only the noise"),
    "clock_ppm": Setting(
        "clock-ppm", "PPM", values.number(-200, 200, "ppm"), "crystal error, in the physical model"
    ),
    "downchirps": Setting(
        "downchirps", "N", values.integer(2, 16), "n_dw (default: the estimator's)"
    ),
    "midamble_interval": Setting(
        "midamble-interval", "N", values.integer(0, 1000), "n_int (default: the estimator's)"
    ),
    "fft_padding": Setting(
        "fft-padding", "N", values.integer(1, 64), "pilots are read to 1/N bin (default 8)"
    ),
}
LIMITS = {
    "frames": Setting("frames", "N", values.integer(1, 10**9), "frames a point (default 1000)"),
    "errors": Setting("errors", "N", values.integer(1, 10**9), "stop sooner, at N lost frames"),
    "seed": Setting("seed", "N", values.integer(0, 2**32 - 1), "default 0"),
}
# By the names that `orbit_options` has for them.
PASS = {
    "elements": Setting(
        "elements", "FILE", str, "orbital elements: TLE, or OMM as JSON, XML or CSV"
    ),
    "station": Setting(
        "station", "LAT,LON,ALT_M", orbit_options.station, "or a locator like JO32eu"
    ),
    "norad": Setting(
        "norad", "N", values.integer(1, 999_999_999), "the object (default: that of --satellite)"
    ),
    "start_time": Setting(
        "start",
        "ISO8601",
        values.utc,
        "take the first pass from then on (default: the elements' epoch)",
    ),
}
_ALL = AXES | LIMITS | PASS
_KEYS = (
    {key: key for key in _ALL}
    | {setting.option.replace("-", "_"): key for key, setting in _ALL.items()}
    | {"n_dw": "downchirps", "n_int": "midamble_interval"}
)


def axis_key(name: str) -> str:
    """The key of the results that an option's name stands for."""
    key = _KEYS.get(name.lower().replace("-", "_"))
    if key not in AXES:
        raise ValueError(f"must be one of {', '.join(s.option for s in AXES.values())}")
    return key


def parse_list(key: str, text: str) -> list[Any]:
    """Values and ranges FIRST:LAST:STEP, with commas between them."""
    words = [word.strip() for word in text.split(",")]
    if key not in ("estimator", "satellite"):
        words = [each for word in words for each in (_expand(word) if ":" in word else [word])]
    return [AXES[key].parse(word) for word in words]


def _expand(text: str) -> list[str]:
    numbers = [parse_number(word) for word in text.split(":")]
    if len(numbers) > 3:
        raise ValueError(f"a range is FIRST:LAST or FIRST:LAST:STEP, not {excerpt(text)}")
    first, last, step = (*numbers, 1)[:3]
    steps = (last - first) / step if step else -1
    if steps < 0 or 0 < steps < 1 - 1e-9:
        raise ValueError(f"a range is FIRST:LAST:STEP, and {text} never gets to a second value")
    if steps >= MAX_POINTS:
        raise ValueError(f"the range {text} has more than the limit of {MAX_POINTS} values")
    return [f"{round(first + i * step, 9):.12g}" for i in range(math.floor(steps + 1e-9) + 1)]


def add_grid_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "grid",
        "Each takes a value, a list like 7,10,12 or a range FIRST:LAST:STEP like -20:-10:0.5. "
        "Every combination is run.",
    )
    for key, (option, metavar, _, summary) in AXES.items():
        parse = values.checked(lambda text, key=key: parse_list(key, text))  # type: ignore[misc]
        group.add_argument(
            f"--{option}", dest=key, action="extend", type=parse, metavar=metavar, help=summary
        )
    for title, table in (("a real pass, in place of the circular orbit", PASS), ("length", LIMITS)):
        add = parser.add_argument_group(title).add_argument
        for key, (option, metavar, parse, summary) in table.items():
            add(f"--{option}", dest=key, type=parse, metavar=metavar, help=summary)


def given_grid(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `grid`: the file's, and over them the options'."""
    settings = read_grid(args.file) if args.file else {}
    options = {key: vars(args)[key] for key in _ALL if vars(args)[key] is not None}
    if options.keys() & {"snr_db", "esn0_db"}:
        settings = {key: settings[key] for key in settings.keys() - {"snr_db", "esn0_db"}}
    settings |= options
    if "estimator" in settings:
        settings["estimator"] = [
            name
            for word in settings["estimator"]
            for name in (core.estimator_names if word == "all" else [word])
        ]
    if settings.keys() & PASS.keys():
        place = argparse.Namespace(**{key: settings.pop(key, None) for key in PASS})
        if place.norad and len(settings.get("satellite", [])) > 1:
            raise InputError(
                "--norad picks one orbit; several satellites are found by their numbers"
            )
        settings["real_pass"] = partial(_real_pass, place)
    return settings


def _real_pass(place: argparse.Namespace, satellite: Any) -> RealPass:
    orbit = orbit_options.orbit(place, satellite)
    return RealPass.of(orbit, orbit_options.next_pass(orbit, place.start_time))


def read_grid(path: str) -> dict[str, Any]:
    document = load_yaml(path)
    if not isinstance(document, dict) or not document:
        raise InputError(f"{path} must hold settings, one to a line, like `sf: [7, 10, 12]`")
    settings: dict[str, Any] = {}
    for written, value in document.items():
        name = re.sub(r"[-\s]+", "_", str(written).strip().lstrip("-").lower())
        check_keys([name], [*_KEYS, "format_version"], path)
        if name == "format_version":
            if str(value) != str(FORMAT_VERSION):
                reads = f"this version reads {FORMAT_VERSION}"
                raise InputError(f"{path}: format_version is {excerpt(value)}; {reads}")
            continue
        if (key := _KEYS[name]) in settings:
            raise InputError(f"{path}: {name} is given twice, in two spellings")
        try:
            settings[key] = _from_yaml(key, value)
        except (ValueError, argparse.ArgumentTypeError) as error:
            raise InputError(f"{path}: {name}: {error}") from None

    def beside(name: str) -> str:
        return os.path.join(os.path.dirname(path), os.path.expanduser(name))

    if "estimator" in settings:
        settings["estimator"] = [beside(x) if names_a_file(x) else x for x in settings["estimator"]]
    if "satellite" in settings:
        settings["satellite"] = [
            beside(x) if os.path.isfile(beside(x)) else x for x in settings["satellite"]
        ]
    if "elements" in settings:
        settings["elements"] = beside(settings["elements"])
    return settings


def _from_yaml(key: str, value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    if not items or any(item is None or isinstance(item, list | dict) for item in items):
        raise ValueError("must be a value, a list like [7, 10] or a range like -20:-10:0.5")
    words = [str(item).strip() for item in items]
    if key == "station":  # also as [52.83, 6.38]
        words = [",".join(words)]
    if key not in AXES:
        if len(words) > 1:
            raise ValueError("must be one number" if key in LIMITS else "must be one value")
        return _ALL[key].parse(words[0])
    parsed: list[Any] = []
    for word in words:
        if key not in ("sf", "cr", "estimator", "satellite") and re.search(r"\d,\d", word):
            raise ValueError(
                f"{excerpt(word)} could be one number or several; "
                "write a decimal point, or a list in brackets"
            )
        parsed += parse_list(key, word)
        if len(parsed) > MAX_POINTS:
            raise ValueError(f"has more than the limit of {MAX_POINTS} values")
    return parsed
