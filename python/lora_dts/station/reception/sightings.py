# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame as one channel saw it, and the ways in which another channel sees it too."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any

from ..._native import core as native
from ...outputs.base import carrier_hz

# What passes a filter's stop band, 75 dB down, or a radio's own spurs, can come out anywhere.
_SPUR_DB = 45


class Copy(Enum):
    """How a transmission comes to be seen again."""

    DUPLICATE = "duplicate"  # at its true place, by another channel whose search reaches there
    IMAGE = "IQ image"  # mirrored about the centre of the samples, by a radio's IQ imbalance
    GHOST = "ghost"  # at a false place, by a channel that hears a part of it


@dataclass(eq=False)
class Sighting:
    """`misfit_hz` is how far the carrier is from where that channel expects it."""

    channel: int
    frame: dict[str, Any]
    misfit_hz: float

    @property
    def good(self) -> bool:
        return bool(self.frame["crc"] != "bad")

    @property
    def time_s(self) -> float:
        return float(self.frame["time_s"])

    @cached_property
    def place(self) -> Any:
        frame = self.frame
        same = ("sf", "bw_hz", "invert_iq", "time_s", "start_s", "level_dbfs")
        return native._Footprint(
            **{key: frame[key] for key in same},
            end_s=frame["start_s"] + frame["duration_s"],
            carrier_hz=carrier_hz(frame),
        )

    @property
    def symbol_s(self) -> float:
        return float(2 ** self.frame["sf"] / self.frame["bw_hz"])

    @property
    def end_sample(self) -> int:
        return int(self.frame["sample"] + self.frame["sample_count"])


def copy_kind(source: Sighting, seen: Sighting) -> Copy | None:
    """What `seen` is, if it is `source`'s transmission and `source` has the better claim to it."""
    if source.channel == seen.channel:  # A receiver settles that among its own frames.
        return None
    if seen.frame["crc"] == "ok" and source.frame["crc"] == "ok" and not _agree(source, seen):
        return None
    if seen.place.at_place_of(source.place, mirrored=False):
        fits_better = (source.misfit_hz, source.channel) < (seen.misfit_hz, seen.channel)
        return Copy.DUPLICATE if fits_better else None
    down_db = source.frame["level_dbfs"] - seen.frame["level_dbfs"]
    if down_db < native._fainter_db:
        repeats = seen.good and down_db > 0 and _agree(source, seen)
        return Copy.GHOST if repeats and _on_its_line(source, seen) else None
    if seen.place.at_place_of(source.place, mirrored=True):
        return Copy.IMAGE
    if seen.good:
        return Copy.GHOST if _is_readable_ghost(source, seen, down_db) else None
    return Copy.GHOST if seen.place.could_come_of(source.place, _SPUR_DB) else None


def _agree(one: Sighting, other: Sighting) -> bool:
    return bool(one.frame["payload"] == other.frame["payload"])


def _is_readable_ghost(source: Sighting, seen: Sighting, down_db: float) -> bool:
    """A good frame is given up only where it lies just as a ghost must."""
    at_once = abs(seen.time_s - source.time_s) <= source.symbol_s
    return _on_its_line(source, seen) or (at_once and _agree(source, seen) and down_db > _SPUR_DB)


def _on_its_line(source: Sighting, seen: Sighting) -> bool:
    return any(seen.place.on_line_of(source.place, mirrored) for mirrored in (False, True))
