# SPDX-License-Identifier: GPL-3.0-or-later
"""The satellites that a station listens for, each with its orbit and its coming passes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ...errors import InputError
from ...orbits import Orbit, Pass
from ...orbits import Station as Location
from ...radios import Band
from ...satellites import Downlink, Satellite, find_satellite, shipped_satellites
from ..faults import Faults
from ..settings import ALL_SATELLITES
from .sources import ElementSources

AHEAD_S = 24 * 3600.0
# By then a small satellite is minutes from where its elements put it.
MAX_AGE_S = 30 * 86400.0

_RENEW_AFTER_S = 6 * 3600.0
_BEHIND_S = 600.0  # A pass that has just ended is still listed, for its last frames.
_RENEWED_AT_ONCE = 4  # Each takes a tenth of a second, in which nothing else is attended to.


@dataclass(eq=False)
class Target:
    satellite: Satellite
    rank: int | None  # the lowest wins a conflict; None if it is known only as a possible sender
    orbit: Orbit | None = None
    passes: list[Pass] = field(default_factory=list)
    why_no_orbit: str = ""
    reckoned: tuple[int, float] = (-1, -math.inf)  # the edition of the elements, and the time

    @property
    def name(self) -> str:
        return self.satellite.name

    @cached_property
    def band(self) -> Band:
        return band_of(self.satellite.downlink())

    def pass_at(self, unix_s: float, margin_s: float = 0) -> Pass | None:
        near = (
            p for p in self.passes if p.rise_unix_s - margin_s <= unix_s < p.set_unix_s + margin_s
        )
        return next(near, None)


def band_of(link: Downlink) -> Band:
    return Band.around(link.freq_hz, link.bw_hz)


class Sky:
    """`targets` are the listed satellites, and `others` the shipped ones on the same channels."""

    def __init__(
        self,
        names: Sequence[str],
        sources: ElementSources,
        location: Location,
        min_elevation_deg: float,
        faults: Faults,
    ) -> None:
        listed: dict[str, Target] = {}
        for rank, satellite in _read(names, faults):
            listed.setdefault(satellite.name, Target(satellite, rank))
        if not listed:
            raise InputError("none of the station's satellites can be read")
        self.targets = list(listed.values())
        numbers = {target.satellite.norad for target in self.targets} - {None}
        self.others = [
            Target(other, None)
            for other in shipped_satellites()
            if other.name not in listed
            and other.norad not in numbers
            and any(_share_a_channel(other, target.satellite) for target in self.targets)
        ]
        self._sources, self._location, self._faults = sources, location, faults
        self._min_elevation_deg = min_elevation_deg

    def update(self, unix_s: float, at_once: bool = False) -> bool:
        """Follows new elements and the passing of time. True once it has made all its changes."""
        edition = self._sources.edition
        stale = [
            target
            for target in (*self.targets, *self.others)
            if target.reckoned[0] != edition
            or not 0 <= unix_s - target.reckoned[1] < _RENEW_AFTER_S
        ]
        batch = stale if at_once else stale[:_RENEWED_AT_ONCE]
        for target in batch:
            self._reckon(target, unix_s)
            target.reckoned = edition, unix_s
        if not stale or len(batch) < len(stale):
            return False
        lacking = [f"{t.name} ({t.why_no_orbit})" for t in self.targets if not t.orbit]
        if lacking:
            more = f" and {len(lacking) - 5} more" if len(lacking) > 5 else ""
            message = "no usable elements, so heard only when the band has room: "
            self._faults.note("elements", message + ", ".join(lacking[:5]) + more)
        else:
            self._faults.clear("elements")
        return True

    def _reckon(self, target: Target, unix_s: float) -> None:
        orbit, passes, why = None, [], ""
        if not (elements := self._sources.find(target.satellite, unix_s)):
            why = "none found"
        elif (age_s := abs(unix_s - elements.epoch_unix_s)) > MAX_AGE_S:
            why = f"{age_s / 86400:.0f} days from now"
        else:
            try:
                same = target.orbit and target.orbit.elements == elements
                orbit = target.orbit if same else Orbit(elements, self._location)
                assert orbit
                orbit.look([unix_s, unix_s + AHEAD_S])
                if target.rank is not None:
                    passes = orbit.passes(unix_s - _BEHIND_S, AHEAD_S, self._min_elevation_deg)
            except InputError:
                orbit, why = None, "decayed"
        target.orbit, target.passes, target.why_no_orbit = orbit, passes, why


def _read(names: Sequence[str], faults: Faults) -> Iterator[tuple[int, Satellite]]:
    for rank, name in enumerate(names):
        try:
            found = shipped_satellites() if name == ALL_SATELLITES else [find_satellite(name)]
        except InputError as error:
            faults.note("satellites", f"{error}; it is left out", name)
            continue
        yield from ((rank, satellite) for satellite in found)


def _share_a_channel(one: Satellite, other: Satellite) -> bool:
    return any(
        (a.sf, a.bw_hz) == (b.sf, b.bw_hz) and abs(a.freq_hz - b.freq_hz) < a.bw_hz / 2
        for a in one.transmitters
        for b in other.transmitters
    )
