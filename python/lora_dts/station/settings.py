# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's settings. docs/station.md describes each under its key in the station's file."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from ..orbits import Station as Location
from ..outputs.addresses import LOOPBACK, Address
from ..outputs.opening import OutputSettings
from ..radios.settings import RadioSettings

ALL_SATELLITES = "all"
DEFAULT_WEB = Address(LOOPBACK, 8073)
SATNOGS_URL = "https://db.satnogs.org/api/telemetry/"


@dataclass(frozen=True)
class RecordSettings:
    max_bytes: int  # of all recordings together
    sample_format: str = "cs16"


@dataclass(frozen=True)
class RotatorSettings:
    address: Address
    park: bool = False  # between passes


@dataclass(frozen=True)
class UploadSettings:
    source: str  # the station's name or call sign, as it will be published
    url: str = SATNOGS_URL


@dataclass(frozen=True)
class ScanSettings:
    center_hz: float | None = None  # by default, wherever the radio waits for the next pass
    sf: str | tuple[int, ...] = "auto"
    bw_hz: str | tuple[float, ...] = "auto"


@dataclass(frozen=True)
class StationSettings:
    location: Location
    radio: RadioSettings
    satellites: tuple[str, ...]  # names, numbers, files or "all"; earlier ones win a conflict
    data: Path
    name: str = "lora-dts"
    elements: tuple[str, ...] = ()  # files or URLs
    web: Address | None = DEFAULT_WEB
    min_elevation_deg: float = 0.0
    max_wrong_chance: float | None = None
    outputs: OutputSettings = field(default_factory=OutputSettings)
    record: RecordSettings | None = None
    rotator: RotatorSettings | None = None
    before_pass: tuple[str, ...] = ()  # a program and its arguments
    after_pass: tuple[str, ...] = ()
    upload: UploadSettings | None = None
    folder: Path = Path()  # in which those two run
    scan: ScanSettings | None = None  # while no pass is due
