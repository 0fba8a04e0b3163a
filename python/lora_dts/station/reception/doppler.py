# SPDX-License-Identifier: GPL-3.0-or-later
"""Doppler Correction ahead of a run's receivers: from an orbit, a Doppler file or Gpredict."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ... import _native
from ...errors import InputError
from ...outputs.addresses import Address
from .channels import Channel
from .inputs import Input

if TYPE_CHECKING:
    from ...orbits import CorrectionFeed, Orbit, Prediction
    from ...satellites import Satellite

log = logging.getLogger(__name__)

# A table reaches this far into a stream of unknown length, and is renewed halfway.
_TABLE_S = 3600.0
# A longer recording has its table renewed too.
_LONGEST_TABLE_S = 86400.0
# Radio waves bend over the horizon, and old elements run early or late.
LOWEST_HEARD_DEG = -5.0
# Of the frequency: the whole swing of a pass. A satellite under the horizon then loses to one over
# it on the same channel, but not to one whose channel is too far off for Doppler to explain.
_OUT_OF_VIEW_MISFIT = 50e-6


@dataclass(frozen=True)
class DopplerSettings:
    """Where predicted Doppler comes from. The receiver needs none inside its search."""

    # From a channel's satellite, and the Unix time of the first sample.
    predict: Callable[[Satellite | None, float], Prediction | None] | None = None
    by_orbit: bool = False  # `predict` gives each satellite its own orbit
    correct: bool = True  # else the prediction is only drawn
    gpredict: Address | None = None  # where to listen for Gpredict's radio control


class Doppler:
    """The predictions and the correction blocks of one run. `connect` gives a block the input."""

    def __init__(
        self,
        settings: DopplerSettings,
        source: Input,
        connect: Callable[[Any], None],
        cleanup: ExitStack,
    ) -> None:
        self._connect = connect
        self._settings = settings
        self._source = source
        self._cleanup = cleanup
        self._feeds: list[CorrectionFeed] = []
        self._predictions: list[tuple[Channel, Prediction]] = []
        self._gpredict: Any = None

    def correction(self, channel: Channel) -> Any | None:
        """The block to put ahead of this channel's receiver, if there is to be one."""
        settings = self._settings
        if settings.gpredict:
            return self._follow_gpredict(channel, settings.gpredict)
        if settings.predict is None:
            return None
        source, now_s = self._source, self._source.unix_s()
        if now_s is None:
            raise InputError(f"{source.name} does not say when it starts; give --start ISO8601")
        if settings.by_orbit and channel.freq_hz is None:
            raise InputError("--elements needs the channel's frequency; give --freq")
        prediction = settings.predict(channel.satellite, now_s)
        assert prediction is not None
        prediction.check_covers(now_s, source.span_s or 0)
        self._predictions.append((channel, prediction))
        if not settings.correct:
            return None

        from ...orbits import CorrectionFeed

        block = self._block()
        # A file can be read faster than any renewal, so its table covers all of it.
        span_s = _TABLE_S if source.span_s is None else min(2 * source.span_s + 2, _LONGEST_TABLE_S)
        feed = CorrectionFeed(prediction, channel.freq_hz or 0, block.set_table, span_s)
        feed.advance(now_s)
        self._feeds.append(feed)
        return block

    def tick(self) -> None:
        for feed in self._feeds:
            feed.advance(self._source.unix_s() or 0)

    def in_view(self, channel: Channel, time_s: float) -> bool:
        """Whether the channel's satellite can have sent a frame at that time of the input."""
        orbit = self._orbit(channel)
        return not orbit or float(orbit.look(self._unix_s(time_s)).elevation_deg) > LOWEST_HEARD_DEG

    def misfit_hz(self, channel: Channel, frame: Mapping[str, Any]) -> float:
        """How far a frame's carrier is from where the channel expects it."""
        offset_hz, freq_hz = float(frame["freq_offset_hz"]), channel.freq_hz or 0
        if not self.in_view(channel, frame["time_s"]):
            return abs(offset_hz) + _OUT_OF_VIEW_MISFIT * freq_hz
        # With --no-correction, the shift may have been removed before recording.
        if (orbit := self._orbit(channel)) and self._settings.correct:
            offset_hz -= float(orbit.doppler_hz(self._unix_s(frame["time_s"]), freq_hz))
        return abs(offset_hz)

    @property
    def corrects(self) -> bool:
        return bool(self._feeds or self._gpredict)

    def _unix_s(self, time_s: float) -> float:
        return (self._source.first_sample_time() or 0) + time_s

    def _orbit(self, channel: Channel) -> Orbit | None:
        for owner, prediction in self._predictions:
            from ...orbits import Orbit

            if owner is channel and isinstance(prediction, Orbit):
                return prediction
        return None

    def curves(self) -> dict[str, Callable[[Any], Any]]:
        """Predicted Doppler against the time from the first sample, by satellite."""
        start_s = self._source.first_sample_time() or 0

        def curve(prediction: Prediction, freq_hz: float) -> Callable[[Any], Any]:
            return lambda times_s: prediction.doppler_hz(start_s + times_s, freq_hz)

        return {
            channel.name or "": curve(prediction, channel.freq_hz or 0)
            for channel, prediction in reversed(self._predictions)
        }

    def _block(self) -> Any:
        source = self._source
        block = _native.doppler_correction(source.sample_rate, start_time=source.start_time)
        self._connect(block)
        return block

    def _follow_gpredict(self, channel: Channel, address: Address) -> Any:
        from ...orbits import GpredictServer

        if channel.freq_hz is None:
            raise InputError("--gpredict needs the channel's frequency; give --freq")
        if self._gpredict is None:  # The satellite's further transmitters are close enough.
            self._gpredict = self._block()
            server = GpredictServer(
                channel.freq_hz, self._gpredict.set_doppler_hz, address.port, address.host
            )
            self._cleanup.enter_context(server)
            log.info("listening for Gpredict on %s", address._replace(port=server.port))
        return self._gpredict
