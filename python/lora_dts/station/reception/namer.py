# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a run's satellites sent a frame, and what its payload says."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ... import telemetry
from ...outputs.base import payload_of
from .arbiter import Decision
from .channels import Channel
from .doppler import Doppler
from .sightings import Sighting

if TYPE_CHECKING:
    from ...satellites import Satellite

log = logging.getLogger(__name__)

# Of the frequency. Crystals err by this much, so a smaller lead does not tell two satellites apart.
_CLEAR_LEAD = 5e-6


class Namer:
    def __init__(self, channels: Sequence[Channel], doppler: Doppler) -> None:
        self._channels = channels
        self._doppler = doppler
        self._any_satellites = any(channel.satellites for channel in channels)
        self._said: set[str] = set()

    def keys_of(self, decision: Decision) -> dict[str, Any]:
        """The frame's `satellite` and `telemetry`, where they are known.

        A signature in the payload decides. With none, it names each satellite whose channel and
        orbit fit the frame about as well as the best, and which the payload does not rule out.
        """
        if not self._any_satellites:
            return {}
        best, channel = decision.sighting, self._channels[decision.sighting.channel]
        seen = sorted([best, *decision.duplicates], key=lambda each: each.channel)
        limit_hz = best.misfit_hz + _CLEAR_LEAD * (channel.freq_hz or 0)
        close = self._satellites(each for each in seen if each.misfit_hz <= limit_hz)
        payload = payload_of(best.frame) if best.good else b""
        senders = [each for each in self._satellites(seen) if telemetry.claims(each, payload)]
        senders = senders or [s for s in close if telemetry.claims(s, payload) is not False]

        keys: dict[str, Any] = {}
        if senders:
            name = keys["satellite"] = _joined(senders)
            own = [
                self._channels[each.channel]
                for each in seen
                if senders[0] in self._satellites([each])
            ]
            if best.good and not any(self._doppler.in_view(each, best.time_s) for each in own):
                self._warn_once(
                    f"a frame of {name} came while the elements put it below the horizon; "
                    "check the time, the station's place and the elements"
                )
        elif close:
            self._warn_once(
                f"a frame's payload says that it is not from {_joined(close)} but from another of "
                "the family, so it has no name"
            )
        if values := telemetry.decode_as_any(senders or close, payload):
            keys["telemetry"] = values
        return keys

    def _satellites(self, sightings: Iterable[Sighting]) -> list[Satellite]:
        return [one for each in sightings for one in self._channels[each.channel].satellites]

    def _warn_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            log.warning("%s", message)


def _joined(satellites: Iterable[Satellite]) -> str:
    return " or ".join(dict.fromkeys(each.name for each in satellites))
