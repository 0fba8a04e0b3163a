# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitters behind a scan's frames, and the known satellites that each could be."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .. import telemetry
from ..outputs.base import carrier_hz, payload_of

if TYPE_CHECKING:
    from ..satellites import Satellite

MAX_TRANSMITTERS = 1000

# Of the frequency: the whole swing of a pass, its fastest change, and how far Doppler and a poor
# crystal take a carrier from where it is published.
_SWING = 52e-6
_RATE_PER_S = 0.8e-6
_REACH = 65e-6
_ASSUMED_FREQ_HZ = 868e6
_KEPT_PAYLOADS = 8  # to hold against the satellites' signatures
_FIXED = ("sf", "bw_hz", "invert_iq")
# A weak frame may be misread in these, so the most frequent value stands.
_VOTED = ("cr", "crc", "ldro", "sync_word", "preamble", "bytes")


class Transmitter:
    """Good frames with the same settings, on a carrier that moves no more than a pass explains."""

    def __init__(self, first: Mapping[str, Any], center_hz: float | None) -> None:
        self.sf: int = first["sf"]
        self.bw_hz: float = first["bw_hz"]
        self.invert_iq: bool = first["invert_iq"]
        self.center_hz = center_hz
        self.frames = 0
        self.first_hz = self.low_hz = self.high_hz = carrier_hz(first)
        self.least_snr_db = self.best_snr_db = float(first["snr_db"])
        self._votes: dict[str, Counter[Any]] = {key: Counter() for key in _VOTED}
        self._payloads: list[bytes] = []
        self.add(first)

    def add(self, frame: Mapping[str, Any]) -> None:
        self.frames += 1
        self.last_s, self._last_hz = float(frame["time_s"]), carrier_hz(frame)
        self.low_hz, self.high_hz = (
            min(self.low_hz, self._last_hz),
            max(self.high_hz, self._last_hz),
        )
        self.least_snr_db = min(self.least_snr_db, frame["snr_db"])
        self.best_snr_db = max(self.best_snr_db, frame["snr_db"])
        payload = payload_of(frame)
        self._payloads = [*self._payloads[1 - _KEPT_PAYLOADS :], payload]
        for key, votes in self._votes.items():
            votes[len(payload) if key == "bytes" else frame[key]] += 1

    def misfit_hz(self, frame: Mapping[str, Any]) -> float:
        """How far a frame is from its last one; infinite if it cannot have sent it."""
        if any(frame[key] != getattr(self, key) for key in _FIXED):
            return math.inf
        freq_hz, at_hz = self.center_hz or _ASSUMED_FREQ_HZ, carrier_hz(frame)
        jump_hz, spread_hz = (
            abs(at_hz - self._last_hz),
            max(self.high_hz - at_hz, at_hz - self.low_hz),
        )
        # Devices that share a channel differ by their crystals, and count as one.
        crystals_hz = self.bw_hz / 4
        moved_hz = _RATE_PER_S * freq_hz * abs(frame["time_s"] - self.last_s)
        fits = jump_hz <= crystals_hz + moved_hz and spread_hz <= max(crystals_hz, _SWING * freq_hz)
        return jump_hz if fits else math.inf

    def usual(self, key: str) -> Any:
        return self._votes[key].most_common(1)[0][0]

    @property
    def offset_hz(self) -> float:
        """The middle of its carriers, from the centre of the samples, as a round frequency."""
        center_hz = self.center_hz or 0
        return round(center_hz + (self.low_hz + self.high_hz) / 2, -2) - center_hz

    @property
    def freq_hz(self) -> float | None:
        return None if self.center_hz is None else self.center_hz + self.offset_hz

    def satellites(self, known: Iterable[Satellite]) -> list[Satellite]:
        """Those with its settings near its frequency. A signature in its payloads decides."""
        alike = [each for each in known if self._could_be(each)]
        said = [[telemetry.claims(each, payload) for payload in self._payloads] for each in alike]
        signed = [each for each, claims in zip(alike, said, strict=True) if any(claims)]
        if signed or self.freq_hz is None:  # By the settings alone, dozens would match.
            return signed
        return [each for each, claims in zip(alike, said, strict=True) if False not in claims]

    def _could_be(self, satellite: Satellite) -> bool:
        # Published polarities, sync words and coding rates contradict each other.
        return any(
            link.sf == self.sf
            and math.isclose(link.bw_hz, self.bw_hz, rel_tol=1e-2)
            and abs((self.freq_hz or link.freq_hz) - link.freq_hz) < _REACH * link.freq_hz
            for link in satellite.transmitters
        )


class Transmitters:
    """Sorts frames by their senders, in bounded memory."""

    def __init__(self, center_hz: float | None = None) -> None:
        self.unlisted_frames = 0  # of transmitters past MAX_TRANSMITTERS
        self._center_hz = center_hz
        self._found: list[Transmitter] = []

    def sender_of(self, frame: Mapping[str, Any]) -> Transmitter | None:
        nearest = min(self._found, key=lambda each: each.misfit_hz(frame), default=None)
        return nearest if nearest and nearest.misfit_hz(frame) < math.inf else None

    def add(self, frame: Mapping[str, Any]) -> None:
        """A bad frame proves nothing of its settings, and is passed over."""
        if frame["crc"] == "bad":
            return
        if sender := self.sender_of(frame):
            sender.add(frame)
        elif len(self._found) < MAX_TRANSMITTERS:
            self._found.append(Transmitter(frame, self._center_hz))
        else:
            self.unlisted_frames += 1

    def by_frequency(self) -> list[Transmitter]:
        return sorted(self._found, key=lambda each: (each.offset_hz, each.bw_hz, each.sf))
