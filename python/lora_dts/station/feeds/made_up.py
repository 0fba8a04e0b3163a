# SPDX-License-Identifier: GPL-3.0-or-later
"""Made-up orbits that pass over a station when they are told to, and the demo's sky."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...orbits import Elements, Orbit
from ...orbits import Station as Location
from ...satellites import Satellite, find_satellite
from ...units import format_utc
from .simulated import Beacon

_REVOLUTIONS_PER_DAY = 15.05  # 550 km
_INCLINATION_DEG = 97.6
# A satellite, the seconds to its highest point, and how many degrees east of the station that is.
_DEMO = (
    ("norbi", 60, 2),
    ("norby-2", -90, -9),
    ("rs52sb", 420, 8),
    ("fossasat-2e18", 1100, -4),
    ("satlla-2b", 1800, 6),
    ("fees", 2100, -7),
    ("tianqi", 3000, 3),
    ("rs52se", 3900, -5),
    ("fossasat-2e19", 4800, 9),
)
_DEMO_INTERVAL_S = 6.0
_DEMO_SNR_DB = -2.0


def overhead(satellite: Satellite, place: Location, unix_s: float, east_deg: float = 0) -> Elements:
    """A polar orbit that crosses the station's latitude northward at that time."""
    inclination = math.radians(_INCLINATION_DEG)
    along = math.asin(
        max(-1, min(1, math.sin(math.radians(place.lat_deg)) / math.sin(inclination)))
    )
    from_node_deg = math.degrees(
        math.atan2(math.cos(inclination) * math.sin(along), math.cos(along))
    )
    days_from_2000 = unix_s / 86400 - 10957.5
    sidereal_deg = 280.46061837 + 360.98564736629 * days_from_2000
    return Elements(
        name=satellite.name,
        norad=satellite.norad,
        epoch_unix_s=round(unix_s, 3),
        revolutions_per_day=_REVOLUTIONS_PER_DAY,
        eccentricity=0.0001,
        inclination_deg=_INCLINATION_DEG,
        ascending_node_deg=(place.lon_deg + east_deg + sidereal_deg - from_node_deg) % 360,
        perigee_deg=0.0,
        mean_anomaly_deg=math.degrees(along) % 360,
        bstar=0.0,
    )


def write_elements(path: Path, sets: Iterable[Elements]) -> None:
    """As OMM in JSON."""
    rows = [
        {
            "OBJECT_NAME": each.name,
            **({"NORAD_CAT_ID": each.norad} if each.norad else {}),
            "EPOCH": format_utc(each.epoch_unix_s, 6).removesuffix("Z"),
            "MEAN_MOTION": each.revolutions_per_day,
            "ECCENTRICITY": each.eccentricity,
            "INCLINATION": each.inclination_deg,
            "RA_OF_ASC_NODE": each.ascending_node_deg,
            "ARG_OF_PERICENTER": each.perigee_deg,
            "MEAN_ANOMALY": each.mean_anomaly_deg,
            "BSTAR": each.bstar,
        }
        for each in sets
    ]
    path.write_text(json.dumps(rows, indent=1))


def demo_sky(place: Location, unix_s: float, elements_file: Path) -> list[Beacon]:
    """Two are in view at once. The elements that the station gets are a second late."""
    beacons = []
    for index, (name, later_s, east_deg) in enumerate(_DEMO):
        satellite = find_satellite(name)
        orbit = Orbit(overhead(satellite, place, unix_s + later_s, east_deg), place)
        beacons.append(Beacon(satellite, orbit, _DEMO_SNR_DB, _DEMO_INTERVAL_S, index % 3 - 0.7))
    true = [beacon.orbit.elements for beacon in beacons]
    write_elements(elements_file, (replace(e, epoch_unix_s=e.epoch_unix_s + 1) for e in true))
    return beacons
