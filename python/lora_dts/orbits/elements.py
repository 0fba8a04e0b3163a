# SPDX-License-Identifier: GPL-3.0-or-later
"""One object's SGP4 mean elements, chosen from a file that may hold many."""

from __future__ import annotations

import itertools
import logging
import math
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..satellites.catalogue import suggest
from ..satellites.satellite import Satellite, name_key
from ..textfile import FilePath, excerpt, printable, read_text
from ..units import parse_utc
from .omm import records
from .record import Record

MAX_BYTES = 64 << 20
MAX_OBJECTS = 200_000

# The OMM's key: the field of Elements, and its range.
_FIELDS = {
    "MEAN_MOTION": ("revolutions_per_day", 0.01, 20),
    "ECCENTRICITY": ("eccentricity", 0, 0.9999999),
    "INCLINATION": ("inclination_deg", 0, 180),
    "RA_OF_ASC_NODE": ("ascending_node_deg", -360, 360),
    "ARG_OF_PERICENTER": ("perigee_deg", -360, 360),
    "MEAN_ANOMALY": ("mean_anomaly_deg", -360, 360),
    "BSTAR": ("bstar", -100, 100),
}
# Elements of another theory, frame or clock would give a wrong orbit with no other sign.
_CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Elements:
    name: str
    norad: int | None
    epoch_unix_s: float
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    ascending_node_deg: float
    perigee_deg: float
    mean_anomaly_deg: float
    bstar: float  # drag, per Earth radius

    def __str__(self) -> str:
        return _label(self.name, self.norad)

    def satrec(self) -> Any:
        """The sgp4 package's propagator for these elements."""
        from sgp4.api import WGS72, Satrec

        satrec = Satrec()
        satrec.sgp4init(
            WGS72,
            "i",
            0,  # sgp4 refuses catalogue numbers past 339999, and does not use them
            self.epoch_unix_s / 86400 + 7306,  # days from 1949-12-31
            self.bstar,
            0.0,  # nor does it use the derivatives of the mean motion
            0.0,
            self.eccentricity,
            math.radians(self.perigee_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.revolutions_per_day * math.tau / 1440,
            math.radians(self.ascending_node_deg),
        )
        return satrec


class Catalogue:
    """A TLE or OMM file, read once."""

    def __init__(self, path: FilePath) -> None:
        self.path = path
        found = records(read_text(path, MAX_BYTES), str(path))
        self._records = list(itertools.islice(found, MAX_OBJECTS + 1))
        if not self._records:
            raise InputError(f"{path} holds no orbital elements: expected a TLE, or an OMM")
        if len(self._records) > MAX_OBJECTS:
            raise InputError(f"{path} holds more than the limit of {MAX_OBJECTS} element sets")

    def elements(
        self,
        norad: int | None = None,
        name: str | None = None,
        near_unix_s: float | None = None,
        *,
        or_only: bool = False,
    ) -> Elements:
        """`norad` chooses the object, or else `name`.

        Of several sets for one object, the one whose epoch is nearest to `near_unix_s` (default:
        now) is taken. With `or_only`, a file of one object is taken whatever that object is.
        """
        found, chosen = self._records, []
        if norad is not None:
            chosen = [record for record in found if record.norad == norad]
            chosen = chosen or [r._replace(norad=norad) for r in found if r.tle_norad == norad]
        if not chosen and name:
            chosen = _named(found, name)
        unnamed = norad is None and not name
        if not chosen and (unnamed or (or_only and len(_objects(found)) == 1)):
            chosen = found
        if not chosen:
            names = {name_key(r.name): _label(r.name, r.norad) for r in found if r.name}
            raise InputError(
                f"{self.path} has no elements for {_label(name or '', norad)}"
                f"{suggest(name_key(name or ''), names)} It holds {_summary(found)}"
            )
        if len(_objects(chosen)) > 1:
            raise InputError(
                f"{self.path} holds {_summary(chosen)}; choose with --norad or --satellite"
            )
        when = time.time() if near_unix_s is None else near_unix_s
        return min(map(_elements, chosen), key=lambda elements: abs(elements.epoch_unix_s - when))

    def elements_of(
        self, satellite: Satellite, near_unix_s: float | None = None, *, or_only: bool = False
    ) -> Elements:
        """A newly launched satellite goes by a temporary number, which is what `or_only` is for."""
        elements = self.elements(satellite.norad, satellite.name, near_unix_s, or_only=or_only)
        if satellite.norad not in (None, elements.norad):
            message = "%s is NORAD %d, but the elements in use are those of %s"
            _log.warning(message, satellite.name, satellite.norad, elements)
        return elements

    def everything(self) -> list[Elements]:
        """Every set that has no fault."""
        sets = []
        for record in self._records:
            with suppress(InputError):
                sets.append(_elements(record))
        return sets


def read_elements(
    path: FilePath,
    norad: int | None = None,
    name: str | None = None,
    near_unix_s: float | None = None,
    *,
    or_only: bool = False,
) -> Elements:
    """One object of a TLE or OMM file, chosen as in `Catalogue.elements`."""
    return Catalogue(path).elements(norad, name, near_unix_s, or_only=or_only)


def _named(found: list[Record], name: str) -> list[Record]:
    """Catalogues write "ISS (ZARYA)"; the whole and either part name it."""
    key = name_key(name) or name
    whole = [record for record in found if name_key(record.name) == key]
    return whole or [r for r in found if key in map(name_key, re.split(r"[()]", r.name))]


def _objects(found: list[Record]) -> list[Record]:
    return list({record.norad or record.name: record for record in found}.values())


def _summary(found: list[Record]) -> str:
    objects = _objects(found)
    shown = ", ".join(_label(record.name, record.norad) for record in objects[:3])
    return shown + (f" and {len(objects) - 3} more" if len(objects) > 3 else "")


def _label(name: str, norad: int | None) -> str:
    if norad is None:
        return printable(name) or "an unnamed object"
    return f"{printable(name)} ({norad})" if name else f"NORAD {norad}"


def _elements(record: Record) -> Elements:
    fields = record.fields()
    if missing := [key for key in ("EPOCH", *_FIELDS) if fields.get(key, "") == ""]:
        raise InputError(f"{record.where}: missing {', '.join(missing)}")
    for key, accepted in _CONVENTIONS.items():
        if (fields.get(key) or accepted[0]).upper() not in accepted:
            raise InputError(
                f"{record.where}: {key} must be {accepted[0]}, not {excerpt(fields[key])}"
            )
    values = {}
    for key, (field, low, high) in _FIELDS.items():
        try:
            values[field] = float(fields[key])
        except ValueError:
            values[field] = math.nan
        if not low <= values[field] <= high:
            raise InputError(
                f"{record.where}: {key} must be a number from {low} to {high}, "
                f"not {excerpt(fields[key])}"
            )
    return Elements(printable(record.name), record.norad, _epoch(fields["EPOCH"], record), **values)


def _epoch(value: str | float, record: Record) -> float:
    if not isinstance(value, str):
        return value
    try:
        if ordinal := re.fullmatch(r"(\d{4})-(\d{3})(T.*)", value):  # CCSDS allows 2026-045T...
            return parse_utc(f"{ordinal[1]}-01-01{ordinal[3]}") + (int(ordinal[2]) - 1) * 86400
        if ":" in value:  # A date alone has lost its time in a spreadsheet.
            return parse_utc(value)
    except InputError:
        pass
    raise InputError(
        f"{record.where}: EPOCH must be like 2026-03-01T18:30:00.123, not {excerpt(value)}"
    )
