# SPDX-License-Identifier: GPL-3.0-or-later
"""Which channels a run listens on, and where each lies in the band."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ... import core
from ...errors import InputError
from ...radios import Band
from ...receiver import receiver
from ...settings import SETTINGS, bind, to_native
from ...studies.own_estimator import OwnEstimator, with_own_estimator
from ...units import format_number

if TYPE_CHECKING:
    from ...satellites import Satellite

log = logging.getLogger(__name__)


@dataclass
class Channel:
    """One Receiver block."""

    settings: dict[str, Any]  # its keywords, but for the two below
    freq_hz: float | None = None
    offset_hz: float | None = None
    satellite: Satellite | None = None
    name: str | None = None  # the `satellite` of its frames
    twins: tuple[Satellite, ...] = ()  # the others that it hears, and whose names `name` has

    @classmethod
    def of(cls, satellite: Satellite | None = None, **keywords: Any) -> Channel:
        """From the Receiver's keywords. With no `sf`, it tries SF7 to SF12 in both polarities.

        With a list or "auto" for `bw_hz`, it is a ScanChannel.
        """
        settings: dict[str, Any] = {"sf": "auto", "bw_hz": 125e3, **keywords}
        kind = cls
        if isinstance(settings["bw_hz"], str | list):
            from .scanning import ScanChannel

            # At one frequency, the narrow bandwidths add little to the search.
            kind, settings["bw_hz"] = (
                ScanChannel,
                "all" if settings["bw_hz"] == "auto" else settings["bw_hz"],
            )
            settings.setdefault("invert_iq", False)
        else:
            settings["bw_hz"] = core.exact_bandwidth_hz(settings["bw_hz"])
        if settings["sf"] == "auto" and not settings.get("invert_iq"):
            settings["invert_iq"] = "auto"
        if isinstance(own := settings.get("estimator"), OwnEstimator):
            settings.setdefault("downchirps", own.downchirps)
            settings.setdefault("midamble_interval", own.midamble_interval)
        freq_hz, offset_hz = settings.pop("freq_hz", None), settings.pop("offset_hz", None)
        return kind(settings, freq_hz, offset_hz, satellite, satellite.name if satellite else None)

    def keywords(self) -> dict[str, Any]:
        """Those of its Receiver, once it has its place."""
        return {"freq_hz": self.freq_hz, "offset_hz": self.offset_hz or 0.0, **self.settings}

    def block(self, sample_rate: float, on_error: Callable[..., None], **more: Any) -> Any:
        """Its Receiver. `on_error` gets what an estimator of the user's own raises."""
        return receiver(sample_rate, **with_own_estimator(more | self.keywords(), on_error))

    def receiver(self, sample_rate: float) -> Any:
        """The same, for arrays."""
        return core.Receiver(sample_rate, **self.keywords())

    def search(self, sample_rate: float) -> Any:
        """Its core.DetectorSettings."""
        keywords = {"sample_rate": sample_rate, **self.keywords()}
        return to_native(bind(SETTINGS, (), keywords))

    @property
    def satellites(self) -> list[Satellite]:
        return [self.satellite, *self.twins] if self.satellite else []

    @property
    def bw_hz(self) -> float:
        return float(self.settings["bw_hz"])

    @property
    def plotted_bw_hz(self) -> float:
        """That of the weak frames which a waterfall is to show best."""
        return self.bw_hz

    def band(self) -> Band:
        if self.freq_hz is None:
            raise InputError("a radio needs a frequency; give --freq or --satellite")
        return Band.around(self.freq_hz, self.bw_hz, self.settings.get("max_offset_hz"))

    def __str__(self) -> str:
        if self.freq_hz is None:
            return f"the channel at {format_number(self.offset_hz or 0, 'Hz')} from the centre"
        return f"{self.name or 'the channel'} at {format_number(self.freq_hz, 'Hz')}"

    def describe(self, sample_rate: float) -> str:
        sf = self.settings["sf"]
        factors = "7 to SF12" if sf == "auto" else str(sf).strip("[]")
        polarity = {"auto": ", both IQ polarities", True: ", inverted IQ"}
        return (
            f"{self}: SF{factors}, {format_number(round(self.bw_hz), 'Hz')}"
            f"{polarity.get(self.settings.get('invert_iq', False), '')}"
        )


def satellite_channels(satellite: Satellite, given: Mapping[str, Any]) -> list[Channel]:
    """One for each transmitter, the first before its others. What is `given` wins over the file."""
    first = satellite.downlink(given.get("freq_hz"))
    others = [link for link in satellite.transmitters if link is not first]
    if "freq_hz" in given or "offset_hz" in given:
        others = [link for link in others if link.freq_hz == first.freq_hz]
    return [
        Channel.of(satellite, **link.receiver_keywords() | {**given}) for link in (first, *others)
    ]


def implied_center(channels: list[Channel]) -> float | None:
    """The centre that follows from --freq and --offset together."""
    first = channels[0]
    if first.freq_hz is None or first.offset_hz is None:
        return None
    return first.freq_hz - first.offset_hz


def first_of_each(channels: Sequence[Channel]) -> list[Channel]:
    """Leave out the satellites' further transmitters, which are welcome but not required."""
    return [
        channel
        for before, channel in zip([None, *channels], channels, strict=False)
        if not (before and channel.satellite and channel.satellite is before.satellite)
    ]


def place(channels: list[Channel], sample_rate: float, center_hz: float | None) -> list[Channel]:
    """Give each channel its offset, and refuse or leave out those that the band does not hold."""
    required = first_of_each(channels)
    if center_hz is None and len(required) > 1 and any(c.freq_hz for c in required):
        raise InputError("several channels need the recording's centre frequency; give --center")
    if center_hz is None and channels[0].satellite:
        log.info("taking %s to be at the centre; --center or --offset says otherwise", channels[0])
    origin_hz = center_hz or channels[0].freq_hz
    for channel in channels:
        if channel.offset_hz is None:
            channel.offset_hz = channel.freq_hz - origin_hz if channel.freq_hz and origin_hz else 0
        if channel.freq_hz is None and center_hz is not None:
            channel.freq_hz = center_hz + channel.offset_hz

    placed = [channel for channel in channels if _fits(channel, sample_rate)]
    for channel in (c for c in channels if not _fits(c, sample_rate)):
        complaint = _misfit(channel, sample_rate, center_hz)
        if not (channel.satellite and any(c.satellite is channel.satellite for c in placed)):
            raise InputError(complaint)
        log.info("%s", complaint)
    return placed


def _fits(channel: Channel, sample_rate: float) -> bool:
    return abs(channel.offset_hz or 0) + channel.bw_hz / 2 <= sample_rate / 2


def _misfit(channel: Channel, sample_rate: float, center_hz: float | None) -> str:
    width, rate = format_number(channel.bw_hz, "Hz"), format_number(sample_rate, "S/s")
    if channel.bw_hz > sample_rate:
        return f"{channel} is {width} wide (--bw), more than a sample rate of {rate} (--rate) holds"
    low, high = (format_number((center_hz or 0) + s * sample_rate / 2, "Hz") for s in (-1, 1))
    return f"{channel}, {width} wide, is outside the band, which spans {low} to {high}"


def merge_twins(channels: list[Channel], by_orbit: bool) -> list[Channel]:
    """Satellites of one family share a channel.

    With no orbits to tell them apart, they get one receiver and a name like "A or B".
    """
    kept: list[Channel] = []
    for channel in channels:
        twin = next((other for other in kept if _alike(channel, other)), None)
        if twin is None:
            kept.append(channel)
        elif channel.name and twin.name and channel.name not in twin.name.split(" or "):
            if by_orbit:
                kept.append(channel)
            else:
                twin.name = f"{twin.name} or {channel.name}"
                twin.twins += tuple(channel.satellites)
        elif channel.name:
            twin.name, twin.satellite = twin.name or channel.name, channel.satellite
    return kept


def heard_with(channel: Channel) -> dict[str, Any]:
    """The settings that decide what it hears. A header tells the coding rate and the CRC."""
    unused = () if channel.settings.get("implicit_bytes") else ("cr", "crc")
    return {key: value for key, value in channel.settings.items() if value and key not in unused}


def _alike(one: Channel, other: Channel) -> bool:
    apart_hz = abs((one.offset_hz or 0) - (other.offset_hz or 0))
    return heard_with(one) == heard_with(other) and apart_hz < one.bw_hz / 8
