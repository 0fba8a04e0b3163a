# SPDX-License-Identifier: GPL-3.0-or-later
"""Looks through an excerpt with other settings than a run's, for the frames that the run missed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ... import core
from ...outputs.base import carrier_hz
from ...recordings.sample_types import Samples
from .channels import Channel
from .excerpt import Excerpt, find_bursts, has_bursts

_MAX_CHANNELS = 3
_MAX_CHIPS = 1 << 20  # for one trial: 8 s at 125 kHz
_STEP_SAMPLES = 1 << 16
_ALL_SFS = range(5, 13)


class Finding(NamedTuple):
    frame: dict[str, Any]
    estimator: str  # whose pilots it has

    @property
    def carrier_hz(self) -> float:
        return carrier_hz(self.frame)


def survey(
    excerpt: Excerpt, sample_rate: float, channels: Sequence[Channel], saw_preambles: bool
) -> Finding | None:
    """A frame that has been read, so that its settings are sure. Plain noise costs little."""
    samples = excerpt.samples()
    bursts = [(burst.offset_hz, burst.bw_hz) for burst in find_bursts(samples, sample_rate)]
    own = [(channel.offset_hz or 0.0, channel.bw_hz) for channel in channels[:_MAX_CHANNELS]]
    if not bursts and (excerpt.whole or _affords_slow_chirps(channels)):
        bursts = _slow_chirps(samples, sample_rate, channels[0].bw_hz)
    if not (bursts or saw_preambles or excerpt.whole):
        return None
    mirrored = [(-offset_hz, bw_hz) for offset_hz, bw_hz in own]
    cut = None
    for place in dict.fromkeys([*own, *bursts, *mirrored]):
        for finding in _read(samples, sample_rate, *place):
            if finding.frame["crc"] != "bad":
                return finding
            cut = cut or finding
    return cut


def may_find(
    chunks: Iterable[Samples], sample_rate: float, channels: Sequence[Channel], saw_preambles: bool
) -> bool:
    """Whether `survey` would have anything to go on, in a stream that is longer than an excerpt."""
    return saw_preambles or _affords_slow_chirps(channels) or has_bursts(chunks, sample_rate)


def _affords_slow_chirps(channels: Sequence[Channel]) -> bool:
    """On a long stream of noise, they would cost as much as the whole run of a single SF."""
    return bool(channels[0].settings["sf"] == "auto")


def _slow_chirps(samples: Samples, rate: float, bw_hz: float) -> list[tuple[float, float]]:
    """The place of frames that are too weak for their power to show."""
    from ...recordings.slow_chirps import SlowChirps

    chirps = SlowChirps(rate, bw_hz)
    for start in range(0, len(samples), _STEP_SAMPLES):
        chirps.write(samples[start : start + _STEP_SAMPLES])
    longest = max(chirps.trains(), key=lambda train: train.chirps, default=None)
    return [(sum(longest.band_hz()) / 2, bw_hz)] if longest else []


def _read(samples: Samples, rate: float, offset_hz: float, bw_hz: float) -> Iterator[Finding]:
    """Good frames at one place, and those whose header is good but whose end is missing."""
    room_hz = (rate - bw_hz) / 2
    place: dict[str, Any] = {"bw_hz": bw_hz, "offset_hz": min(max(offset_hz, -room_hz), room_hz)}
    samples = samples[: round(_MAX_CHIPS * rate / bw_hz)]
    try:
        ordinary = core.Receiver(rate, _ALL_SFS, invert_iq="auto", cancel=False, **place)
    except ValueError:  # The rate is too high for so narrow a channel.
        return
    yield from _findings(ordinary, samples, "tracking")
    if not ordinary.statistics()["preambles"]:
        return
    for estimator, sfs in _kinds_of_pilots():
        settings: dict[str, Any] = {"invert_iq": "auto", "estimator": estimator, **place}
        yield from _findings(core.Receiver(rate, sfs, **settings), samples, estimator, sure=True)


def _kinds_of_pilots() -> list[tuple[str, list[int]]]:
    """An estimator for each shape of frame but the ordinary, with the SFs that share the shape."""
    kinds: dict[tuple[int, int], tuple[str, list[int]]] = {}
    for name in ("tracking", *core.estimator_names):
        for sf in _ALL_SFS:
            pilots = core.default_downchirps(name), core.default_midamble_interval(name, sf)
            first, sfs = kinds.setdefault(pilots, (name, []))
            if first == name:
                sfs.append(sf)
    return list(kinds.values())[1:]


def _findings(
    receiver: Any, samples: Samples, estimator: str, sure: bool = False
) -> Iterator[Finding]:
    for start in range(0, len(samples), _STEP_SAMPLES):
        piece = samples[start : start + _STEP_SAMPLES]
        is_last = start + _STEP_SAMPLES >= len(samples)
        for frame in receiver.finish(piece) if is_last else receiver.push(piece):
            if frame["crc"] != "bad" or (frame["cut"] and not sure):
                yield Finding(frame, estimator)
